import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { asBuffer } from '../base/bytes.js';
import { HinadError } from '../base/errors.js';
import { DAY, KIB } from '../base/units.js';
import { pack, unpack, unpackSync } from '../formats/gzip.js';
import { msg, word } from '../i18n/message.js';
import { type Additions, type EntryLog, type Health, MAIN_FILE, type StoredData } from '../model/source.js';
import type { DocumentVersion } from '../model/status.js';
import { Connection, LIST } from './connection.js';
import { closeDatabase, type Database, openDatabase, openInMemory, STORE_FILE } from './database.js';
import { StoreError, storeCause } from './errors.js';
import { Leases } from './leases.js';
import { lockFolder } from './lock.js';
import { Notices } from './notices.js';
import { Requests } from './requests.js';
import { StoredRobots } from './robots.js';
import { Texts } from './texts.js';

const KEEP_DEPARTED = 30 * DAY;
/** The tables that hold a source's data, with the columns to copy. */
const SOURCE_TABLES = {
  files: 'name, gzipped',
  marks: 'kind, entry',
  texts: 'number, time, news, gzipped',
  snapshots: 'snapshot, files',
  deltas: 'bytes',
  told: 'record',
};
/** Below this, unpacking takes less time than handing the work to another thread. */
const SMALL_PACKED = 16 * KIB;
/** Below this, packing takes less time than handing the work to another thread. */
const SMALL_FILE = 64 * KIB;
/** This matches how many entries a feed's archive remembers after they have left the feed. */
const MAX_OLD_MARKS = 5000;

/** What each source last said, and the little else that a restart must not forget. */
export class Store {
  readonly leases: Leases;
  readonly notices: Notices;
  readonly requests: Requests;
  readonly robots: StoredRobots;
  readonly texts: Texts;
  readonly #sql: Connection;
  /** The checks that `gather` has buffered, by source id. */
  readonly #gathered = new Map<string, { health: Health; metadata: unknown }>();

  private constructor(
    database: Database,
    private readonly unlock = () => {},
  ) {
    this.#sql = new Connection(database);
    this.texts = new Texts(this.#sql);
    this.leases = new Leases(this.#sql);
    this.notices = new Notices(this.#sql);
    this.requests = new Requests(this.#sql);
    this.robots = new StoredRobots(this.#sql);
  }

  /** Opens the store and locks its folder, for the one process that fetches into it. */
  static async open(folder: string): Promise<Store> {
    return Store.#openOrExplain(folder, (file) => {
      mkdirSync(folder, { recursive: true, mode: 0o700 });
      const unlock = lockFolder(folder);
      try {
        return new Store(openDatabase(file), unlock);
      } catch (error) {
        unlock();
        throw error;
      }
    });
  }

  /** Opens the store without the lock, since a daemon may be running. A folder with no store yet reads as empty. */
  static async visit(folder: string): Promise<Store> {
    return Store.#openOrExplain(folder, (file) => new Store(existsSync(file) ? openDatabase(file) : openInMemory()));
  }

  /** An empty store, for a command that saves nothing. */
  static inMemory(): Store {
    return new Store(openInMemory());
  }

  static #openOrExplain(folder: string, open: (file: string) => Store): Store {
    try {
      return open(join(folder, STORE_FILE));
    } catch (error) {
      if (error instanceof HinadError) throw error;
      throw new StoreError(`the store in ${folder} cannot be opened: ${word(storeCause(error))}`);
    }
  }

  async load(id: string): Promise<{ health: Health; stored?: StoredData } | undefined> {
    this.saveGathered([id]);
    const { source, rows, deltas } = this.#sql.read(() => ({
      source: this.#sql.all<{ health: string; memo: string | null }>('SELECT * FROM sources WHERE id = ?', id)[0],
      rows: this.#sql.all<{ name: string; gzipped: Uint8Array }>('SELECT * FROM files WHERE source = ?', id),
      deltas: this.#sql.column<Uint8Array>('SELECT bytes FROM deltas WHERE source = ? ORDER BY number', id),
    }));
    if (!source) return undefined;
    try {
      const files = new Map<string, Buffer>();
      for (const { name, gzipped } of rows) {
        const unpacker = gzipped.length < SMALL_PACKED ? unpackSync : unpack;
        files.set(name, await unpacker(asBuffer(gzipped), Number.POSITIVE_INFINITY));
      }
      const { health, memo } = source;
      const stored = memo === null ? undefined : { metadata: JSON.parse(memo), files, deltas: deltas.map(asBuffer) };
      return { health: JSON.parse(health), stored };
    } catch (error) {
      throw new StoreError(msg('stored-damaged', { reason: storeCause(error) }));
    }
  }

  /** Buffers a check that changed only times until `saveGathered`, since a commit for each wears out a flash disk. */
  gather(id: string, health: Health, { metadata }: StoredData): void {
    this.#gathered.set(id, { health, metadata });
  }

  /** Writes the buffered checks. */
  saveGathered(ids = [...this.#gathered.keys()]): void {
    const rows = ids.flatMap((id) => {
      const row = this.#gathered.get(id);
      return row && this.#gathered.delete(id) ? [[JSON.stringify(row.health), JSON.stringify(row.metadata), id]] : [];
    });
    if (rows.length === 0) return;
    try {
      this.#sql.write(() => {
        for (const row of rows) this.#sql.run('UPDATE sources SET health = ?, memo = ? WHERE id = ?', ...row);
      });
    } catch {
      // On a full disk, the only harm is that the stored times stay older.
    }
  }

  async saveHealth(id: string, health: Health): Promise<void> {
    this.saveGathered([id]);
    const sql = 'INSERT INTO sources (id, health) VALUES (?, ?) ON CONFLICT DO UPDATE SET health = excluded.health';
    this.#sql.writeOne(sql, id, JSON.stringify(health));
  }

  /**
   * Replaces all that a source said, in one transaction. Files that `previous` has too are not written again.
   * Writing a file deletes the stored deltas, which applied to the old one.
   */
  async save(
    id: string,
    health: Health,
    { metadata, files: held }: StoredData,
    previous?: StoredData,
    { page, delta, files = held }: Additions = {},
  ): Promise<void> {
    this.#gathered.delete(id);
    const changed: [string, Buffer][] = [];
    for (const [name, bytes] of files) {
      if (!bytes || previous?.files.get(name) === bytes) continue;
      // SQLite blocks the main thread and packing does not, so packing first leaves a tenth of the blocking work.
      changed.push([name, bytes.length < SMALL_FILE ? gzipSync(bytes, { level: 1 }) : await pack([bytes], 'fast')]);
    }
    await this.#sql.writeSoon(() => {
      this.#sql.run(
        `INSERT INTO sources VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET health = excluded.health, memo = excluded.memo`,
        id,
        JSON.stringify(health),
        JSON.stringify(metadata),
      );
      this.#sql.run(
        `DELETE FROM files WHERE source = ? AND name NOT IN ${LIST}`,
        id,
        JSON.stringify([...files.keys()]),
      );
      if (page) this.texts.save(id, page);
      if (changed.some(([name]) => name === MAIN_FILE)) this.#sql.run('DELETE FROM deltas WHERE source = ?', id);
      if (delta) this.#sql.run('INSERT INTO deltas (source, bytes) VALUES (?, ?)', id, delta);
      for (const [name, gzipped] of changed)
        this.#sql.run('INSERT OR REPLACE INTO files VALUES (?, ?, ?)', id, name, gzipped);
    });
  }

  /** The ids of all sources that have data, followed or not. */
  ids(): string[] {
    return this.#sql.column('SELECT id FROM sources');
  }

  /** Notes which sources are followed. Any other keeps its data for 30 days, in case it comes back. */
  async follow(ids: readonly string[], now = Date.now()): Promise<void> {
    const list = JSON.stringify(ids);
    this.#sql.write(() => {
      this.#sql.run(`DELETE FROM departures WHERE source IN ${LIST}`, list);
      this.#sql.run(`INSERT OR IGNORE INTO departures SELECT id, ? FROM sources WHERE id NOT IN ${LIST}`, now, list);
    });
    await this.forgetDeparted(now);
  }

  async forgetDeparted(now = Date.now()): Promise<void> {
    await this.forget(this.#sql.column('SELECT source FROM departures WHERE since < ?', now - KEEP_DEPARTED));
  }

  async forget(ids: readonly string[]): Promise<void> {
    if (ids.length > 0) this.#sql.writeOne(`DELETE FROM sources WHERE id IN ${LIST}`, JSON.stringify(ids));
  }

  /** Replaces the data of each `to` source with a copy of its `from` source's. */
  async copy(pairs: readonly (readonly [from: string, to: string])[]): Promise<void> {
    this.#sql.write(() => {
      for (const [from, to] of pairs) {
        this.#sql.run('DELETE FROM sources WHERE id = ?', to);
        this.#sql.run('INSERT INTO sources SELECT ?, health, memo FROM sources WHERE id = ?', to, from);
        for (const [table, columns] of Object.entries(SOURCE_TABLES))
          this.#sql.run(
            `INSERT INTO ${table} (source, ${columns}) SELECT ?, ${columns} FROM ${table} WHERE source = ? ORDER BY rowid`,
            to,
            from,
          );
      }
    });
  }

  /** Completes a move after `copy`: deletes each `from` source, and hands its queued notices to the `to` source. */
  dropCopied(pairs: readonly (readonly [from: string, to: string])[]): void {
    this.#sql.write(() => {
      for (const [from, to] of pairs) {
        this.#sql.run('UPDATE notices SET source = ? WHERE source = ?', to, from);
        this.#sql.run('DELETE FROM sources WHERE id = ?', from);
      }
    });
  }

  async versions(): Promise<Map<string, DocumentVersion>> {
    const rows = this.#sql.all<DocumentVersion & { document: string }>('SELECT * FROM stamps');
    return new Map(rows.map(({ document, inputs, ...rest }) => [document, { ...rest, inputs: inputs ?? undefined }]));
  }

  async saveVersion(document: string, version: DocumentVersion | undefined): Promise<void> {
    if (!version) return this.#sql.writeOne('DELETE FROM stamps WHERE document = ?', document);
    const { digest, modified, inputs = null } = version;
    this.#sql.writeOne('INSERT OR REPLACE INTO stamps VALUES (?, ?, ?, ?)', document, digest, modified, inputs);
  }

  async pauses(): Promise<Map<string, number>> {
    return new Map(this.#sql.all('SELECT * FROM pauses').map(({ scope, until }) => [String(scope), Number(until)]));
  }

  async savePause(scope: string, until: number): Promise<void> {
    this.#sql.write(() => {
      this.#sql.run('DELETE FROM pauses WHERE until < ?', Date.now());
      this.#sql.run('INSERT OR REPLACE INTO pauses VALUES (?, ?)', scope, until);
    });
  }

  entryLog(kind: 'read' | 'delivered'): EntryLog {
    const own = 'FROM marks WHERE kind = ?1 AND source = ?2';
    const listed = 'json_each(?3)';
    const change = (sql: string) => async (source: string, keys: readonly string[]) =>
      this.#sql.writeOne(sql, kind, source, JSON.stringify(keys));
    return {
      of: async (source) => new Set(this.#sql.column<string>(`SELECT entry ${own}`, kind, source)),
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
    this.saveGathered();
    this.#sql.flush();
    closeDatabase(this.#sql.database);
    this.unlock();
  }
}
