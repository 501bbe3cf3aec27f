import { renameSync } from 'node:fs';
import { chmod, chown, mkdir, rm, utimes, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';

interface ReplaceOptions {
  /** Gives a web server our `Last-Modified`. */
  modified?: number;
  mode?: number;
  /** It is given where this process may give it. */
  owner?: { uid: number; gid: number };
  /** For a file that others write too: asked at the last moment. */
  onlyIf?(): boolean;
}

/** A reader sees the old file or the new one, never a part. Returns whether the file was replaced. */
export async function replaceFile(
  file: string,
  body: readonly Buffer[] | string,
  { modified, mode, owner, onlyIf }: ReplaceOptions = {},
): Promise<boolean> {
  const draft = join(dirname(file), `.${basename(file)}.${onlyIf ? process.pid : 'new'}`);
  await mkdir(dirname(file), { recursive: true });
  let isReplaced = false;
  try {
    await writeFile(draft, body, { mode, flush: true });
    if (owner) await chown(draft, owner.uid, owner.gid).catch(() => {});
    // The umask may have taken bits away.
    if (mode !== undefined) await chmod(draft, mode);
    if (modified !== undefined) await utimes(draft, new Date(), new Date(modified));
    if (onlyIf?.() === false) return false;
    renameSync(draft, file);
    isReplaced = true;
    return true;
  } finally {
    if (!isReplaced) await rm(draft, { force: true });
  }
}
