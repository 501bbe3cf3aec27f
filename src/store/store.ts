import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { HinadError } from '../formats/errors.js';
import { pack, unpack, unpackSync } from '../formats/gzip.js';
import type { Ledger } from '../formats/records/feed.js';
import type { Health, Snapshot } from '../formats/records/source.js';
import type { Stamp } from '../formats/records/status.js';
import { KIB } from '../formats/units.js';
import { closeDatabase, type Database, openDatabase, openInMemory, transaction } from './database.js';
import { damaged, describeStoreError, StoreError } from './errors.js';
import { lockFolder } from './lock.js';

const FILE_NAME = 'hinad.sqlite';
/** A list given as one JSON parameter. */
const LIST = '(SELECT value FROM json_each(?))';
/** Below this, unpacking takes less time than handing the work to another thread. */
const SMALL_FILE = 16 * KIB;
/** As many as a feed remembers of entries that have left it. */
const MAX_OLD_MARKS = 5000;

export interface StoredSource {
  health: Health;
  snapshot?: Snapshot;
}

type Row = Record<string, unknown>;
type Value = string | number | Buffer | null;

/** What each source last said, and the little else that a restart must not forget. */
export class Store {
  readonly #statements = new Map<string, ReturnType<Database['prepare']>>();

  private constructor(
    private readonly database: Database,
    private readonly file: string,
    private readonly unlock = () => {},
  ) {}

  /** As the one process that fetches into this folder. */
  static async open(folder: string): Promise<Store> {
    return Store.#opening(folder, (file) => {
      mkdirSync(folder, { recursive: true });
      const unlock = lockFolder(folder);
      try {
        return new Store(openDatabase(file), file, unlock);
      } catch (error) {
        unlock();
        throw error;
      }
    });
  }

  /** Beside a daemon that may be running. A folder with no store yet reads as empty. */
  static async visit(folder: string): Promise<Store> {
    return Store.#opening(folder, (file) => new Store(existsSync(file) ? openDatabase(file) : openInMemory(), file));
  }

  /** For a command that keeps nothing. */
  static inMemory(): Store {
    return new Store(openInMemory(), ':memory:');
  }

  static #opening(folder: string, open: (file: string) => Store): Store {
    try {
      return open(join(folder, FILE_NAME));
    } catch (error) {
      if (error instanceof HinadError) throw error;
      throw new StoreError(`the store in ${folder} cannot be opened: ${describeStoreError(error)}`);
    }
  }

  async load(id: string): Promise<StoredSource | undefined> {
    const [[source], rows] = transaction(
      this.database,
      () => [
        this.#all('SELECT health, memo FROM sources WHERE id = ?', id),
        this.#all('SELECT name, gzipped FROM files WHERE source = ?', id),
      ],
      'DEFERRED',
    ) as [Row[], Row[]];
    if (!source) return undefined;
    try {
      const files = new Map<string, Buffer>();
      for (const { name, gzipped } of rows) {
        const { buffer, byteOffset, length } = gzipped as Uint8Array;
        const unpacker = length < SMALL_FILE ? unpackSync : unpack;
        files.set(String(name), await unpacker(Buffer.from(buffer, byteOffset, length), Number.POSITIVE_INFINITY));
      }
      const snapshot = source.memo === null ? undefined : { memo: JSON.parse(String(source.memo)), files };
      return { health: JSON.parse(String(source.health)), snapshot };
    } catch (error) {
      throw damaged(this.file, describeStoreError(error));
    }
  }

  async saveHealth(id: string, health: Health): Promise<void> {
    const sql = 'INSERT INTO sources (id, health) VALUES (?, ?) ON CONFLICT DO UPDATE SET health = excluded.health';
    this.#write(() => this.#run(sql, id, JSON.stringify(health)));
  }

  /** Replaces all that a source said, in one transaction. Files that `previous` has too are not written again. */
  async save(id: string, health: Health, { memo, files }: Snapshot, previous?: Snapshot): Promise<void> {
    const changed: [string, Buffer][] = [];
    for (const [name, bytes] of files) {
      // Packing runs beside the main thread, and leaves SQLite, which does not, a tenth to write.
      if (previous?.files.get(name) !== bytes) changed.push([name, await pack([bytes], 'fast')]);
    }
    this.#write(() => {
      this.#run(
        `INSERT INTO sources VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET health = excluded.health, memo = excluded.memo`,
        id,
        JSON.stringify(health),
        JSON.stringify(memo),
      );
      this.#run(`DELETE FROM files WHERE source = ? AND name NOT IN ${LIST}`, id, JSON.stringify([...files.keys()]));
      for (const [name, gzipped] of changed)
        this.#run('INSERT OR REPLACE INTO files VALUES (?, ?, ?)', id, name, gzipped);
    });
  }

  /** Forgets every other source. */
  async keepOnly(ids: readonly string[]): Promise<void> {
    this.#write(() => this.#run(`DELETE FROM sources WHERE id NOT IN ${LIST}`, JSON.stringify(ids)));
  }

  async stamps(): Promise<Map<string, Stamp>> {
    const rows = this.#all('SELECT * FROM stamps');
    return new Map(
      rows.map(({ document, digest, modified, inputs }) => [
        String(document),
        { digest: String(digest), modified: Number(modified), inputs: inputs?.toString() },
      ]),
    );
  }

  async saveStamp(document: string, stamp: Stamp | undefined): Promise<void> {
    this.#write(() => {
      if (!stamp) return this.#run('DELETE FROM stamps WHERE document = ?', document);
      const { digest, modified, inputs = null } = stamp;
      this.#run('INSERT OR REPLACE INTO stamps VALUES (?, ?, ?, ?)', document, digest, modified, inputs);
    });
  }

  async pauses(): Promise<Map<string, number>> {
    return new Map(this.#all('SELECT * FROM pauses').map(({ scope, until }) => [String(scope), Number(until)]));
  }

  async savePause(scope: string, until: number): Promise<void> {
    this.#write(() => {
      this.#run('DELETE FROM pauses WHERE until < ?', Date.now());
      this.#run('INSERT OR REPLACE INTO pauses VALUES (?, ?)', scope, until);
    });
  }

  ledger(kind: 'read' | 'delivered'): Ledger {
    const own = 'FROM marks WHERE kind = ?1 AND source = ?2';
    const listed = 'json_each(?3)';
    const change = (sql: string) => async (source: string, keys: readonly string[]) =>
      this.#write(() => this.#run(sql, kind, source, JSON.stringify(keys)));
    return {
      of: async (source) => new Set(this.#all(`SELECT entry ${own}`, kind, source).map(({ entry }) => String(entry))),
      add: change(
        `INSERT OR IGNORE INTO marks SELECT sources.id, ?1, value FROM sources, ${listed} WHERE sources.id = ?2`,
      ),
      prune: change(
        `DELETE ${own} AND entry NOT IN (SELECT value FROM ${listed})
         AND rowid NOT IN (SELECT rowid ${own} ORDER BY rowid DESC LIMIT ${MAX_OLD_MARKS})`,
      ),
    };
  }

  close(): void {
    closeDatabase(this.database);
    this.unlock();
  }

  #write(work: () => void): void {
    try {
      transaction(this.database, work);
    } catch (error) {
      throw new StoreError(`the store cannot be written: ${describeStoreError(error)}`);
    }
  }

  #statement(sql: string) {
    const statement = this.#statements.get(sql) ?? this.database.prepare(sql);
    this.#statements.set(sql, statement);
    return statement;
  }

  #all(sql: string, ...values: Value[]): Row[] {
    return this.#statement(sql).all(...values);
  }

  #run(sql: string, ...values: Value[]): void {
    this.#statement(sql).run(...values);
  }
}
