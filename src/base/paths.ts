import { resolve, sep } from 'node:path';

/** Whether `path` is `folder` or lies below it. `folder` must be absolute. Symbolic links are not followed. */
export const isInside = (path: string, folder: string): boolean =>
  `${resolve(path)}${sep}`.startsWith(`${folder}${sep}`);
