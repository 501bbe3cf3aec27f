import type { Logger } from 'pino';
import { largeReads } from '../base/pace.js';
import { Throttle } from '../base/throttle.js';
import { MINUTE, SECOND } from '../base/units.js';
import { plural } from '../i18n/numbers.js';
import type { AntennaNode } from '../node/node.js';
import type { Outcome, SourceState } from '../node/source-state.js';
import type { Edition } from '../publish/edition.js';
import { isPrivate } from '../publish/followed.js';
import { servesUntil } from '../publish/renewals.js';
import { adviseOnTrust } from '../relay/advice.js';
import { Job } from './job.js';
import type { Metrics } from './metrics.js';

/** The shortest and the longest pause between two rebuilds for news. */
const [MIN_REST, MAX_REST] = [SECOND / 5, SECOND];
/** A delivery (a write of the output folder and the lektor-dir) that is this quick needs no pause after it. */
const QUICK_DELIVERY = SECOND / 4;
/** How long a change that is not news, such as a renewed block, may wait for a delivery. This spares a flash disk. */
const MAX_DELIVERY_DELAY = 30 * MINUTE;
/** How long a change in the node's faults, or a failed delivery, waits for the next delivery. */
const FAULT_DELAY = 5 * SECOND;
/** How long the first edition waits for sources that were never checked, so that it includes all the quick ones. */
const FIRST_EDITION_WAIT = 2.5 * SECOND;

const NEVER = Number.POSITIVE_INFINITY;

/** Rebuilds the antenna when a source, the settings or the clock has changed it, and at no other time. */
export class Publisher {
  #onReady = () => {};
  /** Resolves with the first edition. */
  readonly ready = new Promise<void>((resolve) => {
    this.#onReady = resolve;
  });
  readonly #onError = (err: unknown) => this.log.error({ err }, `publishing failed: ${err}`);
  readonly #rebuilding = new Job(() => this.#rebuild(), this.#onError);
  readonly #delivering = new Job(() => this.#deliver(), this.#onError);
  /** Limits rebuilds for expiry, since in a large antenna some block expires every second. */
  readonly #expiryThrottle = new Throttle(21);
  /** Limits rebuilds for news, since each one looks at every source, however small the change. */
  readonly #newsThrottle = new Throttle(5);
  readonly #deliveryThrottle = new Throttle(5);
  #firstEditionDeadline = performance.now() + FIRST_EDITION_WAIT;
  /** Why a rebuild is pending. Only one for news is throttled. */
  #pending: 'nothing' | 'news' | 'urgent' = 'nothing';
  #lastRebuildTime = 0;
  /** The last published edition, for telling news from renewals. */
  #published: Edition | undefined;
  /** The next edition is delivered at once, even if it only renews blocks. */
  #mustDeliverAtOnce = false;
  #publishing: Promise<void> | undefined;
  #isDelivering = false;
  /** When the next delivery is due, by the monotonic clock. */
  #deliveryDue = NEVER;
  #deliveredFaults = '';
  #lastMessage = '';

  constructor(
    private readonly node: AntennaNode,
    private readonly log: Logger,
    private readonly metrics: Metrics,
    private readonly onEdition: () => void,
  ) {}

  /** Rebuilds and delivers without a pause, as after an edit or a step of the clock. */
  rebuild(): void {
    this.#mustDeliverAtOnce = true;
    this.#rebuildAtOnce();
  }

  /** Resolves when every change so far is in an edition. */
  idle(): Promise<void> {
    if (this.#pending === 'news') this.#rebuildAtOnce();
    return this.#rebuilding.idle();
  }

  noteOutcome(state: SourceState, { result, healthChanged, isPinged }: Outcome): void {
    const { source } = state;
    if (!this.node.site.isReady) this.#rebuildForNews();
    // A private source is in no edition, and even the number of its checks and changes stays out of the metrics.
    if (isPrivate(source)) {
      const feedsLektor = source.kind === 'feed' && this.node.setup.settings.lektor !== undefined;
      if (feedsLektor && (result === 'changed' || this.node.faults.has('lektor'))) this.#deliverWithin(0);
      return;
    }
    this.metrics.fetches.inc({ kind: source.kind, result });
    if (!isPinged && state.sparingPeer(this.node.edition)) this.metrics.spared.inc();
    this.#mustDeliverAtOnce ||= healthChanged;
    if (result === 'changed' || healthChanged) this.#rebuildForNews();
    const { faults } = this.node;
    const hasFault = faults.has('output') || faults.has('lektor') || this.#faultsAsText !== this.#deliveredFaults;
    this.#deliverWithin(hasFault ? FAULT_DELAY : MAX_DELIVERY_DELAY);
  }

  async stop(): Promise<void> {
    await Promise.all([this.#rebuilding.stop(), this.#delivering.stop()]);
    // Pending renewals are written now, since the blocks in the output folder would expire before the next start.
    if (this.#deliveryDue < NEVER && this.node.site.isReady) await this.node.deliver();
  }

  get #faultsAsText(): string {
    return JSON.stringify([...this.node.faults]);
  }

  #rebuildAtOnce(): void {
    this.#pending = 'urgent';
    this.#rebuilding.trigger();
  }

  #rebuildForNews(): void {
    if (this.#pending === 'nothing') this.#pending = 'news';
    this.#rebuilding.trigger();
  }

  async #rebuild(): Promise<void> {
    const { node } = this;
    const { rest } = this.#newsThrottle;
    if (this.#pending === 'news' && rest > 0) return this.#rebuilding.triggerAt(Date.now() + rest);
    if (!node.site.isReady) await this.#awaitLargeReads();
    await node.site.nextSecond();
    this.#pending = 'nothing';
    const startedAt = performance.now();
    const isPremature = !node.site.isReady && node.states.active.some(({ health }) => health.lastTry === undefined);
    const waitLeft = this.#firstEditionDeadline - startedAt;
    if (isPremature && waitLeft > 0) return this.#rebuilding.triggerAt(Date.now() + waitLeft);
    if (this.#mustDeliverAtOnce) this.#published = undefined;
    this.#mustDeliverAtOnce = false;
    const edition = await node.buildEdition();
    const wait = await this.#deliveryDelay(edition);
    // An empty antenna is published only after every source has been asked.
    const isWithheld = isPremature && edition.winners.length === 0;
    // Publishing renewals during a delivery would leave files of two editions in the folder until the next delivery.
    const isPostponed = wait > 0 && this.#isDelivering;
    if (!isWithheld && !isPostponed) {
      this.#publishing = node.publish(edition);
      await this.#publishing;
      this.#published = edition;
    }
    const took = performance.now() - startedAt;
    // The quicker of the last two rebuilds counts, since one may be slow by chance, as in garbage collection.
    this.#newsThrottle.restAfter(Math.min(took, this.#lastRebuildTime), MIN_REST, MAX_REST);
    this.#lastRebuildTime = took;
    if (isPostponed) this.#rebuildForNews();
    if (isWithheld || isPostponed) return;

    this.metrics.rebuilds.observe(took / SECOND);
    this.#expiryThrottle.restAfter(took);
    this.#rebuilding.triggerAt(Math.max(edition.nextChange, Date.now() + this.#expiryThrottle.rest));
    this.#deliverWithin(wait);
    this.#logEdition(edition);
    this.#onReady();
    this.onEdition();
  }

  /** Files that have already arrived belong in the first edition, so the time to parse them extends its deadline. */
  async #awaitLargeReads(): Promise<void> {
    const startedAt = performance.now();
    await largeReads.run(async () => {});
    this.#firstEditionDeadline += performance.now() - startedAt;
  }

  /** Renewals wait at most half the time that the old blocks have left, so that readers can fetch them in time. */
  async #deliveryDelay(edition: Edition): Promise<number> {
    const last = this.#published;
    if (last?.settings !== edition.settings || edition.settings.output === undefined) return 0;
    const timeLeft = (await servesUntil(last, edition)) - Date.now();
    return Math.min(Math.max(timeLeft / 2, 0), MAX_DELIVERY_DELAY);
  }

  /** A step of the clock ends the wait early, since blocks may then have expired, or files be dated in the future. */
  #deliverWithin(wait: number): void {
    const due = performance.now() + wait;
    if (wait === 0) this.#delivering.trigger();
    else if (due < this.#deliveryDue) this.#delivering.triggerAt(Date.now() + wait);
    this.#deliveryDue = Math.min(this.#deliveryDue, due);
  }

  async #deliver(): Promise<void> {
    if (!this.node.site.isReady) return;
    const { rest } = this.#deliveryThrottle;
    if (rest > 0) return this.#delivering.triggerAt(Date.now() + rest);
    this.#isDelivering = true;
    await this.#publishing?.catch(() => {});
    this.#delivering.cancelAlarm();
    [this.#deliveryDue, this.#deliveredFaults] = [NEVER, this.#faultsAsText];
    const startedAt = performance.now();
    await this.node.deliver();
    this.#isDelivering = false;
    const took = performance.now() - startedAt;
    if (took > QUICK_DELIVERY) this.#deliveryThrottle.restAfter(took);
  }

  #logEdition({ winners, settings, dropCounts }: Edition): void {
    const [pages, untrusted] = [winners.length, dropCounts.untrusted()];
    const needsTrust = pages === 0 && untrusted.length > 0;
    const message = needsTrust
      ? adviseOnTrust(untrusted, ['--config', settings.file])
      : `the antenna has ${plural(pages, 'page')}`;
    const level = message === this.#lastMessage ? 'debug' : needsTrust ? 'warn' : 'info';
    this.log[level]({ pages, dropped: dropCounts.drops() }, message);
    this.#lastMessage = message;
  }
}
