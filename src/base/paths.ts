import { resolve, sep } from 'node:path';

/** Whether a path is an absolute folder, or below it. Links are not followed. */
export const isInside = (path: string, folder: string): boolean =>
  `${resolve(path)}${sep}`.startsWith(`${folder}${sep}`);
