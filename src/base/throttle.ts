/** Holds work that is done again and again to one part in `share` of the time, by a rest after each run. */
export class Throttle {
  #restsUntil = 0;

  constructor(private readonly share: number) {}

  /** Begins the rest after a run that has just ended. The rest lasts from `min` to `max`. */
  restAfter(took: number, min = 0, max = Number.POSITIVE_INFINITY): void {
    this.#restsUntil = performance.now() + Math.min(Math.max(took * (this.share - 1), min), max);
  }

  /** What is left of the rest, or 0. */
  get rest(): number {
    return Math.max(this.#restsUntil - performance.now(), 0);
  }
}
