import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../base/units.js';
import { wholeSecond } from '../formats/date/format.js';
import type { DocumentVersion } from '../model/status.js';
import type { ServedVersion } from './document.js';

/** A stored entry that is no document. It holds the latest date that was given before the clock was set back. */
const SET_BACK_FROM = '.taken-back';

/** Dates editions, and gives each document a version that stays the same while its content does. */
export class Versions {
  #lastDate: number;
  /** The latest date that a whole document may have been served with. A client may know it by that date alone. */
  #servedDate: number;

  /** `save` stores a version, or deletes it if it is undefined. It must not throw. */
  constructor(
    private readonly known: Map<string, DocumentVersion>,
    private readonly save: (name: string, version: DocumentVersion | undefined) => Promise<void>,
  ) {
    this.#lastDate = this.names().reduce((latest, name) => Math.max(latest, known.get(name)?.modified ?? 0), 0);
    this.#servedDate = this.#lastDate;
  }

  names(): string[] {
    return [...this.known.keys()].filter((name) => name !== SET_BACK_FROM);
  }

  /** Returns undefined for a version whose date may be from a wrong clock, so that the document gets a new date. */
  get(name: string, date: number): ServedVersion | undefined {
    const version = this.known.get(name);
    const setBackFrom = this.#setBackFrom;
    if (!version || version.modified > date) return undefined;
    // The clock went back and has caught up. A date given meanwhile may be earlier than that of an older version.
    return version.modified <= setBackFrom && setBackFrom < date ? undefined : { ...version, setBackFrom };
  }

  /** Records a document's digest in the edition of `date`. An unchanged digest keeps its old date. */
  async update(name: string, date: number, digest: string, inputs?: string): Promise<ServedVersion> {
    const last = this.get(name, date);
    if (last?.digest === digest && last.inputs === inputs) return last;
    const version = { digest, modified: last?.digest === digest ? last.modified : date, inputs };
    await this.#set(name, version);
    return { ...version, setBackFrom: this.#setBackFrom };
  }

  forget(name: string): Promise<void> {
    return this.#set(name, undefined);
  }

  /** Must be called before a whole document is rendered. A delta needs no call, since it goes by `ETag` alone. */
  markServed(date: number): void {
    this.#servedDate = date;
  }

  /** `Last-Modified` has whole seconds, so this waits until the second of the last served document has passed. */
  async nextSecond(): Promise<void> {
    if (this.#wait > 0) await sleep(this.#wait + 1);
  }

  /** Calls `install` with a new edition's date, leaving no gap in which the last edition could be served with it. */
  async dateEdition(install: (date: number) => void): Promise<void> {
    // Even an `await` that resolves at once would be such a gap.
    if (this.#wait > 0) await this.nextSecond();
    const date = wholeSecond(Date.now());
    if (this.#lastDate > Math.max(date, this.#setBackFrom))
      await this.#set(SET_BACK_FROM, { digest: '', modified: this.#lastDate });
    this.#lastDate = date;
    install(date);
  }

  get #wait(): number {
    const wait = this.#servedDate + SECOND - Date.now();
    // More than a second means that the clock was set back, and waiting would not help.
    return wait <= SECOND ? wait : 0;
  }

  get #setBackFrom(): number {
    return this.known.get(SET_BACK_FROM)?.modified ?? 0;
  }

  #set(name: string, version: DocumentVersion | undefined): Promise<void> {
    if (version) this.known.set(name, version);
    else this.known.delete(name);
    return this.save(name, version);
  }
}
