import { truncate } from '../../base/text.js';

const MAX_DEPTH = 10;
const MAX_NAME = 100;

/**
 * A folder path from someone's list, with long names cut and the levels past the limit left off. Each level gets
 * documents, and each site in the folder carries the whole path.
 */
export function limitFolder(path: string): string {
  return path
    .split('/', MAX_DEPTH)
    .map((name) => truncate(name, MAX_NAME))
    .join('/');
}
