import { existsSync, mkdirSync, readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { HinadError } from '../base/errors.js';
import { replaceFile } from '../base/replace-file.js';
import { at } from '../i18n/message.js';
import { copyDatabase, STORE_FILE } from './database.js';
import { StoreError, storeCause } from './errors.js';
import { KEY_FILE, loadKey } from './key.js';
import { lockFolder } from './lock.js';

/** Writes a folder that can be used as the `data` folder. An earlier backup of the same node is replaced. */
export async function backUp(data: string, folder: string): Promise<void> {
  if (!existsSync(join(data, STORE_FILE)))
    throw new StoreError(`${data} has no store yet, so there is nothing to back up`);
  const key = loadKey(data);
  let unlock: (() => void) | undefined;
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    if (realpathSync(folder) === realpathSync(data)) throw new StoreError(`${folder} is the data folder itself`);
    if (existsSync(join(folder, KEY_FILE)) && !loadKey(folder).equals(key))
      throw new StoreError(`${folder} holds another node's key, and was left untouched. Choose another folder.`);
    unlock = lockFolder(folder);
    await replaceFile(join(folder, KEY_FILE), [readFileSync(join(data, KEY_FILE))], { mode: 0o600 });
    copyDatabase(join(data, STORE_FILE), join(folder, STORE_FILE));
  } catch (error) {
    throw error instanceof HinadError ? error : new StoreError(at(folder, storeCause(error)));
  } finally {
    unlock?.();
  }
}
