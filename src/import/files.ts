// Finds the files that another program's settings name, and decides which of them may be published.
import { realpathSync, statSync } from 'node:fs';
import { basename, isAbsolute, relative, resolve, sep } from 'node:path';
import { readBytes } from '../config/yaml/file.js';
import { isReservedName } from '../model/document-names.js';

const HIDDEN = /(^|[\\/])\./;
const SETTINGS_OR_KEY = /\.(ini|cfg|conf|ya?ml|wdb|env|key|pem|sqlite3?|db)$/i;
const PROGRAM = /\.(php\d?|phtml|cgi|pl|py|rb|sh|asp|jsp)$/i;
export const TEMPLATE = /\.(tmpl|inc|html?)$/i;

// Each fault in this file completes a sentence that begins with a file's name.
export const NOT_FOUND = 'was not found';

export function statOf(path: string) {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

export const isFile = (path: string): boolean => statOf(path)?.isFile() ?? false;

/** The path of the file in the first of these folders that has it. */
export const findIn = (folders: readonly string[], name: string): string | undefined =>
  folders.map((folder) => resolve(folder, name)).find(isFile);

/** Why nothing can be published under this name, if there is a reason. */
export function faultOfName(name: string): string | undefined {
  if (isAbsolute(name) || /(^|\/)[.#]|~$|\.liquid$/.test(name)) return 'is no name that hinad publishes';
  if (PROGRAM.test(name)) return 'is a program, whose source hinad would publish';
  return isReservedName(name) ? 'is a document that hinad makes itself' : undefined;
}

/**
 * Why a file must stay private, if there is a reason. A theme may be someone else's work, so a symbolic link is judged
 * by its target too.
 */
export function faultOfFile(path: string, folders: readonly string[]): string | undefined {
  const target = realpathSync(path);
  if ([path, target].some((file) => SETTINGS_OR_KEY.test(file) || HIDDEN.test(basename(file))))
    return 'may hold settings or secrets';
  const relativePaths = folders.filter(statOf).map((folder) => relative(realpathSync(folder), target));
  const inside = relativePaths.filter((file) => !file.startsWith(`..${sep}`));
  if (inside.length === 0) return TEMPLATE.test(target) ? undefined : "is outside the planet's folders";
  return inside.every((file) => HIDDEN.test(file)) ? 'is in a hidden folder' : undefined;
}

/** The bytes of a file that is to be published as it is, or else the fault that forbids that. */
export function readPublicFile(folders: readonly string[], name: string): Buffer | string {
  const path = findIn(folders, name);
  return faultOfName(name) ?? (path ? (faultOfFile(path, folders) ?? readBytes(path)) : NOT_FOUND);
}
