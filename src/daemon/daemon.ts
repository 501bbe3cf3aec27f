import type { RequestListener, Server } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { Logger } from 'pino';
import { describeError } from '../formats/errors.js';
import { SECOND } from '../formats/units.js';
import { createApp } from '../server/app.js';
import { WaitingRoom } from '../server/waiting-room.js';
import type { NodeSetup } from './compose.js';
import { Followers } from './followers.js';
import type { Holding, Outcome } from './holding.js';
import { Job } from './job.js';
import { addressOf, listen, stopListening } from './listener.js';
import { logOutcome } from './log.js';
import { Metrics } from './metrics.js';
import { AntennaNode } from './node.js';
import { Publisher } from './publisher.js';
import { watchFiles } from './watch.js';

/** How long a start waits for slow peers before it goes on without them. */
const START_GRACE = 3 * SECOND;

/** A node that runs by itself: it follows its sources, serves the result, and takes edits of its files. */
export class Daemon {
  readonly #publisher: Publisher;
  readonly #followers: Followers;
  readonly #room: WaitingRoom;
  readonly #handler: RequestListener;
  readonly #reloading: Job;
  /** The peers that have not answered since the start. */
  readonly #awaited: Set<Holding>;
  #peersHeard: Promise<void> = Promise.resolve();
  #onPeersHeard = () => {};
  #isEdited = false;
  #server: Server | undefined;
  #stopWatching = () => {};

  private constructor(
    readonly node: AntennaNode,
    private readonly load: () => NodeSetup,
    private readonly log: Logger,
  ) {
    const metrics = new Metrics();
    this.#awaited = new Set(node.holdings.all.filter(({ own }) => !own));
    this.#publisher = new Publisher(node, log, metrics);
    this.#followers = new Followers(node, {
      // A peer's block may spare a page our visit, so at the start pages wait for the peers.
      ready: async ({ source }) => (source.kind === 'page' ? this.#peersHeard : undefined),
      onOutcome: (holding, outcome) => this.#noteOutcome(holding, outcome),
    });
    this.#reloading = new Job(
      () => this.#reload(),
      (error) => this.#refuseEdit(error),
    );
    this.#room = new WaitingRoom(node.site);
    this.#handler = createApp({
      site: node.site,
      room: this.#room,
      metrics: () => metrics.render(node.status(), this.#room.size),
      onError: (err) => log.error({ err }, `a request failed: ${describeError(err)}`),
    }).callback();
  }

  /** Resolves once the daemon listens. `load` reads the settings, trust lists and templates afresh. */
  static async start(setup: NodeSetup, load: () => NodeSetup, log: Logger): Promise<Daemon> {
    const daemon = new Daemon(await AntennaNode.open(setup, (message) => log.error(message)), load, log);
    try {
      await daemon.#start();
      return daemon;
    } catch (error) {
      await daemon.stop();
      throw error;
    }
  }

  get address(): string | undefined {
    return this.#server && addressOf(this.#server);
  }

  reload(): void {
    this.#isEdited = true;
    this.#reloading.ask();
  }

  async stop(): Promise<void> {
    this.#stopWatching();
    this.#room.close();
    this.#onPeersHeard();
    await this.#reloading.stop();
    await Promise.all([this.#followers.stop(), this.#publisher.stop(), this.#server && stopListening(this.#server)]);
    this.node.close();
  }

  async #start(): Promise<void> {
    const watched = () => {
      const { file, trust, templates } = this.node.setup.settings;
      return [file, trust, ...(templates ? [templates] : [])];
    };
    this.#stopWatching = await watchFiles(watched, () => this.reload());

    // What is stored is published before anything is fetched.
    this.#publisher.rebuild();
    await this.#publisher.idle();
    if (this.node.site.isReady) await this.#listen(this.node.setup);

    const grace = sleep(START_GRACE, undefined, { ref: false });
    const heard = new Promise<void>((resolve) => {
      this.#onPeersHeard = resolve;
    });
    if (this.#awaited.size > 0) this.#peersHeard = Promise.race([heard, grace]);
    this.#followers.update();
    if (this.#server) return;
    // With nothing to show yet, a port that answers 503 is still better than a start that seems to hang.
    await Promise.race([this.#publisher.ready, grace]);
    await this.#listen(this.node.setup);
  }

  async #listen({ settings }: NodeSetup): Promise<void> {
    const old = this.#server;
    this.#server = await listen(this.#handler, settings.listen);
    this.log.info({ address: this.address }, `listening on ${this.address}`);
    if (old) await stopListening(old);
  }

  #noteOutcome(holding: Holding, outcome: Outcome): void {
    logOutcome(this.log, holding, outcome);
    this.#publisher.noteOutcome(holding, outcome);
    if (outcome.result === 'changed' && holding.reading?.content.subscriptions) this.#reloading.ask();
    if (this.#awaited.delete(holding) && this.#awaited.size === 0) void this.#publisher.idle().then(this.#onPeersHeard);
  }

  /** Takes up edited files, or else the new members of a live subscription list. */
  async #reload(): Promise<void> {
    try {
      if (this.#isEdited) await this.#takeEdits();
    } catch (error) {
      this.#refuseEdit(error);
    }
    await this.node.apply(this.node.setup);
    this.#followers.update();
    this.#publisher.rebuild();
  }

  async #takeEdits(): Promise<void> {
    this.#isEdited = false;
    const [before, setup] = [this.node.setup.settings, this.load()];
    if (setup.settings.data !== before.data) this.log.warn('a new data folder takes effect at the next start');
    await this.node.apply(setup);
    this.node.faults.delete('edit');
    this.log.level = setup.settings.log;
    this.log.info('the settings and trust lists were read again');
    if (this.#server && !isDeepStrictEqual(setup.settings.listen, before.listen)) {
      await this.#listen(setup).catch((error) => this.log.error(`${describeError(error)}; still on ${this.address}`));
    }
  }

  #refuseEdit(error: unknown): void {
    this.log.error(`${describeError(error)} (the last good version stays in use)`);
    this.node.faults.set('edit', 'an edit of the settings, trust lists or templates was refused; the log says why');
  }
}
