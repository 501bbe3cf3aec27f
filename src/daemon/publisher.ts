import type { Logger } from 'pino';
import { Throttle } from '../base/throttle.js';
import { SECOND } from '../base/units.js';
import { plural } from '../i18n/numbers.js';
import type { AntennaNode } from '../node/node.js';
import type { Outcome, SourceState } from '../node/source-state.js';
import type { Edition } from '../publish/edition.js';
import { isPrivate } from '../publish/followed.js';
import { adviseOnTrust } from '../relay/advice.js';
import { Job } from './job.js';
import type { Metrics } from './metrics.js';

/** The shortest and the longest rest before a rebuild that news asks for. */
const [MIN_REST, MAX_REST] = [SECOND / 5, SECOND];
/** A rewriting of the output folder that is as quick as this needs no rest. */
const QUICK_DELIVERY = SECOND / 4;
/** How long news of a failure may take to reach the output folder. A quiet round writes nothing. */
const STATUS_LAG = 5 * SECOND;
/** How long the first edition waits for sources that were never asked, so that quick ones are all in it. */
const FIRST_EDITION_WAIT = 2.5 * SECOND;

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
  readonly #firstEditionDeadline = performance.now() + FIRST_EDITION_WAIT;
  /** What waits for the next rebuild. Only news waits out a rest. */
  #waiting: 'nothing' | 'news' | 'urgent' = 'nothing';
  #lastTook = 0;
  #isDeliveryDue = false;
  #lastMessage = '';

  constructor(
    private readonly node: AntennaNode,
    private readonly log: Logger,
    private readonly metrics: Metrics,
  ) {}

  rebuild(): void {
    this.#waiting = 'urgent';
    this.#rebuilding.ask();
  }

  /** Resolves when all that was asked for is merged. */
  idle(): Promise<void> {
    if (this.#waiting === 'news') this.rebuild();
    return this.#rebuilding.idle();
  }

  noteOutcome({ source }: SourceState, { result, healthChanged }: Outcome): void {
    if (!this.node.site.isReady) this.#rebuildForNews();
    // No edition holds a private source, and even the number of its checks and changes stays out of the metrics.
    if (isPrivate(source)) {
      const feedsLektor = source.kind === 'feed' && this.node.setup.settings.lektor !== undefined;
      if (feedsLektor && (result === 'changed' || this.node.faults.has('lektor'))) this.#delivering.ask();
      return;
    }
    this.metrics.fetches.inc({ kind: source.kind, result });
    if (result === 'changed' || healthChanged) this.#rebuildForNews();
    else if (!this.#isDeliveryDue && (result === 'failed' || this.node.faults.size > 0)) {
      this.#isDeliveryDue = true;
      this.#delivering.askAt(Date.now() + STATUS_LAG);
    }
  }

  async stop(): Promise<void> {
    await Promise.all([this.#rebuilding.stop(), this.#delivering.stop()]);
  }

  #rebuildForNews(): void {
    if (this.#waiting === 'nothing') this.#waiting = 'news';
    this.#rebuilding.ask();
  }

  async #rebuild(): Promise<void> {
    const { node } = this;
    const { rest } = this.#news;
    if (this.#waiting === 'news' && rest > 0) return this.#rebuilding.askAt(Date.now() + rest);
    await node.site.nextSecond();
    this.#waiting = 'nothing';
    const startedAt = performance.now();
    const isPremature = !node.site.isReady && node.states.active.some(({ health }) => health.lastTry === undefined);
    const waitLeft = this.#firstEditionDeadline - startedAt;
    if (isPremature && waitLeft > 0) return this.#rebuilding.askAt(Date.now() + waitLeft);
    const edition = await node.buildEdition();
    // An empty antenna is published only after every source has been asked.
    const isWithheld = isPremature && edition.winners.length === 0;
    if (!isWithheld) await node.publish(edition);
    const took = performance.now() - startedAt;
    // One slow rebuild, as during garbage collection, says little of the next. So the quicker of the last two counts.
    this.#news.restAfter(Math.min(took, this.#lastTook), MIN_REST, MAX_REST);
    this.#lastTook = took;
    if (isWithheld) return;

    this.metrics.rebuilds.observe(took / SECOND);
    this.#expiry.restAfter(took);
    this.#rebuilding.askAt(Math.max(edition.nextChange, Date.now() + this.#expiry.rest));
    this.#delivering.ask();
    this.#tell(edition);
    this.#onReady();
  }

  async #deliver(): Promise<void> {
    if (!this.node.site.isReady) return;
    const { rest } = this.#deliveries;
    if (rest > 0) return this.#delivering.askAt(Date.now() + rest);
    this.#isDeliveryDue = false;
    const startedAt = performance.now();
    await this.node.deliver();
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
