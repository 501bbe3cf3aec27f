import { closeSync, existsSync, fsyncSync, openSync, renameSync, rmSync, statSync } from 'node:fs';
import { DatabaseSync, type DatabaseSyncInstance } from '@photostructure/sqlite';
import { CORRUPT, damaged, NOT_A_DATABASE, StoreError, sqliteCode } from './errors.js';
import { MIGRATIONS } from './migrations.js';

export type Database = DatabaseSyncInstance;

/** `hina` in ASCII. */
const APPLICATION_ID = 0x68696e61;
export const STORE_FILE = 'hinad.sqlite';
const BUSY_TIMEOUT_MS = 5000;

const pragma = (database: Database, name: string) => Object.values(database.prepare(`PRAGMA ${name}`).get() ?? {})[0];

export function transaction<T>(database: Database, work: () => T, mode: 'IMMEDIATE' | 'DEFERRED' = 'IMMEDIATE'): T {
  database.exec(`BEGIN ${mode}`);
  try {
    const result = work();
    database.exec('COMMIT');
    return result;
  } finally {
    // After some errors SQLite has rolled back by itself.
    if (database.isTransaction) database.exec('ROLLBACK');
  }
}

export function openInMemory(): Database {
  return migrate(new DatabaseSync(':memory:'));
}

/** Opens the file, creating or migrating it if necessary. A file that cannot be used is left untouched. */
export function openDatabase(file: string): Database {
  if (existsSync(file)) assertUsable(file);
  else create(file);
  const database = new DatabaseSync(file, { timeout: BUSY_TIMEOUT_MS });
  // With a write-ahead log, NORMAL may lose the last moments to a power cut, but never tears a transaction.
  database.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA journal_size_limit = 4194304');
  const format = Number(pragma(database, 'user_version'));
  try {
    // An older hinad refuses the migrated store, so this copy is the only way to downgrade.
    if (format < MIGRATIONS.length) copyTo(database, file.replace(/(\.sqlite)?$/, `.format-${format}$1`));
    return migrate(database);
  } catch (error) {
    database.close();
    throw error;
  }
}

/** Copies a snapshot of a store without migrating it. A node may write to the store meanwhile. */
export function copyDatabase(file: string, copy: string): void {
  assertUsable(file);
  const database = new DatabaseSync(file, { timeout: BUSY_TIMEOUT_MS });
  try {
    copyTo(database, copy);
  } finally {
    database.close();
  }
}

function copyTo(database: Database, copy: string): void {
  const draft = `${copy}.${process.pid}`;
  try {
    database.prepare('VACUUM INTO ?').run(draft);
    const handle = openSync(draft, 'r+');
    fsyncSync(handle);
    closeSync(handle);
    // SQLite would apply the log of an earlier copy to this one.
    for (const log of [`${copy}-wal`, `${copy}-shm`]) rmSync(log, { force: true });
    renameSync(draft, copy);
  } finally {
    rmSync(draft, { force: true });
  }
}

/** Moves the write-ahead log into the file first. The driver would do so only once every statement is collected. */
export function closeDatabase(database: Database): void {
  try {
    database.exec('PRAGMA busy_timeout = 0; PRAGMA wal_checkpoint(TRUNCATE)');
  } catch {
    // The disk is full, or another process is reading. The log stays, and SQLite applies it at the next opening.
  }
  database.close();
}

/** The store is built under another name and then renamed, so that an empty file always means damage. */
function create(file: string): void {
  const draft = `${file}.new`;
  for (const leftover of [draft, `${draft}-journal`, `${file}-wal`, `${file}-shm`]) rmSync(leftover, { force: true });
  const database = new DatabaseSync(draft);
  database.exec(`PRAGMA auto_vacuum = FULL; PRAGMA application_id = ${APPLICATION_ID}`);
  migrate(database).close();
  renameSync(draft, file);
}

function assertUsable(file: string): void {
  if (statSync(file).size === 0) throw damaged(file, 'it is empty');
  let database: Database | undefined;
  try {
    // Inspecting must change nothing. A writable connection would merge an existing log into the file when it closes,
    // and a read-only one would leave a new log behind.
    database = new DatabaseSync(file, { readOnly: existsSync(`${file}-wal`), timeout: BUSY_TIMEOUT_MS });
    if (pragma(database, 'application_id') !== APPLICATION_ID) throw damaged(file, 'it is not a store of hinad');
    const version = Number(pragma(database, 'user_version'));
    if (version > MIGRATIONS.length) {
      throw new StoreError(
        `${file} was written by a later version of hinad (format ${version}; this one knows ${MIGRATIONS.length}), and was left untouched. Upgrade hinad.`,
      );
    }
    if (pragma(database, 'quick_check(1)') !== 'ok') throw damaged(file, 'it fails its integrity check');
  } catch (error) {
    const code = sqliteCode(error);
    throw code === CORRUPT || code === NOT_A_DATABASE ? damaged(file, (error as Error).message) : error;
  } finally {
    database?.close();
  }
}

function migrate(database: Database): Database {
  const pending = () => MIGRATIONS.slice(Number(pragma(database, 'user_version')));
  if (pending().length > 0) {
    transaction(database, () => {
      for (const step of pending()) database.exec(step);
      database.exec(`PRAGMA user_version = ${MIGRATIONS.length}`);
    });
  }
  return database;
}
