// Where Planet would have found its files, and which of them may be published.
import { realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { looksLikeUrl } from '../../base/url.js';
import { type Ini, wordsOf } from './ini.js';

const HIDDEN = /(^|[\\/])\./;
const SETTINGS_OR_KEY = /\.(ini|cfg|conf|ya?ml|wdb|env|key|pem|sqlite3?|db)$/i;
const TEMPLATE = /\.(tmpl|inc|html?)$/i;

/** A web server runs such a file. We would hand out its source. */
export const isProgram = (name: string): boolean => /\.(php\d?|phtml|cgi|pl|py|rb|sh|asp|jsp)$/i.test(name);

function statOf(path: string) {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

export const isFile = (path: string): boolean => statOf(path)?.isFile() ?? false;

/** The first of these folders that has the file. */
export const findIn = (folders: readonly string[], name: string): string | undefined =>
  folders.map((folder) => resolve(folder, name)).find(isFile);

/** A theme's `config.ini`. Venus looks where it runs, and among its own themes. */
export const findTheme = (folder: string, theme: string): string | undefined =>
  findIn([folder, join(folder, 'themes')], join(theme, 'config.ini'));

/** Planet's paths start where it was run. Of the likely folders, that is the one from which most of them lead somewhere. */
export function findRunFolder({ planet: { options }, others }: Ini, home: string): string {
  const { template_files, template_directories, output_theme, output_dir = 'output' } = options;
  const paths = [
    ...wordsOf(template_files),
    ...wordsOf(template_directories),
    ...others.flatMap(({ name }) => (looksLikeUrl(name) ? [] : [name])),
  ];
  const scoreOf = (folder: string) =>
    2 * paths.filter((path) => statOf(resolve(folder, path))).length +
    2 * Number(Boolean(output_theme && findTheme(folder, output_theme))) +
    Number(isFile(resolve(folder, output_dir, 'index.html')));
  const folders = [home, dirname(home), process.cwd(), resolve(home, '../..'), resolve(home, '../../..')];
  const scores = folders.map(scoreOf);
  return folders[scores.indexOf(Math.max(...scores))] ?? home;
}

/**
 * Why a file that a template or a theme names cannot be published, if there is a reason. A theme may be someone
 * else's work, so links are followed to what they really name.
 */
export function refusalOf(file: string | undefined, folders: readonly string[]): string | undefined {
  if (!file) return 'was not found';
  const real = realpathSync(file);
  if ([file, real].some((path) => SETTINGS_OR_KEY.test(path) || HIDDEN.test(basename(path))))
    return 'may hold settings or secrets';
  const paths = folders.filter(statOf).map((folder) => relative(realpathSync(folder), real));
  const inside = paths.filter((path) => !path.startsWith(`..${sep}`));
  if (inside.length === 0) return TEMPLATE.test(real) ? undefined : "is outside the planet's folders";
  return inside.every((path) => HIDDEN.test(path)) ? 'is in a hidden folder' : undefined;
}
