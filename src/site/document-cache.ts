import { setTimeout as sleep } from 'node:timers/promises';
import { Throttle } from '../base/throttle.js';
import { MIB, SECOND } from '../base/units.js';
import type { Document } from './document.js';

/** A document that is made quicker than this is never handed out stale. */
const QUICK_MS = 20;
/** While a document is asked for this often, its last version is handed out until the next is made. */
const BUSY = SECOND;
/** A large document that is out of date, and was not asked for within this time, is let go. */
const IDLE = 10 * SECOND;

/** One document as it was last made. It is made when asked for, once at a time, and at most once for an edition. */
export class DocumentCache<Edition> {
  readonly #throttle = new Throttle(5);
  #document: Document | undefined;
  #edition: Edition | undefined;
  #making: Promise<Document> | undefined;
  #renewal: Promise<void> | undefined;
  #took = 0;
  #askedAt = Number.NEGATIVE_INFINITY;

  /** `onMade` tells those who were given the last version that there is now more to be had. */
  constructor(
    private readonly current: () => Edition,
    private readonly make: (edition: Edition, last: Document | undefined) => Promise<Document>,
    private readonly onMade: () => void,
  ) {}

  /** The document of the edition that is current now, or of a later one. */
  async fresh(): Promise<Document> {
    const edition = this.current();
    if (this.#edition !== edition) await this.#making?.catch(() => {});
    if (this.#document && (this.#edition === edition || this.#edition === this.current())) return this.#document;
    this.#making ??= this.#run();
    return this.#making;
  }

  /** The same, except that a slow document that is in demand may be its last version, for a bounded time. */
  recent(): Document | Promise<Document> {
    const [now, last] = [performance.now(), this.#document];
    const isBusy = now - this.#askedAt < BUSY;
    this.#askedAt = now;
    if (last && this.#edition === this.current()) return last;
    if (!last || this.#took < QUICK_MS || last.length < MIB) return this.fresh();

    const { rest } = this.#throttle;
    if (rest === 0 && !isBusy) return this.fresh();
    this.#renewal ??= sleep(rest, undefined, { ref: false })
      .then(() => this.fresh())
      .catch(() => {})
      .then(() => {
        this.#renewal = undefined;
        this.onMade();
      });
    return last;
  }

  /** To be called after each edition. */
  trim(): void {
    // An edition holds all its blocks, and a document may never be asked for again.
    this.#edition = undefined;
    if ((this.#document?.length ?? 0) >= MIB && performance.now() - this.#askedAt > IDLE) this.#document = undefined;
  }

  async #run(): Promise<Document> {
    const [edition, startedAt] = [this.current(), performance.now()];
    try {
      const document = await this.make(edition, this.#document);
      if (document !== this.#document) {
        this.#took = performance.now() - startedAt;
        this.#throttle.restAfter(this.#took);
      }
      [this.#document, this.#edition] = [document, edition];
      return document;
    } finally {
      this.#making = undefined;
    }
  }
}
