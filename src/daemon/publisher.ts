import type { Logger } from 'pino';
import { SECOND } from '../base/units.js';
import { plural } from '../i18n/numbers.js';
import type { AntennaNode } from '../node/node.js';
import type { Outcome, SourceState } from '../node/source-state.js';
import type { Edition } from '../publish/edition.js';
import { isPrivate } from '../publish/followed.js';
import { adviseOnTrust } from '../relay/advice.js';
import { Job } from './job.js';
import type { Metrics } from './metrics.js';

/** In a large antenna some block expires every second. Expiry alone may take one part in this many of the time. */
const EXPIRY_SHARE = 20;
/** A rebuild looks at every source. Those that news asks for may take one part in this many of the time. */
const NEWS_SHARE = 5;
/** The shortest and the longest rest before such a rebuild. */
const [MIN_REST, MAX_REST] = [SECOND / 5, SECOND];
/** Rewriting the output folder may take one part in this many of the time, unless it is as quick as this. */
const [DELIVERY_SHARE, QUICK_DELIVERY] = [5, SECOND / 4];
/** How long news of a failure may take to reach the output folder. A quiet round writes nothing. */
const STATUS_LAG = 5 * SECOND;
/** How long the first edition waits for sources that were never asked, so that quick ones are all in it. */
const FIRST_EDITION_WAIT = 2.5 * SECOND;

/** Rebuilds the antenna when a source, the settings or the clock has changed it, and at no other time. */
export class Publisher {
  /** Resolves with the first edition. */
  readonly ready: Promise<void>;
  readonly #rebuilding: Job;
  readonly #delivering: Job;
  readonly #firstEditionDeadline = performance.now() + FIRST_EDITION_WAIT;
  #onReady = () => {};
  /** What waits for the next rebuild. News waits until `#restsUntil`. */
  #waiting: 'nothing' | 'news' | 'urgent' = 'nothing';
  #restsUntil = 0;
  #lastTook = 0;
  #isDeliveryDue = false;
  #deliveryAllowedAt = 0;
  #lastMessage = '';

  constructor(
    private readonly node: AntennaNode,
    private readonly log: Logger,
    private readonly metrics: Metrics,
  ) {
    const onError = (err: unknown) => log.error({ err }, `publishing failed: ${err}`);
    this.#rebuilding = new Job(() => this.#rebuild(), onError);
    this.#delivering = new Job(() => this.#deliver(), onError);
    this.ready = new Promise((resolve) => {
      this.#onReady = resolve;
    });
  }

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
    const rest = this.#restsUntil - performance.now();
    if (this.#waiting === 'news' && rest > 0) return this.#rebuilding.askAt(Date.now() + rest);
    await node.site.nextSecond();
    this.#waiting = 'nothing';
    const startedAt = performance.now();
    const isPremature = !node.site.isReady && node.states.all.some(({ health }) => health.lastTry === undefined);
    const waitLeft = this.#firstEditionDeadline - startedAt;
    if (isPremature && waitLeft > 0) return this.#rebuilding.askAt(Date.now() + waitLeft);
    const edition = await node.buildEdition();
    // An empty antenna is published only after every source has been asked.
    const isWithheld = isPremature && edition.winners.length === 0;
    if (!isWithheld) await node.publish(edition);
    const took = performance.now() - startedAt;
    this.#restAfter(took);
    if (isWithheld) return;

    this.metrics.rebuilds.observe(took / SECOND);
    this.#rebuilding.askAt(Math.max(edition.nextChange, Date.now() + took * EXPIRY_SHARE));
    this.#delivering.ask();
    this.#tell(edition);
    this.#onReady();
  }

  /** One slow rebuild, as during garbage collection, says little of the next. So the quicker of the last two counts. */
  #restAfter(took: number): void {
    const rest = Math.min(took, this.#lastTook) * (NEWS_SHARE - 1);
    this.#restsUntil = performance.now() + Math.min(Math.max(rest, MIN_REST), MAX_REST);
    this.#lastTook = took;
  }

  async #deliver(): Promise<void> {
    if (!this.node.site.isReady) return;
    const wait = this.#deliveryAllowedAt - performance.now();
    if (wait > 0) return this.#delivering.askAt(Date.now() + wait);
    this.#isDeliveryDue = false;
    const startedAt = performance.now();
    await this.node.deliver();
    const took = performance.now() - startedAt;
    this.#deliveryAllowedAt = startedAt + (took > QUICK_DELIVERY ? took * DELIVERY_SHARE : 0);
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
