// A folder is a path of names with slashes between them. It includes the sources of its subfolders.
import { digestOf } from '../base/digest.js';

/** Whether `own` is `folder`, or a folder below it. */
export function isInFolder(own: string | undefined, folder: string): boolean {
  return own === folder || (own?.[folder.length] === '/' && own.startsWith(folder));
}

/** The folder `own` and all the folders above it, from the top down. */
export function foldersHolding(own = ''): string[] {
  return Array.from(own.matchAll(/\/|$/g), ({ index }) => own.slice(0, index)).filter(Boolean);
}

export const joinFolders = (...parts: (string | undefined)[]): string | undefined =>
  parts.filter(Boolean).join('/') || undefined;

/** A folder's name in addresses and on disk. It is a digest, so any name is safe on any file system. */
export const folderStem = (folder: string): string => `folder-${digestOf(folder).slice(0, 12)}`;

/** Matches what `folderStem` gives. */
export const FOLDER_STEM = 'folder-[\\da-f]{12}';
