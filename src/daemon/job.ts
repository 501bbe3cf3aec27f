/** Work that is asked for often and done as seldom as will do: never twice at once, and always once after the last ask. */
export class Job {
  #running: Promise<void> | undefined;
  #isAsked = false;
  #timer: NodeJS.Timeout | undefined;
  #isStopped = false;

  constructor(
    private readonly work: () => Promise<void>,
    private readonly onError: (error: unknown) => void,
  ) {}

  ask(): void {
    this.#isAsked = true;
    this.#running ??= this.#run();
  }

  /** Asks at `time`, in place of any earlier `askAt`. */
  askAt(time: number): void {
    clearTimeout(this.#timer);
    if (this.#isStopped || !Number.isFinite(time)) return;
    // In steps, since a timer neither follows the clock nor reaches past 24 days.
    const step = Math.min(Math.max(time - Date.now(), 0), 60_000);
    this.#timer = setTimeout(() => (Date.now() >= time ? this.ask() : this.askAt(time)), step);
  }

  /** Resolves when no run is under way or asked for. */
  async idle(): Promise<void> {
    await this.#running;
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    clearTimeout(this.#timer);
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
