import { join } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { BUSY, StoreError, sqliteCode } from './errors.js';

/**
 * Makes this process the only writer of a data folder, and returns the way to stop being so. It is a lock
 * of the operating system, taken through SQLite, so it ends with the process however that ends.
 */
export function lockFolder(folder: string): () => void {
  const lock = new DatabaseSync(join(folder, 'lock'));
  try {
    lock.exec('PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE');
  } catch (error) {
    lock.close();
    if (sqliteCode(error) !== BUSY) throw error;
    throw new StoreError(`another hinad is already using ${folder}. Stop it, or give this one its own data folder.`);
  }
  return () => lock.close();
}
