/** Limits repeated work to 1/`share` of the time, by requiring a rest after each run. */
export class Throttle {
  #restsUntil = 0;

  constructor(private readonly share: number) {}

  /** Starts the rest after a run that lasted `took`. The length of the rest is clamped between `min` and `max`. */
  restAfter(took: number, min = 0, max = Number.POSITIVE_INFINITY): void {
    this.#restsUntil = performance.now() + Math.min(Math.max(took * (this.share - 1), min), max);
  }

  /** The time until the next run may start, or 0. */
  get rest(): number {
    return Math.max(this.#restsUntil - performance.now(), 0);
  }
}
