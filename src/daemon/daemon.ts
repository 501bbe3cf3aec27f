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
import { ifSoon, type NodeHandle, NotInForce } from '../manage/handle.js';
import { type CheckReport, reportOf, statesOf } from '../manage/records.js';
import type { NodeRequest } from '../manage/requests.js';
import { withStandInAccepted } from '../manage/stand-in.js';
import { ownBlockOf } from '../model/source.js';
import { AntennaNode } from '../node/node.js';
import type { NodeSetup } from '../node/setup.js';
import type { Outcome, SourceState } from '../node/source-state.js';
import { createApp } from '../server/app.js';
import type { PushDesk } from '../server/push.js';
import { WaitingRoom } from '../server/waiting-room.js';
import { lockFolder } from '../store/lock.js';
import { AdminListener } from './admin-listener.js';
import { onClockStep } from './clock.js';
import { Job } from './job.js';
import { addressOf, listen, stopListening } from './listener.js';
import { logOutcome } from './log.js';
import { Metrics } from './metrics.js';
import { Notifier } from './notifier.js';
import { PingTargets } from './ping-targets.js';
import { Publisher } from './publisher.js';
import { answerRequests } from './request-desk.js';
import { Scheduler } from './scheduler.js';
import { Subscriber } from './subscriber.js';
import { SetupWatcher } from './watch.js';

/** How long a start waits for slow peers before it goes on without them. */
const START_GRACE = 3 * SECOND;

/** How long quiet checks stay unwritten. It is half the life of a block, so the stored ones do not expire. */
const GATHER_FOR = 3 * HOUR;

/** What a source says, as a value that stays the same when its block is only renewed. */
function sayingOf({ latest, source }: SourceState): unknown {
  const content = latest?.content;
  return source.kind === 'page' ? ownBlockOf(content)?.modified : (content?.feed ?? content);
}

/** A node that runs by itself: it follows its sources, serves the result, and takes edits of its files. */
export class Daemon {
  readonly #publisher: Publisher;
  readonly #notifier: Notifier;
  readonly #scheduler: Scheduler;
  readonly #subscriber: Subscriber;
  readonly #pingTargets = new PingTargets();
  readonly #room: WaitingRoom;
  readonly #handler: RequestListener;
  readonly #admin: AdminListener;
  readonly #reloading: Job;
  /** The peers that have not answered since the start. */
  readonly #awaited: Set<SourceState>;
  #peersHeard: Promise<void> = Promise.resolve();
  #onPeersHeard = () => {};
  #isEdited = false;
  /** Why the files, as they were last read, are not in force. */
  #refusal: Text | undefined;
  #server: Server | undefined;
  /** Each ends something that the start set going. */
  readonly #stops: (() => void)[] = [];
  /** Work that changes the sources. It is done in turn with edits. */
  readonly #changes: (() => Promise<void>)[] = [];

  private constructor(
    readonly node: AntennaNode,
    private readonly watcher: SetupWatcher,
    readonly log: Logger,
  ) {
    const metrics = new Metrics();
    this.#awaited = new Set(node.states.active.filter(({ own }) => !own));
    this.#publisher = new Publisher(node, log, metrics, () => this.#scheduler.takeBackPages());
    this.#notifier = new Notifier(node, log);
    this.#scheduler = new Scheduler(node, {
      // A peer's block may spare a page our visit, so at the start pages wait for the peers.
      ready: async ({ source }) => (source.kind === 'page' ? this.#peersHeard : undefined),
      onOutcome: (state, outcome) => this.#noteOutcome(state, outcome),
    });
    this.#subscriber = new Subscriber(node, log);
    this.#reloading = new Job(
      () => this.#reload(),
      (error) => this.#refuseEdit(error),
    );
    this.#admin = new AdminListener(this);
    this.#room = new WaitingRoom(node.site);
    this.#handler = createApp({
      site: node.site,
      room: this.#room,
      cors: () => node.setup.settings.cors,
      push: this.#pushDesk(),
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
    return this.#server && addressOf(this.#server);
  }

  /** Resolves when the files have been read again, and what they say is in use or has been refused. */
  reload(): Promise<void> {
    this.#isEdited = true;
    this.#reloading.ask();
    return this.#reloading.idle();
  }

  handle(): NodeHandle {
    const { node } = this;
    const takeUp: NodeHandle['takeUp'] = async (sources = []) => ({
      isRunning: true,
      checks: await this.#takeUp(sources.map(({ id }) => id)),
    });
    return { settings: node.setup.settings, isRemote: true, look: async (look) => look(node), takeUp };
  }

  /** Checks some sources now, or all, and resolves when the result is published. */
  async refresh(choice?: string, accept = false): Promise<CheckReport[]> {
    await this.#takeFreshEdits();
    const all = statesOf(this.node);
    const sources = all.map(({ source }) => source);
    const chosen = new Set(choice === undefined ? sources : sourcesNamed(choice, this.node.setup.settings, sources));
    if (choice !== undefined && chosen.size === 0) throw new UsageError(msg('not-followed', { choice }));
    const states = all.filter(({ source }) => chosen.has(source));
    if (accept) for (const state of states) state.health = withStandInAccepted(state.health);
    const before = states.map(sayingOf);
    const checked = await Promise.all(states.map((state) => this.#scheduler.checkNow(state)));
    await this.#publisher.idle();
    return checked.map((state, index) =>
      reportOf(this.node, state, sayingOf(state) === before[index] ? 'unchanged' : 'changed'),
    );
  }

  async stop(): Promise<void> {
    this.watcher.stop();
    for (const stop of this.#stops) stop();
    this.node.interrupt();
    this.#room.close();
    this.#onPeersHeard();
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
    const pruning = setInterval(() => void this.node.prune(), HOUR);
    const saving = setInterval(() => this.node.store.saveGathered(), GATHER_FOR);
    this.watcher.start(() => this.reload());
    this.#stops.push(
      lockFolder(this.node.setup.settings.data, 'serving'),
      () => clearInterval(pruning),
      () => clearInterval(saving),
      // Our own blocks are made again, so that none is dated by a clock that was ahead.
      onClockStep(() => void this.#change(async () => this.node.states.invalidate(({ own }) => own))),
      answerRequests(
        this.node.store.requests,
        (request) => this.#handle(request),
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
    const heard = new Promise<void>((resolve) => {
      this.#onPeersHeard = resolve;
    });
    if (this.#awaited.size > 0) this.#peersHeard = Promise.race([heard, grace]);
    this.#scheduler.update();
    if (this.#server) return;
    // With nothing to show yet, a port that answers 503 is still better than a start that seems to hang.
    await Promise.race([this.#publisher.ready, grace]);
    await this.#listen(this.node.setup);
  }

  async #listen({ settings }: NodeSetup): Promise<void> {
    const old = this.#server;
    this.#server = await listen(this.#handler, settings.listen);
    this.log.info({ address: this.address }, `listening on ${this.address}`);
    // A hub calls back, so it is asked only now.
    this.#subscriber.update();
    if (old) await stopListening(old);
  }

  #pushDesk(): PushDesk {
    return {
      isOn: () => this.node.setup.settings.push,
      ping: (addresses) => {
        const ids = addresses.flatMap((address) => [...this.#pingTargets.idsFor(address, this.node.states.active)]);
        if (ids.length === 0) this.log.debug(`a ping names nothing that we follow: ${addresses.map(quote).join(', ')}`);
        // A ping may name a source twice, by its site and by its feed.
        for (const id of new Set(ids)) this.#scheduler.ping(id);
      },
      confirm: (token, query) => this.#subscriber.confirm(token, query),
      takeDelivery: (token) => {
        const id = this.#subscriber.sourceOf(token);
        if (id !== undefined) this.#scheduler.ping(id);
        return id !== undefined;
      },
    };
  }

  #handle(request: NodeRequest): Promise<unknown> {
    if (request.action === 'status') return this.#prepareStatus();
    if (request.action === 'takeUp') return this.#takeUp(request.check);
    if (request.action === 'refresh') return this.refresh(request.address, request.accept);
    if (request.action === 'login') return this.#takeFreshEdits().then(() => this.#admin.loginLink());
    return this.#change(() => this.node.forget(request.ids));
  }

  /** `hinad status` reads the store. This brings that up to date, and gives the ids of the peers that we listen to. */
  async #prepareStatus(): Promise<string[]> {
    this.node.store.saveGathered();
    return this.node.states.all.filter(({ isListening }) => isListening).map(({ source }) => source.id);
  }

  async #takeUp(ids: readonly string[]): Promise<CheckReport[]> {
    await this.#takeFreshEdits();
    if (this.#refusal) throw new NotInForce(msg('not-in-force', { reason: this.#refusal }));
    const states = statesOf(this.node).filter(({ source }) => ids.includes(source.id));
    const checked = await Promise.all(states.map((state) => ifSoon(this.#scheduler.checkOnce(state))));
    await this.#publisher.idle();
    return states.map((state, index) =>
      reportOf(this.node, checked[index] ?? state, checked[index] ? 'unchanged' : 'slow'),
    );
  }

  /** A command may follow an edit sooner than the watcher does. */
  async #takeFreshEdits(): Promise<void> {
    await ((await this.watcher.hasChanged()) ? this.reload() : this.#reloading.idle());
  }

  #change(work: () => Promise<void>): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#changes.push(() => work().then(resolve, reject));
      this.#reloading.ask();
    });
  }

  #noteOutcome(state: SourceState, outcome: Outcome): void {
    logOutcome(this.log, state, outcome);
    this.#publisher.noteOutcome(state, outcome);
    if (outcome.result === 'changed' && state.latest?.content.subscriptions) this.#reloading.ask();
    if (outcome.result === 'changed' && state.source.kind === 'feed') {
      this.#pingTargets.invalidate();
      if (this.#server) this.#subscriber.update();
    }
    if (this.#awaited.delete(state) && this.#awaited.size === 0) void this.#publisher.idle().then(this.#onPeersHeard);
  }

  /** Takes up edited files, or else the new members of a live subscription list. */
  async #reload(): Promise<void> {
    try {
      if (this.#isEdited) await this.#takeEdits();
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

  async #takeEdits(): Promise<void> {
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
    if (error instanceof Error && error.name === 'AbortError') return;
    this.#refusal = causeOf(error);
    this.log.error(`${describeError(error)} (the last good version stays in use)`);
    this.node.faults.set('edit', msg('edit-refused'));
  }
}
