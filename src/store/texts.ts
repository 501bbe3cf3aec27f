import { asBuffer } from '../base/bytes.js';
import { MIB } from '../base/units.js';
import type { KeptPage, StoredPage, StoredText } from '../model/source.js';
import type { Connection } from './connection.js';

const MAX_CHANGES = 20;
/** The limit for all the packed versions of one page. Its last change is kept even if that is larger. */
const MAX_SIZE = MIB;

/** Each page as it was last read, and its text before and after each change. None of it is cached in memory. */
export class Texts {
  constructor(private readonly sql: Connection) {}

  /** What the page's last check stored. `columns` can leave out its files, which may be large. */
  kept(source: string, columns: 'snapshot' | 'snapshot, files' = 'snapshot, files'): KeptPage {
    const [row] = this.sql.all<KeptPage>(`SELECT ${columns} FROM snapshots WHERE source = ?`, source);
    return row ?? { olderText: this.#newest(source) };
  }

  /** The versions of a page's text, newest first. */
  all(source: string): StoredText[] {
    const select = 'SELECT time, news, gzipped FROM texts WHERE source = ? ORDER BY number DESC';
    const rows = this.sql.all<{ time: number; news: number; gzipped: Uint8Array }>(select, source);
    return rows.map(({ time, news, gzipped }) => ({ time, isNews: news === 1, gzipped: asBuffer(gzipped) }));
  }

  /** The versions that are news since `time`, or else the newest, and one older version to compare them with. */
  since(source: string, time: number): StoredText[] {
    const all = this.all(source);
    const oldestNews = all.findLastIndex((text) => text.isNews && text.time > time);
    return all.slice(0, Math.max(oldestNews, 0) + 2);
  }

  /** The caller must be in a transaction. */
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
    const select = 'SELECT gzipped FROM texts WHERE source = ? ORDER BY number DESC LIMIT 1';
    return this.sql.column<Uint8Array>(select, source).map(asBuffer)[0];
  }

  #add(source: string, { time, isNews, gzipped }: StoredText): void {
    const rows = this.sql.all<{ number: number; news: number; size: number }>(
      'SELECT number, news, length(gzipped) AS size FROM texts WHERE source = ? ORDER BY number DESC',
      source,
    );
    // A version that is no news is only there to compare the next change with, so two in a row are never needed.
    const replaced = !isNews && rows[0]?.news === 0 ? rows.shift() : undefined;
    const number = replaced?.number ?? (rows[0]?.number ?? 0) + 1;
    this.sql.run('INSERT OR REPLACE INTO texts VALUES (?, ?, ?, ?, ?)', source, number, time, Number(isNews), gzipped);

    // The last change needs two versions, whatever their size.
    const alwaysKept = isNews ? 1 : 2;
    let [changes, size, isFull] = [Number(isNews), gzipped.length, false];
    const firstToDelete = rows.find((row, index) => {
      size += row.size;
      const isOverLimit = size > MAX_SIZE || isFull;
      // This takes effect one row late, which keeps the text from before the oldest change.
      isFull = changes >= MAX_CHANGES;
      changes += row.news;
      return isOverLimit && index >= alwaysKept;
    });
    if (firstToDelete) this.sql.run('DELETE FROM texts WHERE source = ? AND number <= ?', source, firstToDelete.number);
  }
}
