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
  readonly #heldUp = new Set<Job>();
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
    try {
      this.node.store.notices.save();
    } catch (error) {
      this.log.error(`the last message may be sent again: ${describeError(error)}`);
    }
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
    queue.save();
    const recipient = settings.notify.find((other) => other.id === id);
    const occasion = { now: Date.now(), isStart: this.#starting.delete(id) };
    if (!recipient) return;
    let next = Number.POSITIVE_INFINITY;
    for (const one of queuesOf(queue, recipient)) {
      const backlog = queue.backlog(one.id);
      const due = backlog ? dueTime(backlog, one.digest, occasion) : Number.POSITIVE_INFINITY;
      next = Math.min(next, due);
      if (due <= occasion.now) this.#report(recipient, await sendWaiting(queue, one, settings, this.#stopping.signal));
    }
    if (next <= occasion.now) job.ask();
    else job.askAt(next);
  }

  #report(recipient: Recipient, { sent, refused }: Delivery): void {
    const status = recipientStatus(this.node.store.notices, recipient);
    const fields = { recipient: recipient.name, sent, failures: status.failures || undefined };
    if (sent > 0) this.log.info(fields, `${recipient.name}: sent ${plural(sent, 'notice')}`);
    if (refused) this.log.warn(fields, describeRefused(recipient, refused));
    if (status.error) this.log[levelOfFailure(status.failures)](fields, describeRecipient(status));
  }

  /** A fault of ours shows in the status until every job works again. */
  #job(work: (self: Job) => Promise<void>): Job {
    const { faults } = this.node;
    const job: Job = new Job(
      async () => {
        await work(job);
        if (this.#heldUp.delete(job) && this.#heldUp.size === 0) faults.delete('notices');
      },
      (error) => {
        if (error instanceof Error && error.name === 'AbortError') return;
        if (!this.#heldUp.has(job)) this.log.error(`notices are held up: ${describeError(error)}`);
        this.#heldUp.add(job);
        faults.set('notices', error instanceof StoreError ? error.text : msg('bug'));
        job.askAt(Date.now() + FAULT_PAUSE);
      },
    );
    return job;
  }
}
