import type { Backlog, DeliveryFailure, Miss, Notice, QueuedNotice } from '../model/notice.js';
import { type Connection, LIST } from './connection.js';

/** The limit for each recipient. Alarms do not count, since a source has at most one. */
export const MAX_QUEUED = 1000;
const IS_ALARM = "notice ->> 'kind' = 'failure'";
/** SQL for the recipient that a queue belongs to. Each of its mail addresses can have a queue `RECIPIENT/INDEX`. */
const ownerOf = (column: string) => `substr(${column}, 1, instr(${column} || '/', '/') - 1)`;

const idsOf = (notices: readonly QueuedNotice[]) => JSON.stringify(notices.map(({ id }) => id));

export interface Addressed {
  recipient: string;
  source: string;
  notice: Notice;
}

/** The queue of notices, and what has been told of each source. Recipients are stored by id, never by address. */
export class Notices {
  /** The results of deliveries that could not be written because the disk was full. `save` retries the writes. */
  readonly #unsaved: (() => void)[] = [];
  readonly #unsavedFailures = new Map<string, DeliveryFailure>();

  constructor(private readonly sql: Connection) {}

  told<T>(source: string): T | undefined {
    return this.sql.json<T>('SELECT record FROM told WHERE source = ?', source)[0];
  }

  /**
   * Queues notices and records them as told, in one transaction. A source that was forgotten meanwhile is skipped.
   * The alarms of `recovered` sources are withdrawn. Returns how many old notices each full queue has dropped.
   */
  add(
    told: ReadonlyMap<string, unknown>,
    notices: readonly Addressed[],
    recovered: readonly string[] = [],
  ): Map<string, number> {
    const ofSource = 'FROM sources WHERE id = ?';
    return this.sql.write(() => {
      for (const [source, record] of told)
        this.sql.run(`INSERT OR REPLACE INTO told SELECT id, ? ${ofSource}`, JSON.stringify(record), source);
      this.sql.run(`DELETE FROM notices WHERE source IN ${LIST} AND ${IS_ALARM}`, JSON.stringify(recovered));
      const recipients = new Set(notices.map(({ recipient }) => recipient));
      for (const id of recipients) this.sql.run('INSERT OR IGNORE INTO recipients (id) VALUES (?)', id);
      const insert = `INSERT INTO notices (recipient, source, queued, notice) SELECT ?, id, ?, ? ${ofSource}`;
      for (const { recipient, source, notice } of notices)
        this.sql.run(insert, recipient, Date.now(), JSON.stringify(notice), source);
      return new Map(Array.from(recipients, (id) => [id, this.#trim(id)]));
    });
  }

  /** Undefined if the queue is empty. Alarms that will be sent in one message count as one. */
  backlog(recipient: string): Backlog | undefined {
    const [row] = this.sql.all<Backlog>(
      `SELECT count(DISTINCT iif(${IS_ALARM}, notice ->> 'isPartGone' IS NULL, -id)) AS size,
       min(queued) AS oldest, max(queued) AS newest FROM notices WHERE recipient = ? GROUP BY recipient`,
      recipient,
    );
    return row && { ...row, failure: this.record(recipient).failure };
  }

  /** How the last delivery failed, and how many dropped notices the recipient has not yet been told about. */
  record(recipient: string): { failure?: DeliveryFailure; dropped: number } {
    const [row] = this.sql.all('SELECT failure, dropped FROM recipients WHERE id = ?', recipient);
    const failure = this.#unsavedFailures.get(recipient) ?? JSON.parse(String(row?.failure ?? null)) ?? undefined;
    return { failure, dropped: Number(row?.dropped ?? 0) };
  }

  /** The addresses of a mail recipient that have missed a message, each with the id of its own queue. */
  addressQueues(recipient: string): { id: string; address: number }[] {
    const ids = this.sql.column<string>(`SELECT id FROM recipients WHERE id GLOB ? || '/*' ORDER BY id`, recipient);
    return ids.map((id) => ({ id, address: Number(id.slice(recipient.length + 1)) }));
  }

  /** The queued notices, oldest first. */
  waiting(recipient: string): QueuedNotice[] {
    const rows = this.sql.all('SELECT id, notice FROM notices WHERE recipient = ? ORDER BY id', recipient);
    return rows.map(({ id, notice }) => ({ id: Number(id), ...JSON.parse(String(notice)) }));
  }

  /**
   * Records that a message was sent with these notices, and that it mentioned `dropped` lost ones.
   * An address that deferred the message gets a copy of the notices in its own queue.
   */
  noteSent(recipient: string, notices: readonly QueuedNotice[], dropped: number, misses: readonly Miss[] = []): void {
    const time = Date.now();
    this.#writeOrKeep(() => {
      const idle = `id GLOB ? || '/*' AND id NOT IN (SELECT recipient FROM notices)`;
      this.sql.run(`DELETE FROM recipients WHERE ${idle}`, recipient);
      for (const { address, error, isDeferred } of misses) {
        const [id, failure] = [`${recipient}/${address}`, { count: 1, time, error }];
        this.sql.run('INSERT OR IGNORE INTO recipients (id, failure) VALUES (?, ?)', id, JSON.stringify(failure));
        const copy = 'INSERT INTO notices (recipient, source, queued, notice) SELECT ?, source, queued, notice';
        if (isDeferred) this.sql.run(`${copy} FROM notices WHERE id IN ${LIST} ORDER BY id`, id, idsOf(notices));
        this.#trim(id);
      }
      this.#remove(recipient, notices, -dropped);
    });
  }

  /** Gives up on notices that the recipient will not take, and counts them. */
  drop(recipient: string, notices: readonly QueuedNotice[]): void {
    this.#writeOrKeep(() => this.#remove(recipient, notices, notices.length));
  }

  noteFailure(recipient: string, failure: DeliveryFailure): void {
    this.#unsavedFailures.set(recipient, failure);
    this.sql.writeOne('UPDATE recipients SET failure = ? WHERE id = ?', JSON.stringify(failure), recipient);
    this.#unsavedFailures.delete(recipient);
  }

  /** Retries the writes that failed on a full disk. While it throws, nothing may be sent, or it would be sent twice. */
  save(): void {
    if (this.#unsaved.length === 0) return;
    this.sql.write(() => {
      for (const write of this.#unsaved) write();
    });
    this.#unsaved.length = 0;
  }

  /**
   * Throws if the disk is too full to record a delivery, by making a write that changes nothing.
   * A process that is about to exit tests this before it sends, since it could not retry the write later.
   */
  checkRoom(): void {
    this.sql.write(() => {
      for (const step of [1, -1]) this.sql.run('UPDATE notices SET queued = queued + ?', step);
    });
  }

  /**
   * Deletes the queues of all other recipients, and returns how many notices they held.
   * It also forgets what was told of all other sources, so that one that is followed again brings no old news.
   */
  keepOnly(recipients: readonly string[], sources: readonly string[]): number {
    const list = JSON.stringify(recipients);
    return this.sql.write(() => {
      const lost = this.sql.all(`DELETE FROM notices WHERE ${ownerOf('recipient')} NOT IN ${LIST} RETURNING id`, list);
      this.sql.run(`DELETE FROM recipients WHERE ${ownerOf('id')} NOT IN ${LIST}`, list);
      this.sql.run(`DELETE FROM told WHERE source NOT IN ${LIST}`, JSON.stringify(sources));
      return lost.length;
    });
  }

  #writeOrKeep(write: () => void): void {
    this.#unsaved.push(write);
    this.save();
  }

  #remove(recipient: string, notices: readonly QueuedNotice[], dropped: number): void {
    this.#unsavedFailures.delete(recipient);
    this.sql.run(`DELETE FROM notices WHERE id IN ${LIST}`, idsOf(notices));
    this.sql.run('UPDATE recipients SET failure = NULL, dropped = dropped + ? WHERE id = ?', dropped, recipient);
  }

  #trim(recipient: string): number {
    const { length } = this.sql.all(
      `DELETE FROM notices WHERE id IN
       (SELECT id FROM notices WHERE recipient = ? AND NOT ${IS_ALARM} ORDER BY id DESC LIMIT -1 OFFSET ${MAX_QUEUED})
       RETURNING id`,
      recipient,
    );
    if (length > 0) this.sql.run('UPDATE recipients SET dropped = dropped + ? WHERE id = ?', length, recipient);
    return length;
  }
}
