// The output folder of another program may hold the owner's own files under the names of our documents.
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describeError, HinadError } from '../base/errors.js';
import { listAntennaFiles } from '../model/document-names.js';
import { isFile } from './files.js';
import { unusedName } from './folders.js';
import type { Imported } from './imported.js';

/** The documents that a node has under fixed names. A test compares them with what a node writes. */
// biome-ignore format: a table
const FIXED_NAMES = [
  'planet.html', 'hinad.css', 'hinad.js', 'hinad.png', 'hinad.webmanifest', 'blogroll.js', 'mine/index.html',
  'atom.xml', 'rss.xml', 'feed.json', 'sources.opml',
  'api/node', 'api/pages', 'api/status', 'api/folders', 'api/rows.json', 'api/all-rows.json',
  ...listAntennaFiles().map(({ name }) => name),
];
const NUMBERED_PAGE = /^(index|status|planet|(feed|folder)-[\da-f]{12})(-\d+)?\.html$/;

export const isBuiltIn = (name: string): boolean => FIXED_NAMES.includes(name) || NUMBERED_PAGE.test(name);

/** Backs up the files that a first run would replace, in a new folder in `home`. */
export function backUpOutput(output: string, home: string, { templates, settings }: Imported) {
  const folder = join(home, unusedName(home, 'replaced'));
  try {
    const documents = new Set([
      ...FIXED_NAMES,
      ...(existsSync(output) ? readdirSync(output) : []).filter(isBuiltIn),
      ...Array.from(templates.keys(), (name) => name.replace(/\.liquid$/, '')),
      ...Object.keys(settings.aliases ?? {}),
    ]);
    const staysTheSame = (name: string) => {
      const copy = templates.get(name);
      return copy !== undefined && readFileSync(join(output, name)).equals(Buffer.from(copy));
    };
    const names = [...documents].filter((name) => isFile(join(output, name)) && !staysTheSame(name)).sort();
    for (const name of names) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      copyFileSync(join(output, name), join(folder, name));
    }
    return { output, folder, names };
  } catch (error) {
    throw new HinadError(`the files of ${output} cannot be copied to ${folder}: ${describeError(error)}`);
  }
}
