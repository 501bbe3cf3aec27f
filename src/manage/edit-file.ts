// The one place where the settings and the trust lists are written.
import { constants, existsSync, realpathSync, statSync } from 'node:fs';
import { access, mkdir, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { lock } from 'proper-lockfile';
import type { Document } from 'yaml';
import { failAt, HinadError } from '../base/errors.js';
import { replaceFile } from '../base/replace-file.js';
import { Slots } from '../base/slots.js';
import { resolveSettings } from '../config/settings.js';
import { editedBytes } from '../config/yaml/edit.js';
import { decodeFile, readBytes, YamlFile } from '../config/yaml/file.js';
import { msg } from '../i18n/message.js';
import type { Settings } from '../model/settings.js';

const MAX_TRIES = 5;
/** The retries last about two minutes in all. The lock of a process that has died expires after ten seconds. */
const LOCK_RETRIES = { retries: 2000, minTimeout: 40, factor: 1, randomize: true };

const queue = new Slots(1);

// proper-lockfile would end the process on this signal. With a listener, a write past the size limit only fails.
process.on('SIGXFSZ', () => {});

/** `edit` gets the YAML document, and the settings as they are before the edit. */
export function editSettings<T>(file: string, edit: (document: Document, before: Settings) => T | Promise<T>) {
  const read = (value: unknown) => resolveSettings(value, file);
  return editYaml(file, (yaml) => edit(yaml.document, yaml.read(read)), read);
}

/**
 * Edits a file under a lock that all hinad processes share. `check` gets the result before it is saved, and may throw
 * to leave the file unchanged. If a text editor saves the file meanwhile, `edit` runs again on the new version.
 */
export function editYaml<T>(
  file: string,
  edit: (yaml: YamlFile) => T | Promise<T>,
  check: (value: unknown) => unknown,
) {
  return queue.run(async (): Promise<T> => {
    // The target of a symbolic link is written, so that the link is not replaced by a file.
    const target = existsSync(file) ? realpathSync(file) : file;
    const unlock = await lockFile(target).catch(failAt(file));
    try {
      for (let tries = 0; tries < MAX_TRIES; tries++) {
        const before = bytesOf(file);
        const yaml = new YamlFile(file, decodeFile(before));
        const result = await edit(yaml);
        const after = await editedBytes(yaml, before);
        new YamlFile(file, decodeFile(after)).read(check);
        if (await save(target, after, () => bytesOf(file).equals(before)).catch(failAt(file))) return result;
      }
      throw new HinadError(msg('keeps-changing', { file }));
    } finally {
      await unlock().catch(() => {});
    }
  });
}

const bytesOf = (file: string) => (existsSync(file) ? readBytes(file) : Buffer.alloc(0));

async function lockFile(file: string): Promise<() => Promise<void>> {
  await mkdir(dirname(file), { recursive: true });
  // proper-lockfile would keep retrying in a folder that it cannot write to.
  await access(dirname(file), constants.W_OK);
  const lockfilePath = join(dirname(file), `.${basename(file)}.lock`);
  // Losing the lock is harmless, since the file is compared again just before it is replaced.
  return lock(file, { lockfilePath, realpath: false, retries: LOCK_RETRIES, onCompromised() {} });
}

/** A file keeps its owner and its mode, and a new one gets its folder's owner. */
async function save(file: string, bytes: Buffer, onlyIf: () => boolean): Promise<boolean> {
  const stats = statSync(file, { throwIfNoEntry: false });
  const hasOtherOwner = stats && ![0, stats.uid].includes(process.getuid?.() ?? 0);
  // Only root can set a new file's owner, so another user's file is written in place if it is writable.
  if (hasOtherOwner && (await access(file, constants.W_OK).then(onlyIf, () => false)))
    return writeFile(file, bytes, { flush: true }).then(() => true);
  return replaceFile(file, [bytes], { mode: stats?.mode, owner: stats ?? statSync(dirname(file)), onlyIf });
}
