import { renameSync } from 'node:fs';
import { chmod, chown, mkdir, rm, utimes, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';

interface ReplaceOptions {
  /** The file's modification time, which a web server sends as `Last-Modified`. */
  modified?: number;
  mode?: number;
  /** The owner is set only if this process is allowed to set it. */
  owner?: { uid: number; gid: number };
  /**
   * Called just before the rename, and cancels it by returning false. Use it for a file that other processes write too.
   */
  onlyIf?(): boolean;
}

/** Replaces a file atomically, so that a reader never sees a part of it. Returns whether the file was replaced. */
export async function replaceFile(
  file: string,
  body: readonly Buffer[] | string,
  { modified, mode, owner, onlyIf }: ReplaceOptions = {},
): Promise<boolean> {
  const temporary = join(dirname(file), `.${basename(file)}.${onlyIf ? process.pid : 'new'}`);
  await mkdir(dirname(file), { recursive: true });
  let isReplaced = false;
  try {
    await writeFile(temporary, body, { mode, flush: true });
    if (owner) await chown(temporary, owner.uid, owner.gid).catch(() => {});
    // The umask may have taken bits away.
    if (mode !== undefined) await chmod(temporary, mode);
    if (modified !== undefined) await utimes(temporary, new Date(), new Date(modified));
    if (onlyIf?.() === false) return false;
    renameSync(temporary, file);
    isReplaced = true;
    return true;
  } finally {
    if (!isReplaced) await rm(temporary, { force: true });
  }
}
