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
import { readBytes, textOf, YamlFile } from '../config/yaml/file.js';
import { msg } from '../i18n/message.js';
import type { Settings } from '../model/settings.js';

const MAX_TRIES = 5;
/** About two minutes in all. A lock whose process has died lapses after ten seconds. */
const LOCK_RETRIES = { retries: 2000, minTimeout: 40, factor: 1, randomize: true };

const turns = new Slots(1);

// The lock's library would end the process on this signal. Without it, a file past its size limit is only an error.
process.on('SIGXFSZ', () => {});

/** `edit` gets the document, and the settings that it now stands for. */
export function editSettings<T>(file: string, edit: (document: Document, before: Settings) => T | Promise<T>) {
  const read = (value: unknown) => resolveSettings(value, file);
  return editYaml(file, (yaml) => edit(yaml.document, yaml.read(read)), read);
}

/**
 * `check` sees the result first, and throws to leave the file as it was. Edits by hinad take turns, also between
 * processes. If an editor saves the file meanwhile, `edit` is done again on that version.
 */
export function editYaml<T>(
  file: string,
  edit: (yaml: YamlFile) => T | Promise<T>,
  check: (value: unknown) => unknown,
) {
  return turns.run(async (): Promise<T> => {
    // A link stays a link.
    const target = existsSync(file) ? realpathSync(file) : file;
    const unlock = await lockFile(target).catch(failAt(file));
    try {
      for (let tries = 0; tries < MAX_TRIES; tries++) {
        const before = bytesOf(file);
        const yaml = new YamlFile(file, textOf(before));
        const result = await edit(yaml);
        const after = await editedBytes(yaml, before);
        new YamlFile(file, textOf(after)).read(check);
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
  // The library would go on trying a folder that it cannot write.
  await access(dirname(file), constants.W_OK);
  const lockfilePath = join(dirname(file), `.${basename(file)}.lock`);
  // If the lock is lost, the last look at the file still keeps this edit from undoing another.
  return lock(file, { lockfilePath, realpath: false, retries: LOCK_RETRIES, onCompromised() {} });
}

/** A file keeps its owner and its mode, and a new one gets its folder's owner. */
async function save(file: string, bytes: Buffer, onlyIf: () => boolean): Promise<boolean> {
  const stats = statSync(file, { throwIfNoEntry: false });
  const isAnothers = stats && ![0, stats.uid].includes(process.getuid?.() ?? 0);
  // Only root can give a new file to someone else, so another's file is written in place where that is allowed.
  if (isAnothers && (await access(file, constants.W_OK).then(onlyIf, () => false)))
    return writeFile(file, bytes, { flush: true }).then(() => true);
  return replaceFile(file, [bytes], { mode: stats?.mode, owner: stats ?? statSync(dirname(file)), onlyIf });
}
