import type { Logger } from 'pino';
import { plural } from '../formats/text.js';
import { SECOND } from '../formats/units.js';
import { adviseOnTrust } from '../relay/advice.js';
import type { Composition } from './compose.js';
import type { Holding, Outcome } from './holding.js';
import { Job } from './job.js';
import type { Metrics } from './metrics.js';
import type { AntennaNode } from './node.js';

/** In a large antenna some block expires every second. Expiry alone may take one part in this many of the time. */
const EXPIRY_SHARE = 20;
/** How long news of a failure may take to reach the output folder. A quiet round writes nothing. */
const STATUS_LAG = 5 * SECOND;
/** How long the first edition waits for sources that were never asked, so that quick ones are all in it. */
const FIRST_EDITION_WAIT = SECOND;

/** Rebuilds the antenna when a source, the settings or the clock has changed it, and at no other time. */
export class Publisher {
  /** Resolves with the first edition. */
  readonly ready: Promise<void>;
  readonly #rebuilding: Job;
  readonly #delivering: Job;
  readonly #patienceEnds = Date.now() + FIRST_EDITION_WAIT;
  #onReady = () => {};
  #isDeliveryDue = false;
  #lastWord = '';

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
    this.#rebuilding.ask();
  }

  /** Resolves when all that was asked for is merged. */
  idle(): Promise<void> {
    return this.#rebuilding.idle();
  }

  noteOutcome(holding: Holding, { result, hasTurned }: Outcome): void {
    if (result === 'changed' || hasTurned || !this.node.site.isReady) this.rebuild();
    else if (!this.#isDeliveryDue && (result === 'failed' || this.node.faults.size > 0)) {
      this.#isDeliveryDue = true;
      this.#delivering.askAt(Date.now() + STATUS_LAG);
    }
    this.metrics.fetches.inc({ kind: holding.source.kind, result });
  }

  async stop(): Promise<void> {
    await Promise.all([this.#rebuilding.stop(), this.#delivering.stop()]);
  }

  async #rebuild(): Promise<void> {
    const { node } = this;
    await node.site.nextSecond();
    const startedAt = performance.now();
    const isComplete = node.holdings.all.every(({ health }) => health.lastTry !== undefined);
    const isPremature = !node.site.isReady && !isComplete;
    if (isPremature && Date.now() < this.#patienceEnds) return this.#rebuilding.askAt(this.#patienceEnds);
    const composition = await node.compose();
    // An empty antenna is not the truth until every source has been asked.
    if (isPremature && composition.edition.winners.length === 0) return;

    await node.publish(composition);
    const took = performance.now() - startedAt;
    this.metrics.rebuilds.observe(took / SECOND);
    this.#rebuilding.askAt(Math.max(composition.nextChange, Date.now() + took * EXPIRY_SHARE));
    this.#delivering.ask();
    this.#tell(composition);
    this.#onReady();
  }

  #deliver(): Promise<void> {
    this.#isDeliveryDue = false;
    return this.node.site.isReady ? this.node.deliver() : Promise.resolve();
  }

  #tell({ edition, tally }: Composition): void {
    const [pages, untrusted] = [edition.winners.length, tally.untrusted()];
    const needsTrust = pages === 0 && untrusted.length > 0;
    const word = needsTrust
      ? adviseOnTrust(untrusted, ['--config', edition.settings.file])
      : `the antenna has ${plural(pages, 'page')}`;
    const level = word === this.#lastWord ? 'debug' : needsTrust ? 'warn' : 'info';
    this.log[level]({ pages, dropped: tally.drops() }, word);
    this.#lastWord = word;
  }
}
