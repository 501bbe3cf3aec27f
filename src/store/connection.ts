import { msg } from '../i18n/message.js';
import { type Database, transaction } from './database.js';
import { StoreError, storeCause } from './errors.js';

type Value = string | number | Buffer | null;

/** SQL for a list of values that is passed as one parameter, a JSON array. */
export const LIST = '(SELECT value FROM json_each(?))';

/** After a commit, `writeSoon` collects writes for this long. */
const COMMIT_GAP_MS = 15;

/** Runs SQL on the store, preparing each statement once. */
export class Connection {
  readonly #statements = new Map<string, ReturnType<Database['prepare']>>();
  readonly #queued: { work(): void; resolve(): void; reject(error: unknown): void }[] = [];
  #flushedAt = Number.NEGATIVE_INFINITY;

  constructor(readonly database: Database) {}

  /** The tables are strict, so a caller can say what type each column has. */
  all<Row = Record<string, unknown>>(sql: string, ...values: Value[]): Row[] {
    return this.#statement(sql).all(...values);
  }

  /** The first column of each row. */
  column<T>(sql: string, ...values: Value[]): T[] {
    return this.all(sql, ...values).map((row) => Object.values(row)[0] as T);
  }

  /** The first column of each row, parsed as JSON. */
  json<T>(sql: string, ...values: Value[]): T[] {
    return this.column<string>(sql, ...values).map((text) => JSON.parse(text));
  }

  /** Runs a statement within the caller's transaction. */
  run(sql: string, ...values: Value[]): void {
    this.#statement(sql).run(...values);
  }

  /** Runs several queries against one snapshot of the store. */
  read<T>(work: () => T): T {
    this.flush();
    return transaction(this.database, work, 'DEFERRED');
  }

  write<T>(work: () => T): T {
    this.flush();
    try {
      return transaction(this.database, work);
    } catch (error) {
      throw new StoreError(msg('store-failed', { reason: storeCause(error) }));
    }
  }

  /** Runs a statement in a transaction of its own. */
  writeOne(sql: string, ...values: Value[]): void {
    this.write(() => this.run(sql, ...values));
  }

  /** Writes that come close together share a transaction, since a commit costs more than a row. */
  writeSoon(work: () => void): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.#queued.push({ work, resolve, reject }) > 1) return;
      if (performance.now() - this.#flushedAt > COMMIT_GAP_MS) setImmediate(() => this.flush());
      else setTimeout(() => this.flush(), COMMIT_GAP_MS);
    });
  }

  /** Commits the queued writes. If that fails, each is retried alone, so that one bad write fails no other. */
  flush(writes = this.#queued.splice(0)): void {
    if (writes.length === 0) return;
    this.#flushedAt = performance.now();
    try {
      this.write(() => {
        for (const { work } of writes) work();
      });
      for (const { resolve } of writes) resolve();
    } catch (error) {
      if (writes.length === 1) writes[0]?.reject(error);
      else for (const write of writes) this.flush([write]);
    }
  }

  #statement(sql: string) {
    const statement = this.#statements.get(sql) ?? this.database.prepare(sql);
    this.#statements.set(sql, statement);
    return statement;
  }
}
