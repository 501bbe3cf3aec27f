/**
 * Limits how many tasks run at once. A waiting task costs little memory, since every source of a node may be waiting.
 */
export class Slots {
  readonly #urgent: (() => void)[] = [];
  readonly #ordinary: (() => void)[] = [];
  #taken = 0;

  constructor(
    private readonly count: number,
    private readonly onIdle?: () => void,
  ) {}

  /** Tasks start in the order in which they came, the urgent ones first. */
  run<T>(task: () => Promise<T>, isUrgent = false): Promise<T> {
    if (this.#taken < this.count) {
      this.#taken++;
      return this.#runInSlot(task);
    }
    return new Promise((resolve) => {
      (isUrgent ? this.#urgent : this.#ordinary).push(() => resolve(this.#runInSlot(task)));
    });
  }

  /** Lets a running task lend its slot to others while it waits. Afterwards it queues for a slot as an urgent task. */
  async stepAside<T>(wait: () => Promise<T>): Promise<T> {
    this.#release();
    try {
      return await wait();
    } finally {
      if (this.#taken < this.count) this.#taken++;
      else await new Promise<void>((resolve) => this.#urgent.push(resolve));
    }
  }

  async #runInSlot<T>(task: () => Promise<T>): Promise<T> {
    try {
      return await task();
    } finally {
      this.#release();
    }
  }

  #release(): void {
    const next = this.#urgent.shift() ?? this.#ordinary.shift();
    // The next task starts in a microtask, since a long queue of tasks that throw at once would overflow the stack.
    if (next) queueMicrotask(next);
    else if (--this.#taken === 0) this.onIdle?.();
  }
}
