// Writes new settings, and adds imports to them.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { causeOf, errorCode, HinadError } from '../base/errors.js';
import { loadSettings, resolveSettings } from '../config/settings.js';
import { STARTER_SETTINGS, STARTER_TRUST } from '../config/starter.js';
import type { YamlFile } from '../config/yaml/file.js';
import { at } from '../i18n/message.js';
import { applyImport } from '../import/apply.js';
import { chooseFolders } from '../import/folders.js';
import type { Imported } from '../import/imported.js';
import { backUpOutput } from '../import/old-output.js';
import { mergeSources, type OnProgress } from '../import/sources.js';
import { editSettings, editYaml } from './edit-file.js';
import { handleOn, type NodeHandle } from './handle.js';
import { addRules } from './trust-lists.js';

/** Returns false if the file is there already. */
function createFile(file: string, content: string | Buffer): boolean {
  // `mkdirSync` fails with EEXIST too, if a file has the folder's name.
  let hasFolder = false;
  try {
    mkdirSync(dirname(file), { recursive: true });
    hasFolder = true;
    writeFileSync(file, content, { flag: 'wx' });
    return true;
  } catch (error) {
    if (hasFolder && errorCode(error) === 'EEXIST') return false;
    throw new HinadError(at(file, causeOf(error)));
  }
}

/** Writes the settings and a trust list, where they are not there yet. */
export function writeStarterFiles(settingsFile: string): { file: string; isNew: boolean }[] {
  const texts = {
    [settingsFile]: STARTER_SETTINGS,
    [join(dirname(settingsFile), 'trust', 'allowed.yaml')]: STARTER_TRUST,
  };
  return Object.entries(texts).map(([file, text]) => ({ file, isNew: createFile(file, text) }));
}

/** Adds an import to a node's files, and waits until a running node uses them. Missing files are created. */
export async function writeImport(file: string, imported: Imported, onProgress?: OnProgress) {
  if (!existsSync(file)) writeStarterFiles(file);
  const home = dirname(resolve(file));
  const edit = ({ document }: YamlFile) => {
    const pathOf = (key: string) => (document.get(key) ? resolve(home, String(document.get(key))) : undefined);
    // Once a node has run, the files in its output folder are hinad's, and need no copy.
    const ownOutput = existsSync(pathOf('data') ?? join(home, 'data')) && pathOf('output');
    chooseFolders(document, file, imported);
    const [counts, output] = [applyImport(document, imported, onProgress), pathOf('output')];
    // The backup comes before the settings are saved, since a running node starts to use them at once.
    return { counts, replaced: output && output !== ownOutput ? backUpOutput(output, home, imported) : undefined };
  };
  // Only the result must be valid settings, since the import may bring what the file lacks, such as `node.url`.
  const written = await editYaml(file, edit, (value) => resolveSettings(value, file));
  const settings = loadSettings(file);
  await addRules(settings.trust, 'allow', imported.allow);
  for (const [name, content] of imported.templates) {
    const path = join(settings.templates ?? '', name);
    if (!createFile(path, content)) imported.lose(path, 'it is there already, and stays as it is');
  }
  await handleOn(settings).applyEdits();
  return { ...written, settings };
}

/** Adds only the sources of an import, and waits until the node uses them. Returns the new sources' ids. */
export async function importSites(node: NodeHandle, imported: Imported) {
  const { file } = node.settings;
  const result = await editSettings(file, (document, before) => {
    const { known } = mergeSources(document, imported).counts;
    const ids = resolveSettings(document.toJS(), file).sources.map(({ id }) => id);
    return { known, added: ids.filter((id) => !before.written.has(id)) };
  });
  await node.applyEdits();
  return result;
}
