import type { RequestListener, Server } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { Logger } from 'pino';
import { causeOf, describeError, UsageError } from '../base/errors.js';
import { quote } from '../base/text.js';
import { HOUR, SECOND } from '../base/units.js';
import { charsetWarnings } from '../config/charset-doubts.js';
import { msg, type Text } from '../i18n/message.js';
import { sourcesNamed } from '../manage/choose.js';
import { type NodeHandle, NotInForce, withCheckTimeout } from '../manage/handle.js';
import { type CheckReport, reportOf, statesOf } from '../manage/records.js';
import type { NodeRequest } from '../manage/requests.js';
import { withStandInAccepted } from '../manage/stand-in.js';
import { ownBlockOf } from '../model/source.js';
import { AntennaNode } from '../node/node.js';
import type { NodeSetup } from '../node/setup.js';
import type { Outcome, SourceState } from '../node/source-state.js';
import { createApp } from '../server/app.js';
import type { PushHandlers } from '../server/push.js';
import { WaitingRoom } from '../server/waiting-room.js';
import { lockFolder } from '../store/lock.js';
import { AdminListener } from './admin-listener.js';
import { onClockStep } from './alarms.js';
import { isAbort, Job } from './job.js';
import { listen, listeningUrl, stopListening } from './listener.js';
import { logOutcome } from './log.js';
import { Metrics } from './metrics.js';
import { Notifier } from './notifier.js';
import { PingTargets } from './ping-targets.js';
import { Publisher } from './publisher.js';
import { answerRequests } from './requests.js';
import { Scheduler } from './scheduler.js';
import { Subscriber } from './subscriber.js';
import { SetupWatcher } from './watch.js';

/** How long a start waits for slow peers before it goes on without them. */
const START_GRACE = 3 * SECOND;

/** How often quiet checks are stored. It is half the life of a block, so that the stored blocks do not expire. */
const SAVE_GATHERED_EVERY = 3 * HOUR;

/** A value that changes when a source has news, but not when its block is only renewed. */
function newsStampOf({ latest, source }: SourceState): unknown {
  const content = latest?.content;
  return source.kind === 'page' ? ownBlockOf(content)?.modified : (content?.feed ?? content);
}

/** A node that runs by itself: it checks its sources, serves the result, and reloads its files when they are edited. */
export class Daemon {
  readonly #publisher: Publisher;
  readonly #notifier: Notifier;
  readonly #scheduler: Scheduler;
  readonly #subscriber: Subscriber;
  readonly #pingTargets = new PingTargets();
  readonly #room: WaitingRoom;
  readonly #requestListener: RequestListener;
  readonly #admin: AdminListener;
  readonly #reloading: Job;
  /** The peers that have not answered since the start. */
  readonly #awaitedPeers: Set<SourceState>;
  #peersAnswered: Promise<void> = Promise.resolve();
  #onPeersAnswered = () => {};
  #isEdited = false;
  /** Why the last edit of the files was refused, if it was. */
  #refusal: Text | undefined;
  #server: Server | undefined;
  /** The functions that undo what `#start` set up. */
  readonly #cleanups: (() => void)[] = [];
  /** Queued changes to the sources. The reload job runs them, so that none overlaps a reload. */
  readonly #changes: (() => Promise<void>)[] = [];

  private constructor(
    readonly node: AntennaNode,
    private readonly watcher: SetupWatcher,
    readonly log: Logger,
  ) {
    const metrics = new Metrics();
    this.#awaitedPeers = new Set(node.states.active.filter(({ own }) => !own));
    this.#publisher = new Publisher(node, log, metrics, () => this.#scheduler.checkUncoveredPages());
    this.#notifier = new Notifier(node, log);
    this.#scheduler = new Scheduler(node, {
      // A peer's block may spare a page its request, so at the start pages wait for the peers.
      ready: async ({ source }) => (source.kind === 'page' ? this.#peersAnswered : undefined),
      onOutcome: (state, outcome) => this.#onOutcome(state, outcome),
    });
    this.#subscriber = new Subscriber(node, log);
    this.#reloading = new Job(
      () => this.#reload(),
      (error) => this.#refuseEdit(error),
    );
    this.#admin = new AdminListener(this);
    this.#room = new WaitingRoom(node.site);
    this.#requestListener = createApp({
      site: node.site,
      room: this.#room,
      cors: () => node.setup.settings.cors,
      push: this.#pushHandlers(),
      metrics: () => metrics.render(node.status(), this.#room.size),
      onError: (err) => log.error({ err }, `a request failed: ${describeError(err)}`),
    }).callback();
  }

  /** Resolves once the daemon listens. */
  static async start(file: string, createLog: (level: string) => Logger | Promise<Logger>): Promise<Daemon> {
    const watcher = new SetupWatcher(file);
    const setup = await watcher.load();
    const log = await createLog(setup.settings.log);
    const node = await AntennaNode.open(
      setup,
      (fault) => log.error(fault),
      (warning) => log.warn(warning),
    );
    const daemon = new Daemon(node, watcher, log);
    for (const warning of charsetWarnings(setup.settings)) log.warn(warning);
    for (const { restoreWarning } of node.states.all) if (restoreWarning) log.warn(restoreWarning);
    try {
      await daemon.#start();
      await daemon.#admin.update();
      return daemon;
    } catch (error) {
      await daemon.stop();
      throw error;
    }
  }

  get address(): string | undefined {
    return this.#server && listeningUrl(this.#server);
  }

  /** Reads the files again. Resolves when they are in force, or have been refused. */
  reload(): Promise<void> {
    this.#isEdited = true;
    this.#reloading.trigger();
    return this.#reloading.idle();
  }

  handle(): NodeHandle {
    const { node } = this;
    const applyEdits: NodeHandle['applyEdits'] = async (sources = []) => ({
      isRunning: true,
      checks: await this.#applyAndCheck(sources.map(({ id }) => id)),
    });
    return { settings: node.setup.settings, isRemote: true, read: async (callback) => callback(node), applyEdits };
  }

  /** Checks some sources now, or all, and resolves when the result is published. */
  async refresh(choice?: string, accept = false): Promise<CheckReport[]> {
    await this.#reloadIfEdited();
    const all = statesOf(this.node);
    const sources = all.map(({ source }) => source);
    const chosen = new Set(choice === undefined ? sources : sourcesNamed(choice, this.node.setup.settings, sources));
    if (choice !== undefined && chosen.size === 0) throw new UsageError(msg('not-followed', { choice }));
    const states = all.filter(({ source }) => chosen.has(source));
    if (accept) for (const state of states) state.health = withStandInAccepted(state.health);
    const before = states.map(newsStampOf);
    const checked = await Promise.all(states.map((state) => this.#scheduler.checkNow(state)));
    await this.#publisher.idle();
    return checked.map((state, index) =>
      reportOf(this.node, state, newsStampOf(state) === before[index] ? 'unchanged' : 'changed'),
    );
  }

  async stop(): Promise<void> {
    this.watcher.stop();
    for (const stop of this.#cleanups) stop();
    this.node.interrupt();
    this.#room.close();
    this.#onPeersAnswered();
    await Promise.all([this.#reloading.stop(), this.#admin.stop()]);
    await Promise.all([
      this.#scheduler.stop(),
      this.#publisher.stop(),
      this.#notifier.stop(),
      this.#subscriber.stop(),
      this.#server && stopListening(this.#server),
    ]);
    this.node.close();
  }

  async #start(): Promise<void> {
    this.#cleanups.push(lockFolder(this.node.setup.settings.data, 'serving'));
    const pruning = setInterval(() => void this.node.prune(), HOUR);
    const saving = setInterval(() => this.node.store.saveGathered(), SAVE_GATHERED_EVERY);
    this.watcher.start(() => this.reload());
    this.#cleanups.push(
      () => clearInterval(pruning),
      () => clearInterval(saving),
      // Our own blocks are rebuilt, so that none keeps a date from a clock that ran ahead.
      onClockStep(() => void this.#queueChange(async () => this.node.states.invalidate(({ own }) => own))),
      answerRequests(
        this.node.store.requests,
        (request) => this.#answerCommand(request),
        (error) => this.log.error(`a command's request failed: ${describeError(error)}`),
      ),
    );
    // What is stored is published before anything is fetched.
    this.#publisher.rebuild();
    await this.#publisher.idle();
    if (this.node.site.isReady) await this.#listen(this.node.setup);
    await this.#notifier.update();
    this.#notifier.retry();

    const grace = sleep(START_GRACE, undefined, { ref: false });
    const answered = new Promise<void>((resolve) => {
      this.#onPeersAnswered = resolve;
    });
    if (this.#awaitedPeers.size > 0) this.#peersAnswered = Promise.race([answered, grace]);
    this.#scheduler.update();
    if (this.#server) return;
    // With nothing to show yet, a port that answers 503 is still better than a start that seems to hang.
    await Promise.race([this.#publisher.ready, grace]);
    await this.#listen(this.node.setup);
  }

  async #listen({ settings }: NodeSetup): Promise<void> {
    const old = this.#server;
    this.#server = await listen(this.#requestListener, settings.listen);
    this.log.info({ address: this.address }, `listening on ${this.address}`);
    // A hub calls back to verify a subscription, so we subscribe only once we listen.
    this.#subscriber.update();
    if (old) await stopListening(old);
  }

  #pushHandlers(): PushHandlers {
    return {
      isOn: () => this.node.setup.settings.push,
      onPing: (addresses) => {
        const ids = addresses.flatMap((address) => [...this.#pingTargets.idsFor(address, this.node.states.active)]);
        if (ids.length === 0) this.log.debug(`a ping names nothing that we follow: ${addresses.map(quote).join(', ')}`);
        // A ping may name a source twice, by its site and by its feed.
        for (const id of new Set(ids)) this.#scheduler.ping(id);
      },
      confirm: (token, query) => this.#subscriber.confirm(token, query),
      onDelivery: (token) => {
        const id = this.#subscriber.sourceOf(token);
        if (id !== undefined) this.#scheduler.ping(id);
        return id !== undefined;
      },
    };
  }

  #answerCommand(request: NodeRequest): Promise<unknown> {
    if (request.action === 'status') return this.#prepareStatus();
    if (request.action === 'takeUp') return this.#applyAndCheck(request.check);
    if (request.action === 'refresh') return this.refresh(request.address, request.accept);
    if (request.action === 'login') return this.#reloadIfEdited().then(() => this.#admin.loginLink());
    return this.#queueChange(() => this.node.forget(request.ids));
  }

  /** Updates the store for `hinad status` to read. Returns the ids of the peers that hold our request. */
  async #prepareStatus(): Promise<string[]> {
    this.node.store.saveGathered();
    return this.node.states.all.filter(({ isListening }) => isListening).map(({ source }) => source.id);
  }

  async #applyAndCheck(ids: readonly string[]): Promise<CheckReport[]> {
    await this.#reloadIfEdited();
    if (this.#refusal) throw new NotInForce(msg('not-in-force', { reason: this.#refusal }));
    const states = statesOf(this.node).filter(({ source }) => ids.includes(source.id));
    const checked = await Promise.all(states.map((state) => withCheckTimeout(this.#scheduler.checkOnce(state))));
    await this.#publisher.idle();
    return states.map((state, index) =>
      reportOf(this.node, checked[index] ?? state, checked[index] ? 'unchanged' : 'slow'),
    );
  }

  /** A command may arrive after an edit but before the watcher has noticed it. */
  async #reloadIfEdited(): Promise<void> {
    await ((await this.watcher.hasChanged()) ? this.reload() : this.#reloading.idle());
  }

  #queueChange(work: () => Promise<void>): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#changes.push(() => work().then(resolve, reject));
      this.#reloading.trigger();
    });
  }

  #onOutcome(state: SourceState, outcome: Outcome): void {
    logOutcome(this.log, state, outcome);
    this.#publisher.noteOutcome(state, outcome);
    if (outcome.result === 'changed' && state.latest?.content.subscriptions) this.#reloading.trigger();
    if (outcome.result === 'changed' && state.source.kind === 'feed') {
      this.#pingTargets.invalidate();
      if (this.#server) this.#subscriber.update();
    }
    if (this.#awaitedPeers.delete(state) && this.#awaitedPeers.size === 0)
      void this.#publisher.idle().then(this.#onPeersAnswered);
  }

  /** Applies edited files, queued changes, and the new members of live subscription lists. */
  async #reload(): Promise<void> {
    try {
      if (this.#isEdited) await this.#applyEdits();
    } catch (error) {
      this.#refuseEdit(error);
    }
    for (const change of this.#changes.splice(0)) await change();
    await this.node.apply(this.node.setup);
    void this.#notifier.update();
    this.#scheduler.update();
    if (this.#server) this.#subscriber.update();
    this.#publisher.rebuild();
  }

  async #applyEdits(): Promise<void> {
    this.#isEdited = false;
    const [before, setup] = [this.node.setup.settings, await this.watcher.load()];
    if (setup.settings.data !== before.data) this.log.warn('a new data folder takes effect at the next start');
    for (const warning of charsetWarnings(setup.settings)) this.log.warn(warning);
    await this.node.apply(setup);
    this.#refusal = undefined;
    this.node.faults.delete('edit');
    this.#notifier.retry();
    this.#subscriber.retry();
    this.log.level = setup.settings.log;
    this.log.info('the settings and trust lists were read again');
    if (this.#server && !isDeepStrictEqual(setup.settings.listen, before.listen)) {
      await this.#listen(setup).catch((error) => this.log.error(`${describeError(error)}; still on ${this.address}`));
    }
    await this.#admin.update();
  }

  #refuseEdit(error: unknown): void {
    if (isAbort(error)) return;
    this.#refusal = causeOf(error);
    this.log.error(`${describeError(error)} (the last good version stays in use)`);
    this.node.faults.set('edit', msg('edit-refused'));
  }
}
