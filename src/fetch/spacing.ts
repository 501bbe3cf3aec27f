import { MAX_CRAWL_DELAY } from '../formats/robots.js';

/** The minimum time between requests, for each host or origin that a request counts against. */
export type Gaps = readonly (readonly [scope: string, gap: number])[];

/** Throttles the requests to each site. */
export class Spacing {
  /** When each scope was last used, by the monotonic clock. The oldest is first. */
  readonly #lastUsed = new Map<string, number>();

  /** How long a request must still wait, or 0. */
  waitFor(gaps: Gaps): number {
    const times = gaps.map(([scope, gap]) => (this.#lastUsed.get(scope) ?? Number.NEGATIVE_INFINITY) + gap);
    return Math.max(Math.max(...times) - performance.now(), 0);
  }

  noteUse(gaps: Gaps): void {
    const now = performance.now();
    for (const [scope, time] of this.#lastUsed) {
      if (now - time <= MAX_CRAWL_DELAY) break;
      this.#lastUsed.delete(scope);
    }
    for (const [scope] of gaps) {
      this.#lastUsed.delete(scope);
      this.#lastUsed.set(scope, now);
    }
  }
}
