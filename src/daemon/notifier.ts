import type { Logger } from 'pino';
import { describeError } from '../base/errors.js';
import { MINUTE } from '../base/units.js';
import { msg } from '../i18n/message.js';
import { plural } from '../i18n/numbers.js';
import type { Recipient } from '../model/recipient.js';
import type { AntennaNode } from '../node/node.js';
import { type Delivery, queuesOf, sendWaiting } from '../notify/outbox.js';
import { describeRecipient, describeRefused, recipientStatus } from '../notify/status.js';
import { dueTime } from '../notify/timing.js';
import { StoreError } from '../store/errors.js';
import { isAbort, Job } from './job.js';
import { levelOfFailure } from './log.js';

/** How long to wait after a fault of our own, such as a full disk. */
const FAULT_PAUSE = MINUTE;

/** Queues news as it comes, and sends it when it is due. Each recipient has a job, so that none waits for another. */
export class Notifier {
  readonly #collecting: Job;
  /** The job of each recipient. A removed recipient keeps its idle job, so that two jobs never send the same queue. */
  readonly #sending = new Map<string, Job>();
  /** The recipients whose job has not run since the start or the last edit. */
  readonly #starting = new Set<string>();
  readonly #failingJobs = new Set<Job>();
  readonly #stopping = new AbortController();

  constructor(
    private readonly node: AntennaNode,
    private readonly log: Logger,
  ) {
    this.#collecting = this.#createJob(async () => {
      if (await node.collectNews()) this.#sendAll();
    });
    node.news.onPending = () => this.#collecting.trigger();
  }

  /** Applies the settings. Resolves when all that the sources have said so far is queued, or marked as backlog. */
  update(): Promise<void> {
    this.#collecting.trigger();
    return this.#collecting.idle();
  }

  /** Sends the waiting notices at once, since a start or an edit may have fixed a failure. */
  retry(): void {
    for (const { id } of this.node.setup.settings.notify) this.#starting.add(id);
    this.#sendAll();
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    await Promise.all([this.#collecting, ...this.#sending.values()].map((job) => job.stop()));
    try {
      this.node.store.notices.save();
    } catch (error) {
      this.log.error(`the last message may be sent again: ${describeError(error)}`);
    }
  }

  #sendAll(): void {
    if (this.#stopping.signal.aborted) return;
    for (const { id } of this.node.setup.settings.notify) {
      const job = this.#sending.get(id) ?? this.#createJob((self) => this.#send(id, self));
      this.#sending.set(id, job);
      job.trigger();
    }
  }

  async #send(id: string, job: Job): Promise<void> {
    const [{ settings }, queue] = [this.node.setup, this.node.store.notices];
    queue.save();
    const recipient = settings.notify.find((other) => other.id === id);
    const occasion = { now: Date.now(), isStart: this.#starting.delete(id) };
    if (!recipient) return;
    let next = Number.POSITIVE_INFINITY;
    for (const target of queuesOf(queue, recipient)) {
      const backlog = queue.backlog(target.id);
      const due = backlog ? dueTime(backlog, target.digest, occasion) : Number.POSITIVE_INFINITY;
      next = Math.min(next, due);
      if (due <= occasion.now)
        this.#report(recipient, await sendWaiting(queue, target, settings, this.#stopping.signal));
    }
    if (next <= occasion.now) job.trigger();
    else job.triggerAt(next);
  }

  #report(recipient: Recipient, { sent, refused }: Delivery): void {
    const status = recipientStatus(this.node.store.notices, recipient);
    const fields = { recipient: recipient.name, sent, failures: status.failures || undefined };
    if (sent > 0) this.log.info(fields, `${recipient.name}: sent ${plural(sent, 'notice')}`);
    if (refused) this.log.warn(fields, describeRefused(recipient, refused));
    if (status.error) this.log[levelOfFailure(status.failures)](fields, describeRecipient(status));
  }

  /** Makes a job that retries after an error. The error shows in the status until every job works again. */
  #createJob(work: (self: Job) => Promise<void>): Job {
    const { faults } = this.node;
    const job: Job = new Job(
      async () => {
        await work(job);
        if (this.#failingJobs.delete(job) && this.#failingJobs.size === 0) faults.delete('notices');
      },
      (error) => {
        if (isAbort(error)) return;
        if (!this.#failingJobs.has(job)) this.log.error(`notices are held up: ${describeError(error)}`);
        this.#failingJobs.add(job);
        faults.set('notices', error instanceof StoreError ? error.text : msg('bug'));
        job.triggerAt(Date.now() + FAULT_PAUSE);
      },
    );
    return job;
  }
}
