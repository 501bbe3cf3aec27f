import { setAlarm } from './alarms.js';

/** Work that is asked for often and done as seldom as will do: never twice at once, and always once after the last ask. */
export class Job {
  #running: Promise<void> | undefined;
  #isAsked = false;
  #cancelAlarm = () => {};
  #isStopped = false;

  constructor(
    private readonly work: () => Promise<void>,
    private readonly onError: (error: unknown) => void,
  ) {}

  ask(): void {
    this.#isAsked = true;
    this.#running ??= this.#run();
  }

  /** Asks at `time`, in place of any earlier `askAt`, or sooner if the clock is set. */
  askAt(time: number): void {
    this.#cancelAlarm();
    if (!this.#isStopped && Number.isFinite(time)) this.#cancelAlarm = setAlarm(time, () => this.ask());
  }

  /** Resolves when no run is under way or asked for. */
  async idle(): Promise<void> {
    await this.#running;
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    this.#cancelAlarm();
    await this.#running;
  }

  async #run(): Promise<void> {
    await Promise.resolve();
    while (this.#isAsked && !this.#isStopped) {
      this.#isAsked = false;
      await this.work().catch(this.onError);
    }
    this.#running = undefined;
  }
}
