import { setTimeout as sleep } from 'node:timers/promises';
import { Throttle } from '../base/throttle.js';
import { MIB, SECOND } from '../base/units.js';
import type { Document } from './document.js';

/** A document that renders faster than this is never served stale. */
const QUICK_MS = 20;
/** A document that is requested at least this often is served stale while its next version renders. */
const BUSY_GAP = SECOND;
/** At a new edition, a large document that was not requested within this time is dropped. */
const IDLE_TIME = 10 * SECOND;

/** Caches one document. It renders on demand, never twice at once, and at most once for each edition. */
export class DocumentCache<Edition> {
  readonly #throttle = new Throttle(5);
  #document: Document | undefined;
  #edition: Edition | undefined;
  #rendering: Promise<Document> | undefined;
  #refreshing: Promise<void> | undefined;
  #renderTime = 0;
  #requestedAt = Number.NEGATIVE_INFINITY;

  /** `onRefreshed` is called after a render in the background, so that held requests can get the new version. */
  constructor(
    private readonly current: () => Edition,
    private readonly make: (edition: Edition, last: Document | undefined) => Promise<Document>,
    private readonly onRefreshed: () => void,
  ) {}

  /** Returns the document of the current edition, or of a later one. */
  async fresh(): Promise<Document> {
    const edition = this.current();
    if (this.#edition !== edition) await this.#rendering?.catch(() => {});
    if (this.#document && (this.#edition === edition || this.#edition === this.current())) return this.#document;
    this.#rendering ??= this.#render();
    return this.#rendering;
  }

  /** Like `fresh`, but a large, slow document that is in demand may be served stale for a bounded time. */
  recent(): Document | Promise<Document> {
    const [now, last] = [performance.now(), this.#document];
    const isBusy = now - this.#requestedAt < BUSY_GAP;
    this.#requestedAt = now;
    if (last && this.#edition === this.current()) return last;
    if (!last || this.#renderTime < QUICK_MS || last.length < MIB) return this.fresh();

    const { rest } = this.#throttle;
    if (rest === 0 && !isBusy) return this.fresh();
    this.#refreshing ??= sleep(rest, undefined, { ref: false })
      .then(() => this.fresh())
      .catch(() => {})
      .then(() => {
        this.#refreshing = undefined;
        this.onRefreshed();
      });
    return last;
  }

  /** Must be called after each new edition. */
  trim(): void {
    // The old edition would keep all its blocks in memory, and this document may never be requested again.
    this.#edition = undefined;
    if ((this.#document?.length ?? 0) >= MIB && performance.now() - this.#requestedAt > IDLE_TIME)
      this.#document = undefined;
  }

  async #render(): Promise<Document> {
    const [edition, startedAt] = [this.current(), performance.now()];
    try {
      const document = await this.make(edition, this.#document);
      if (document !== this.#document) {
        this.#renderTime = performance.now() - startedAt;
        this.#throttle.restAfter(this.#renderTime);
      }
      [this.#document, this.#edition] = [document, edition];
      return document;
    } finally {
      this.#rendering = undefined;
    }
  }
}
