import type { Document } from 'yaml';
import { describeError, UsageError } from '../base/errors.js';
import { editYaml } from './edit.js';
import { loadSettings, resolveSettings } from './settings.js';

/** The file had a mistake before the edit, so the edit is not to blame. */
export class BrokenSettings extends UsageError {}

export async function editSettings<T>(file: string, edit: (document: Document) => T | Promise<T>): Promise<T> {
  try {
    return await editYaml(file, edit, (value) => resolveSettings(value, file));
  } catch (error) {
    try {
      loadSettings(file);
    } catch (mistake) {
      throw new BrokenSettings(describeError(mistake));
    }
    throw error;
  }
}
