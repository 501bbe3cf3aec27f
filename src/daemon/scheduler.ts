import { stepMeter } from '../base/clock-steps.js';
import { MINUTE } from '../base/units.js';
import { hasCredentials } from '../model/credentials.js';
import { AUTO, type Plan } from '../model/schedule.js';
import type { Source } from '../model/source.js';
import type { AntennaNode } from '../node/node.js';
import type { Outcome, SourceState } from '../node/source-state.js';
import { setAlarm } from './alarms.js';
import { type HoldRecord, holdsAfter, nextTryAfter } from './next-try.js';

/** The least time between two checks of one source that are caused by pings. */
const PING_GAP = MINUTE;

/** A stranger must not make us run a program, or use a password. */
function mayBePinged(source: Source): boolean {
  if (source.kind === 'peer' || hasCredentials(source)) return false;
  return source.kind === 'feed' || !(source.command || source.method === 'remote');
}

interface SchedulerHooks {
  /** Resolves when a source may have its first check. */
  ready(state: SourceState): Promise<void>;
  onOutcome(state: SourceState, outcome: Outcome): void;
}

/** Runs one loop of checks and sleeps for each source, so no source waits for another or is checked twice at once. */
export class Scheduler {
  readonly #loops = new Map<string, Loop>();
  readonly #hooks: SchedulerHooks;
  /** By source id: the callbacks that wait for a check that the operator asked for. */
  readonly #waiters = new Map<string, ((state: SourceState) => void)[]>();
  /** The ids of the pages that are spared for now, but that we would check if the peer's block went. */
  readonly #spared = new Set<string>();

  constructor(
    private readonly node: AntennaNode,
    { ready, onOutcome }: SchedulerHooks,
  ) {
    this.#hooks = {
      ready,
      onOutcome: (state, outcome) => {
        onOutcome(state, outcome);
        this.#trackSpared(state.source.id);
        this.#resolveWaiters(state);
      },
    };
  }

  /** Starts and stops loops to match the node's sources. */
  update(): void {
    const current = new Map(this.node.states.active.map((state) => [state.source.id, state]));
    for (const [id, loop] of this.#loops) {
      if (current.get(id) !== loop.state) loop.stop();
      if (current.has(id)) continue;
      this.#loops.delete(id);
      this.#spared.delete(id);
      this.#resolveWaiters(loop.state);
    }
    for (const [id, state] of current) {
      if (this.#loops.get(id)?.state !== state) this.#startLoop(state);
    }
  }

  /** Checks a source at once, aborting any check under way. Resolves to its state afterwards. */
  checkNow(state: SourceState): Promise<SourceState> {
    return this.#awaitCheck(state, () => true);
  }

  /** Makes sure that a source has one check under its current settings. A second could report a hit counter as news. */
  checkOnce(state: SourceState): Promise<SourceState> {
    const isChecked = this.#loops.get(state.source.id)?.firstCheck === 'done';
    return isChecked ? Promise.resolve(state) : this.#awaitCheck(state, ({ firstCheck }) => firstCheck === 'waiting');
  }

  /** Adds a check outside the schedule: now, or a minute after the last check that a ping caused. */
  ping(id: string): void {
    this.#loops.get(id)?.ping();
  }

  /** Checks the spared pages that no peer's block covers any more, as after an unlink. Otherwise they would vanish. */
  checkUncoveredPages(): void {
    for (const id of this.#spared) {
      const loop = this.#loops.get(id);
      if (loop && !loop.state.sparingPeer(this.node.edition)) loop.hurry();
    }
  }

  #trackSpared(id: string): void {
    const state = this.#loops.get(id)?.state;
    if (state?.source.kind === 'page' && state.source.method !== 'remote' && state.isSpared) this.#spared.add(id);
    else this.#spared.delete(id);
  }

  #awaitCheck(state: SourceState, needsCheck: (loop: Loop) => boolean): Promise<SourceState> {
    const { id } = state.source;
    const loop = this.#loops.get(id);
    if (!loop) return Promise.resolve(state);
    return new Promise((resolve) => {
      this.#waiters.set(id, [...(this.#waiters.get(id) ?? []), resolve]);
      if (!needsCheck(loop)) return;
      loop.stop();
      this.#startLoop(loop.state);
    });
  }

  #startLoop(state: SourceState): void {
    const { id } = state.source;
    state.isAskedFor = this.#waiters.has(id);
    this.#loops.set(id, new Loop(state, this.node, this.#hooks, this.#loops.get(id)));
    this.#trackSpared(id);
  }

  #resolveWaiters(state: SourceState): void {
    state.isAskedFor = false;
    for (const resolve of this.#waiters.get(state.source.id) ?? []) resolve(state);
    this.#waiters.delete(state.source.id);
  }

  async stop(): Promise<void> {
    const loops = [...this.#loops.values()];
    for (const loop of loops) loop.stop();
    await Promise.all(loops.map(({ work }) => work));
    for (const { state } of loops) this.#resolveWaiters(state);
  }
}

/** The checks of one source. An async loop with an abort signal would be simpler, but cost 2 KB for each source. */
class Loop {
  /** The promise of its start, or of its latest check. */
  work: Promise<void>;
  firstCheck: 'waiting' | 'begun' | 'done' = 'waiting';
  readonly #clockStep = stepMeter();
  #due = 0;
  #holds: HoldRecord | undefined;
  /** Whether a ping waits for its check, and the earliest time for that check. */
  readonly #ping: { isWaiting: boolean; notBefore: number };
  #isHurried = false;
  #isAsleep = false;
  #isStopped = false;
  /** Cancels the current sleep or check. */
  #cancel: (() => void) | undefined;

  /** `before` is the loop that this one replaces. */
  constructor(
    readonly state: SourceState,
    private readonly node: AntennaNode,
    private readonly hooks: SchedulerHooks,
    before: Loop | undefined,
  ) {
    this.#ping = before ? before.#ping : { isWaiting: false, notBefore: 0 };
    this.work = this.#start(before);
  }

  /** A check that is under way may have started before the change, so a ping always gets a new check. */
  ping(): void {
    if (this.#ping.isWaiting || !mayBePinged(this.state.source)) return;
    this.#ping.isWaiting = true;
    this.#wake();
  }

  /** Makes the scheduled check of a spared page due now. */
  hurry(): void {
    this.#isHurried = true;
    this.#wake();
  }

  #wake(): void {
    if (!this.#isAsleep) return;
    this.#cancel?.();
    this.#sleepOrCheck();
  }

  stop(): void {
    this.#isStopped = true;
    this.state.isListening = false;
    this.#cancel?.();
  }

  async #start(before: Loop | undefined): Promise<void> {
    const { state } = this;
    await before?.work;
    await this.hooks.ready(state);
    this.#ping.isWaiting &&= mayBePinged(state.source);
    // An edit of a source's settings needs no fetch, unless the source is failing and the edit may have fixed it.
    const keepsSchedule =
      before && state.latest && state.health.failures === 0 && before.state.source.location === state.source.location;
    // This discards any step of the clock during the start, since no due time was set yet.
    this.#clockStep();
    if (keepsSchedule && !state.isAskedFor) this.#due = Math.min(before.state.health.nextTry ?? 0, this.#nextCheck());
    else if (!state.isAskedFor) this.#due = Math.max(state.restsUntil, state.freshUntil);
    this.#sleepOrCheck();
  }

  #sleepOrCheck(): void {
    if (this.#isStopped) return;
    const [{ health }, back] = [this.state, this.#clockSetBack()];
    this.#due = this.#isHurried && this.state.isSpared ? 0 : this.#due - back;
    this.#isHurried = false;
    this.#ping.notBefore = Math.min(this.#ping.notBefore, Date.now() + PING_GAP);
    // By the new clock, a cron schedule may be due earlier. A back-off does not follow the schedule.
    if (back > 0 && health.failures === 0) this.#due = Math.min(this.#due, this.#nextCheck());
    if (this.#due > 0) health.nextTry = this.#due;
    const wakeAt = this.#ping.isWaiting ? Math.min(this.#due, this.#ping.notBefore) : this.#due;
    const now = Date.now();
    this.#isAsleep = now < wakeAt;
    if (this.#isAsleep) this.#cancel = setAlarm(wakeAt, () => this.#sleepOrCheck());
    else this.work = this.#check(now < this.#due);
  }

  async #check(isPinged: boolean): Promise<void> {
    const [{ state }, controller] = [this, new AbortController()];
    this.#cancel = () => controller.abort();
    if (this.firstCheck === 'waiting') this.firstCheck = 'begun';
    const attempt = { startedAt: Date.now(), plan: this.#plan(), isPeer: !state.own, holds: this.#holds };
    if (isPinged) Object.assign(this.#ping, { isWaiting: false, notBefore: attempt.startedAt + PING_GAP });
    // The scheduled check keeps its time. Otherwise frequent pings would leave no check to learn the page's noise from.
    if (isPinged && state.health.failures === 0) attempt.plan.next = Math.min(attempt.plan.next, this.#due);
    const nextTry = (outcome: Outcome, failures: number) => {
      const back = this.#clockSetBack();
      if (back > 0) Object.assign(attempt, { startedAt: attempt.startedAt - back, plan: this.#plan() });
      return nextTryAfter(attempt, outcome, failures);
    };
    try {
      const wait = this.#holds?.wait ?? 0;
      state.isListening = wait > 0;
      const outcome = await this.node.check(state, {
        plan: attempt.plan,
        wait,
        signal: controller.signal,
        nextTry,
        isPinged,
      });
      this.firstCheck = 'done';
      state.isListening = outcome.hold === 'offered';
      this.hooks.onOutcome(state, outcome);
      this.#due = state.health.nextTry ?? attempt.plan.next;
      // A change may have shortened an `auto` schedule.
      if (outcome.result === 'changed' && state.source.schedule === AUTO)
        this.#due = Math.min(this.#due, this.#nextCheck());
      this.#holds = holdsAfter(this.#holds, outcome, Date.now() - attempt.startedAt);
    } catch (error) {
      if (!this.#isStopped) throw error;
      // The loop that replaces this one repeats the ping's check.
      if (isPinged) Object.assign(this.#ping, { isWaiting: true, notBefore: 0 });
    }
    this.#sleepOrCheck();
  }

  #plan(): Plan {
    return this.state.planAfter(Date.now(), this.node.setup.settings.node.timezone);
  }

  #nextCheck(): number {
    return Math.max(this.#plan().next, this.state.freshUntil);
  }

  /** How far the clock was set back since the last call. After a step forward, overdue checks simply run. */
  #clockSetBack(): number {
    return Math.max(-this.#clockStep(), 0);
  }
}
