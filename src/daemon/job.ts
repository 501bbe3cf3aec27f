import { setAlarm } from './alarms.js';

export const isAbort = (error: unknown): boolean => error instanceof Error && error.name === 'AbortError';

/** Runs some work on demand. Runs never overlap, and all the triggers during one run cause a single further run. */
export class Job {
  #running: Promise<void> | undefined;
  #isPending = false;
  #cancelAlarm = () => {};
  #isStopped = false;

  constructor(
    private readonly work: () => Promise<void>,
    private readonly onError: (error: unknown) => void,
  ) {}

  trigger(): void {
    this.#isPending = true;
    this.#running ??= this.#run();
  }

  /** Triggers it at `time`, or sooner if the clock is set. This replaces any earlier `triggerAt`. */
  triggerAt(time: number): void {
    this.#cancelAlarm();
    if (!this.#isStopped && Number.isFinite(time)) this.#cancelAlarm = setAlarm(time, () => this.trigger());
  }

  /** Withdraws the last `triggerAt`. */
  cancelAlarm(): void {
    this.#cancelAlarm();
  }

  /** Resolves when no run is under way or pending. */
  async idle(): Promise<void> {
    await this.#running;
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    this.#cancelAlarm();
    await this.#running;
  }

  async #run(): Promise<void> {
    // This lets `trigger` store the promise first, and merges the triggers of one tick into one run.
    await Promise.resolve();
    while (this.#isPending && !this.#isStopped) {
      this.#isPending = false;
      await this.work().catch(this.onError);
    }
    this.#running = undefined;
  }
}
