import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Document } from 'yaml';
import { isInside } from '../base/paths.js';
import type { Imported } from './imported.js';

/**
 * Chooses the output folder and the template folder. Everything in them is public, and the new settings often lie among
 * the old program's files. So `output` must not hold the settings, and `templates` must be a new folder.
 */
export function chooseFolders(document: Document, file: string, imported: Imported): void {
  const home = dirname(resolve(file));
  const { output } = imported.settings;
  const privateFolders = [home, resolve(home, String(document.get('data') ?? 'data'))];
  if (output && privateFolders.some((folder) => isInside(folder, output))) {
    imported.lose(output, 'as the output folder it would hold the settings and the signing key; keep those elsewhere');
    imported.settings.output = undefined;
  }

  if (imported.templates.size === 0 || document.has('templates')) return;
  document.set('templates', `./${unusedName(home, 'templates')}`);
}

/** Returns `wanted`, with a number after it if the folder has a file of that name. */
export function unusedName(folder: string, wanted: string): string {
  let name = wanted;
  for (let number = 2; existsSync(resolve(folder, name)); number++) name = `${wanted}-${number}`;
  return name;
}
