import type { Logger } from 'pino';
import { largeReads } from '../base/pace.js';
import { Throttle } from '../base/throttle.js';
import { MINUTE, SECOND } from '../base/units.js';
import { plural } from '../i18n/numbers.js';
import type { AntennaNode } from '../node/node.js';
import type { Outcome, SourceState } from '../node/source-state.js';
import { sparingPeerOf } from '../node/spared.js';
import type { Edition } from '../publish/edition.js';
import { isPrivate } from '../publish/followed.js';
import { standsInUntil } from '../publish/renewals.js';
import { adviseOnTrust } from '../relay/advice.js';
import { Job } from './job.js';
import type { Metrics } from './metrics.js';

/** The shortest and the longest rest before a rebuild that news asks for. */
const [MIN_REST, MAX_REST] = [SECOND / 5, SECOND];
/** A rewriting of the output folder that is as quick as this needs no rest. */
const QUICK_DELIVERY = SECOND / 4;
/** How long what is no news is gathered before it is written to the output folder, which spares a flash disk. */
const GATHER_FOR = 30 * MINUTE;
/** The wait before a fault of the node is written there, or a delivery that failed is tried again. */
const FAULT_LAG = 5 * SECOND;
/** How long the first edition waits for sources that were never asked, so that quick ones are all in it. */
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
  /** In a large antenna some block expires every second. */
  readonly #expiry = new Throttle(21);
  /** A rebuild looks at every source, however little the news. */
  readonly #news = new Throttle(5);
  readonly #deliveries = new Throttle(5);
  #firstEditionDeadline = performance.now() + FIRST_EDITION_WAIT;
  /** What waits for the next rebuild. Only news waits out a rest. */
  #waiting: 'nothing' | 'news' | 'urgent' = 'nothing';
  #lastTook = 0;
  /** What the next edition is compared with. */
  #published: Edition | undefined;
  /** The next edition goes to the output folder at once, whatever its blocks say. */
  #isNewsDue = false;
  #publishing: Promise<void> | undefined;
  #isDelivering = false;
  /** By the monotonic clock. */
  #deliveryDue = NEVER;
  #deliveredFaults = '';
  #lastMessage = '';

  constructor(
    private readonly node: AntennaNode,
    private readonly log: Logger,
    private readonly metrics: Metrics,
    private readonly onEdition: () => void,
  ) {}

  /** After an edit, or a step of the clock. */
  rebuild(): void {
    this.#isNewsDue = true;
    this.#rebuildAtOnce();
  }

  /** Resolves when all that was asked for is merged. */
  idle(): Promise<void> {
    if (this.#waiting === 'news') this.#rebuildAtOnce();
    return this.#rebuilding.idle();
  }

  noteOutcome(state: SourceState, { result, healthChanged, isPinged }: Outcome): void {
    const { source } = state;
    if (!this.node.site.isReady) this.#rebuildForNews();
    // No edition holds a private source, and even the number of its checks and changes stays out of the metrics.
    if (isPrivate(source)) {
      const feedsLektor = source.kind === 'feed' && this.node.setup.settings.lektor !== undefined;
      if (feedsLektor && (result === 'changed' || this.node.faults.has('lektor'))) this.#deliverWithin(0);
      return;
    }
    this.metrics.fetches.inc({ kind: source.kind, result });
    if (!isPinged && sparingPeerOf(state, this.node.edition)) this.metrics.spared.inc();
    this.#isNewsDue ||= healthChanged;
    if (result === 'changed' || healthChanged) this.#rebuildForNews();
    const { faults } = this.node;
    const hasFault = faults.has('output') || faults.has('lektor') || this.#faults !== this.#deliveredFaults;
    this.#deliverWithin(hasFault ? FAULT_LAG : GATHER_FOR);
  }

  async stop(): Promise<void> {
    await Promise.all([this.#rebuilding.stop(), this.#delivering.stop()]);
    // What was gathered must not wait for the next start, since blocks would expire meanwhile.
    if (this.#deliveryDue < NEVER && this.node.site.isReady) await this.node.deliver();
  }

  get #faults(): string {
    return JSON.stringify([...this.node.faults]);
  }

  #rebuildAtOnce(): void {
    this.#waiting = 'urgent';
    this.#rebuilding.ask();
  }

  #rebuildForNews(): void {
    if (this.#waiting === 'nothing') this.#waiting = 'news';
    this.#rebuilding.ask();
  }

  async #rebuild(): Promise<void> {
    const { node } = this;
    const { rest } = this.#news;
    if (this.#waiting === 'news' && rest > 0) return this.#rebuilding.askAt(Date.now() + rest);
    if (!node.site.isReady) await this.#awaitLargeReads();
    await node.site.nextSecond();
    this.#waiting = 'nothing';
    const startedAt = performance.now();
    const isPremature = !node.site.isReady && node.states.active.some(({ health }) => health.lastTry === undefined);
    const waitLeft = this.#firstEditionDeadline - startedAt;
    if (isPremature && waitLeft > 0) return this.#rebuilding.askAt(Date.now() + waitLeft);
    if (this.#isNewsDue) this.#published = undefined;
    this.#isNewsDue = false;
    const edition = await node.buildEdition();
    const wait = await this.#outputWait(edition);
    // An empty antenna is published only after every source has been asked.
    const isWithheld = isPremature && edition.winners.length === 0;
    // Renewals in the middle of a delivery would leave files of two editions until the next.
    const isPutOff = wait > 0 && this.#isDelivering;
    if (!isWithheld && !isPutOff) {
      this.#publishing = node.publish(edition);
      await this.#publishing;
      this.#published = edition;
    }
    const took = performance.now() - startedAt;
    // One slow rebuild, as during garbage collection, says little of the next. So the quicker of the last two counts.
    this.#news.restAfter(Math.min(took, this.#lastTook), MIN_REST, MAX_REST);
    this.#lastTook = took;
    if (isPutOff) this.#rebuildForNews();
    if (isWithheld || isPutOff) return;

    this.metrics.rebuilds.observe(took / SECOND);
    this.#expiry.restAfter(took);
    this.#rebuilding.askAt(Math.max(edition.nextChange, Date.now() + this.#expiry.rest));
    this.#deliverWithin(wait);
    this.#tell(edition);
    this.#onReady();
    this.onEdition();
  }

  /** Files that have arrived belong in the first edition, so the time that it takes to read them is added to its wait. */
  async #awaitLargeReads(): Promise<void> {
    const startedAt = performance.now();
    await largeReads.run(async () => {});
    this.#firstEditionDeadline += performance.now() - startedAt;
  }

  /** A renewal waits for at most half the time that the old block has left, so that readers have time to fetch it. */
  async #outputWait(edition: Edition): Promise<number> {
    const last = this.#published;
    if (last?.settings !== edition.settings || edition.settings.output === undefined) return 0;
    const timeLeft = (await standsInUntil(last, edition)) - Date.now();
    return Math.min(Math.max(timeLeft / 2, 0), GATHER_FOR);
  }

  /** A step of the clock ends the wait, since blocks may then have expired, or files be dated ahead. */
  #deliverWithin(wait: number): void {
    const due = performance.now() + wait;
    if (wait === 0) this.#delivering.ask();
    else if (due < this.#deliveryDue) this.#delivering.askAt(Date.now() + wait);
    this.#deliveryDue = Math.min(this.#deliveryDue, due);
  }

  async #deliver(): Promise<void> {
    if (!this.node.site.isReady) return;
    const { rest } = this.#deliveries;
    if (rest > 0) return this.#delivering.askAt(Date.now() + rest);
    this.#isDelivering = true;
    await this.#publishing?.catch(() => {});
    this.#delivering.askAt(NEVER);
    [this.#deliveryDue, this.#deliveredFaults] = [NEVER, this.#faults];
    const startedAt = performance.now();
    await this.node.deliver();
    this.#isDelivering = false;
    const took = performance.now() - startedAt;
    if (took > QUICK_DELIVERY) this.#deliveries.restAfter(took);
  }

  #tell({ winners, settings, dropCounts }: Edition): void {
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
