import { truncate } from '../../base/text.js';

const MAX_DEPTH = 10;
const MAX_NAME = 100;

/**
 * Limits the depth of a folder path from someone's list, and the length of its names. Every level gets documents of its
 * own, and every site in the folder stores the whole path.
 */
export function limitFolder(path: string): string {
  return path
    .split('/', MAX_DEPTH)
    .map((name) => truncate(name, MAX_NAME))
    .join('/');
}
