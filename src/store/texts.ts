import { asBuffer } from '../base/bytes.js';
import { MIB } from '../base/units.js';
import type { KeptPage, StoredPage, StoredText } from '../model/source.js';
import type { Connection } from './connection.js';

const MAX_VERSIONS = 20;
/** For one page, packed. Its last change is kept even past this. */
const MAX_SIZE = MIB;

/** Each page as it was last read, and its text before and after each change. They stay on disk. */
export class Texts {
  constructor(private readonly sql: Connection) {}

  /** `columns` may leave out the bytes, which can be large. */
  kept(source: string, columns: 'snapshot' | 'snapshot, files' = 'snapshot, files'): KeptPage {
    const [row] = this.sql.all<KeptPage>(`SELECT ${columns} FROM snapshots WHERE source = ?`, source);
    return row ?? { olderText: this.#newest(source) };
  }

  /** Newest first. */
  all(source: string): StoredText[] {
    const select = 'SELECT time, news, gzipped FROM texts WHERE source = ? ORDER BY number DESC';
    const rows = this.sql.all<{ time: number; news: number; gzipped: Uint8Array }>(select, source);
    return rows.map(({ time, news, gzipped }) => ({ time, isNews: news === 1, gzipped: asBuffer(gzipped) }));
  }

  /** The versions after a time, the newest in any case, and the one before them. */
  since(source: string, time: number): StoredText[] {
    const all = this.all(source);
    return all.slice(
      0,
      Math.max(
        all.findLastIndex((text) => text.isNews && text.time > time),
        0,
      ) + 2,
    );
  }

  /** Within a transaction of the caller's. */
  save(source: string, { snapshot, files, change }: StoredPage): void {
    // Unlike a replacement, an update writes nothing to the disk if the bytes are as before.
    const upsert = 'INSERT INTO snapshots VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET snapshot = ?2, files = ?3';
    this.sql.run(upsert, source, asBuffer(snapshot), asBuffer(files));
    if (!change) return;
    const [{ time }, before, after] = [change, asBuffer(change.before), asBuffer(change.after)];
    if (!this.#newest(source)?.equals(before)) this.#add(source, { time, isNews: false, gzipped: before });
    this.#add(source, { time, isNews: true, gzipped: after });
  }

  #newest(source: string): Buffer | undefined {
    const [row] = this.sql.all('SELECT gzipped FROM texts WHERE source = ? ORDER BY number DESC LIMIT 1', source);
    return row && asBuffer(row.gzipped as Uint8Array);
  }

  #add(source: string, { time, isNews, gzipped }: StoredText): void {
    const rows = this.sql.all<{ number: number; news: number; size: number }>(
      'SELECT number, news, length(gzipped) AS size FROM texts WHERE source = ? ORDER BY number DESC',
      source,
    );
    // A text that was no news only shows what the next change was made to, so another such takes its place.
    const replaced = !isNews && rows[0]?.news === 0 ? rows.shift() : undefined;
    const number = replaced?.number ?? (rows[0]?.number ?? 0) + 1;
    this.sql.run('INSERT OR REPLACE INTO texts VALUES (?, ?, ?, ?, ?)', source, number, time, Number(isNews), gzipped);

    let [changes, size, needed] = [Number(isNews), gzipped.length, isNews ? 1 : 2];
    let isFull = false;
    const firstToGo = rows.find((row) => {
      size += row.size;
      const goes = needed-- <= 0 && (size > MAX_SIZE || isFull);
      // The row after the twentieth change is the text before it.
      isFull = changes >= MAX_VERSIONS;
      changes += row.news;
      return goes;
    });
    if (firstToGo) this.sql.run('DELETE FROM texts WHERE source = ? AND number <= ?', source, firstToGo.number);
  }
}
