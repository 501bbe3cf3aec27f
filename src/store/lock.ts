import { join } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import type { Database } from './database.js';
import { BUSY, StoreError, sqliteCode } from './errors.js';

export class FolderInUse extends StoreError {}

/** A `serve` holds both, and a `sync` only the first. So a command knows whether anyone will answer it. */
type LockName = 'lock' | 'serving';

/**
 * Makes this process the only writer of a data folder, and returns the way to stop being so. It is a lock
 * of the operating system, taken through SQLite, so it ends with the process however that ends.
 */
export function lockFolder(folder: string, name: LockName = 'lock'): () => void {
  // Only a command that looks at the second lock can be in its way, and only for a moment.
  const lock = new DatabaseSync(join(folder, name), { timeout: name === 'serving' ? 5000 : 0 });
  try {
    lock.exec('PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE');
  } catch (error) {
    lock.close();
    if (sqliteCode(error) !== BUSY) throw error;
    throw new FolderInUse(`another hinad is already using ${folder}. Stop it, or give this one its own data folder.`);
  }
  return () => lock.close();
}

/** Whether a `serve` or `sync` holds a data folder. It only reads the lock's file, which a start waits out. */
export function isFolderHeld(folder: string, name: LockName = 'lock'): boolean {
  let lock: Database | undefined;
  try {
    lock = new DatabaseSync(join(folder, name), { readOnly: true });
    lock.exec('PRAGMA schema_version');
    return false;
  } catch (error) {
    return sqliteCode(error) === BUSY;
  } finally {
    lock?.close();
  }
}
