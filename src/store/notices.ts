import type { Backlog, DeliveryFailure, Notice, QueuedNotice } from '../model/notice.js';
import { type Connection, LIST } from './connection.js';

/** For each recipient. */
export const MAX_QUEUED = 1000;

export interface Addressed {
  recipient: string;
  source: string;
  notice: Notice;
}

/** What has been told of each source, and the notices that wait. A recipient goes by an id, never by its address. */
export class Notices {
  constructor(private readonly sql: Connection) {}

  told<T>(source: string): T | undefined {
    const [row] = this.sql.all('SELECT record FROM told WHERE source = ?', source);
    return row && JSON.parse(String(row.record));
  }

  /**
   * Queues notices and records them as told, in one transaction. A source that was forgotten meanwhile is passed over.
   * Returns how many old notices each full queue has lost.
   */
  add(told: ReadonlyMap<string, unknown>, notices: readonly Addressed[], now = Date.now()): Map<string, number> {
    const ofSource = 'FROM sources WHERE id = ?';
    return this.sql.write(() => {
      for (const [source, record] of told)
        this.sql.run(`INSERT OR REPLACE INTO told SELECT id, ? ${ofSource}`, JSON.stringify(record), source);
      const recipients = new Set(notices.map(({ recipient }) => recipient));
      for (const id of recipients) this.sql.run('INSERT OR IGNORE INTO recipients (id) VALUES (?)', id);
      const insert = `INSERT INTO notices (recipient, source, queued, notice) SELECT ?, id, ?, ? ${ofSource}`;
      for (const { recipient, source, notice } of notices)
        this.sql.run(insert, recipient, now, JSON.stringify(notice), source);
      return new Map(Array.from(recipients, (id) => [id, this.#trim(id)]));
    });
  }

  /** Undefined if nothing waits. */
  backlog(recipient: string): Backlog | undefined {
    const [row] = this.sql.all<Omit<Backlog, 'failure'> & { failure: string | null }>(
      `SELECT count(*) AS size, min(queued) AS oldest, max(queued) AS newest, dropped, failure
       FROM notices JOIN recipients ON recipients.id = recipient WHERE recipient = ? GROUP BY recipient`,
      recipient,
    );
    return row && { ...row, failure: row.failure === null ? undefined : JSON.parse(row.failure) };
  }

  /** Oldest first. */
  waiting(recipient: string): QueuedNotice[] {
    const rows = this.sql.all('SELECT id, notice FROM notices WHERE recipient = ? ORDER BY id', recipient);
    return rows.map(({ id, notice }) => ({ id: Number(id), ...JSON.parse(String(notice)) }));
  }

  /** After a message that held these notices, and counted `dropped` others. */
  noteSent(recipient: string, notices: readonly QueuedNotice[], dropped: number): void {
    this.sql.write(() => {
      this.sql.run(`DELETE FROM notices WHERE id IN ${LIST}`, JSON.stringify(notices.map(({ id }) => id)));
      this.sql.run('UPDATE recipients SET failure = NULL, dropped = dropped - ? WHERE id = ?', dropped, recipient);
    });
  }

  noteFailure(recipient: string, failure: DeliveryFailure): void {
    const update = 'UPDATE recipients SET failure = ? WHERE id = ?';
    this.sql.write(() => this.sql.run(update, JSON.stringify(failure), recipient));
  }

  /**
   * Deletes the queues of all other recipients, and returns how many notices they held.
   * What was told of other sources goes too, so that one that comes back tells nothing of the time between.
   */
  keepOnly(recipients: readonly string[], sources: readonly string[]): number {
    const list = JSON.stringify(recipients);
    return this.sql.write(() => {
      const lost = this.sql.all(`DELETE FROM notices WHERE recipient NOT IN ${LIST} RETURNING id`, list);
      this.sql.run(`DELETE FROM recipients WHERE id NOT IN ${LIST}`, list);
      this.sql.run(`DELETE FROM told WHERE source NOT IN ${LIST}`, JSON.stringify(sources));
      return lost.length;
    });
  }

  #trim(recipient: string): number {
    const { length } = this.sql.all(
      `DELETE FROM notices WHERE id IN
       (SELECT id FROM notices WHERE recipient = ? ORDER BY id DESC LIMIT -1 OFFSET ${MAX_QUEUED}) RETURNING id`,
      recipient,
    );
    if (length > 0) this.sql.run('UPDATE recipients SET dropped = dropped + ? WHERE id = ?', length, recipient);
    return length;
  }
}
