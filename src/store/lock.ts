import { join } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import type { Database } from './database.js';
import { BUSY, StoreError, sqliteCode } from './errors.js';

export class FolderInUse extends StoreError {}

/** `serve` holds both locks, and `sync` only the first. So a command can tell whether its requests will be answered. */
type LockName = 'lock' | 'serving';

/**
 * Makes this process the only writer of a data folder, and returns a function that unlocks it. SQLite takes
 * a file lock of the operating system, so the lock is released even if the process crashes.
 */
export function lockFolder(folder: string, name: LockName = 'lock'): () => void {
  // A command that tests the `serving` lock holds it for a moment, so taking that lock waits.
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

/** Whether a `serve` or `sync` holds a data folder. The test is a brief read, which a starting node waits for. */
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
