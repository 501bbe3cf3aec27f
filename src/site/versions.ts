import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../base/units.js';
import { wholeSecond } from '../formats/date/format.js';
import type { DocumentVersion } from '../model/status.js';
import type { Validity } from './document.js';

/** Kept with the versions, under a name that no document can have: the latest date given before the clock was set back. */
const TAKEN_BACK = '.taken-back';

/** Gives editions their dates and documents their versions, which stay the same while their content does. */
export class Versions {
  #lastDate: number;
  /** The latest date that a whole document may bear. A client may know that document by its date alone. */
  #shownDate: number;

  /** `save` keeps a version for after a restart, or forgets it. It does not throw. */
  constructor(
    private readonly known: Map<string, DocumentVersion>,
    private readonly save: (name: string, version: DocumentVersion | undefined) => Promise<void>,
  ) {
    this.#lastDate = this.names().reduce((latest, name) => Math.max(latest, known.get(name)?.modified ?? 0), 0);
    this.#shownDate = this.#lastDate;
  }

  names(): string[] {
    return [...this.known.keys()].filter((name) => name !== TAKEN_BACK);
  }

  /** A version that a wrong clock may have dated is none, so its document gets the edition's date. */
  get(name: string, date: number): Validity | undefined {
    const version = this.known.get(name);
    const takenBack = this.#takenBack;
    if (!version || version.modified > date) return undefined;
    // The clock went back and has caught up. A date from meanwhile may be earlier than that of an older version.
    return version.modified <= takenBack && takenBack < date ? undefined : { ...version, takenBack };
  }

  /** The version of a document that has this digest in the edition of `date`. */
  async settle(name: string, date: number, digest: string, inputs?: string): Promise<Validity> {
    const last = this.get(name, date);
    if (last?.digest === digest && last.inputs === inputs) return last;
    const version = { digest, modified: last?.digest === digest ? last.modified : date, inputs };
    await this.#set(name, version);
    return { ...version, takenBack: this.#takenBack };
  }

  forget(name: string): Promise<void> {
    return this.#set(name, undefined);
  }

  /** To be called before a whole document is made from the edition of `date`. */
  show(date: number): void {
    this.#shownDate = date;
  }

  /** `Last-Modified` has whole seconds, so a new edition waits out one that was shown. Deltas go by `ETag`, and show none. */
  async nextSecond(): Promise<void> {
    if (this.#wait > 0) await sleep(this.#wait + 1);
  }

  /** Gives `install` the date of a new edition, with no moment between in which the last could be shown. */
  async dateEdition(install: (date: number) => void): Promise<void> {
    // Even a needless `await` would be such a moment.
    if (this.#wait > 0) await this.nextSecond();
    const date = wholeSecond(Date.now());
    if (this.#lastDate > Math.max(date, this.#takenBack))
      await this.#set(TAKEN_BACK, { digest: '', modified: this.#lastDate });
    this.#lastDate = date;
    install(date);
  }

  get #wait(): number {
    const wait = this.#shownDate + SECOND - Date.now();
    // More than a second means that the clock was set back, and waiting would not help.
    return wait <= SECOND ? wait : 0;
  }

  get #takenBack(): number {
    return this.known.get(TAKEN_BACK)?.modified ?? 0;
  }

  #set(name: string, version: DocumentVersion | undefined): Promise<void> {
    if (version) this.known.set(name, version);
    else this.known.delete(name);
    return this.save(name, version);
  }
}
