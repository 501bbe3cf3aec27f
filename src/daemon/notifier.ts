import type { Logger } from 'pino';
import { describeError } from '../base/errors.js';
import { MINUTE } from '../base/units.js';
import { plural } from '../i18n/numbers.js';
import type { AntennaNode } from '../node/node.js';
import { sendWaiting } from '../notify/outbox.js';
import { describeRecipient, recipientStatus } from '../notify/status.js';
import { dueTime } from '../notify/timing.js';
import { Job } from './job.js';
import { levelOfFailure } from './log.js';

/** How long to wait after a fault of our own, such as a full disk. */
const FAULT_PAUSE = MINUTE;

/** Queues news as it comes, and sends it when it is due. Each recipient has a job, so that none waits for another. */
export class Notifier {
  readonly #collecting: Job;
  /** By recipient. One that has gone keeps its idle job, so that no two ever send the same queue. */
  readonly #sending = new Map<string, Job>();
  /** The recipients that have not been looked at since the start or the last edit. */
  readonly #starting = new Set<string>();
  readonly #stopping = new AbortController();

  constructor(
    private readonly node: AntennaNode,
    private readonly log: Logger,
  ) {
    this.#collecting = this.#job(async () => {
      if (await node.collectNews()) this.#sendAll();
    });
    node.news.onPending = () => this.#collecting.ask();
  }

  /** Takes up the settings. Resolves when all that the sources have said so far is queued, or marked as backlog. */
  update(): Promise<void> {
    this.#collecting.ask();
    return this.#collecting.idle();
  }

  /** Tries what waits at once, since a start or an edit may be the cure for a failure. */
  retry(): void {
    for (const { id } of this.node.setup.settings.notify) this.#starting.add(id);
    this.#sendAll();
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    await Promise.all([this.#collecting, ...this.#sending.values()].map((job) => job.stop()));
  }

  #sendAll(): void {
    if (this.#stopping.signal.aborted) return;
    for (const { id } of this.node.setup.settings.notify) {
      const job = this.#sending.get(id) ?? this.#job((self) => this.#send(id, self));
      this.#sending.set(id, job);
      job.ask();
    }
  }

  async #send(id: string, job: Job): Promise<void> {
    const [{ settings }, queue] = [this.node.setup, this.node.store.notices];
    const [recipient, backlog] = [settings.notify.find((other) => other.id === id), queue.backlog(id)];
    const occasion = { now: Date.now(), isStart: this.#starting.delete(id) };
    if (!recipient || !backlog) return;
    const due = dueTime(backlog, recipient.digest, occasion);
    if (due > occasion.now) return job.askAt(due);

    const { sent, failure } = await sendWaiting(queue, recipient, settings, this.#stopping.signal);
    const fields = { recipient: recipient.name, sent, failures: failure?.count };
    if (failure) this.log[levelOfFailure(failure.count)](fields, describeRecipient(recipientStatus(queue, recipient)));
    else this.log.info(fields, `${recipient.name}: sent ${plural(sent, 'notice')}`);
    job.ask();
  }

  #job(work: (self: Job) => Promise<void>): Job {
    const job: Job = new Job(
      () => work(job),
      (error) => {
        if (error instanceof Error && error.name === 'AbortError') return;
        this.log.error(`notices are held up: ${describeError(error)}`);
        job.askAt(Date.now() + FAULT_PAUSE);
      },
    );
    return job;
  }
}
