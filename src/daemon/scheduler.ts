import { stepMeter } from '../base/clock-steps.js';
import { MINUTE } from '../base/units.js';
import { hasCredentials } from '../model/credentials.js';
import { AUTO, type Plan } from '../model/schedule.js';
import type { Source } from '../model/source.js';
import type { AntennaNode } from '../node/node.js';
import type { Outcome, SourceState } from '../node/source-state.js';
import { sparingPeerOf } from '../node/spared.js';
import { setAlarm } from './alarms.js';
import { type HoldRecord, holdsAfter, nextTryAfter } from './timing.js';

/** The least time between two checks of one source that pings bring about. */
const PING_GAP = MINUTE;

/** A stranger must not make us run a program, or use a password. */
function mayBePinged(source: Source): boolean {
  if (source.kind === 'peer' || hasCredentials(source)) return false;
  return source.kind === 'feed' || !(source.command || source.method === 'remote');
}

export interface SchedulerHooks {
  /** Resolves when a source may have its first check. */
  ready(state: SourceState): Promise<void>;
  onOutcome(state: SourceState, outcome: Outcome): void;
}

/** One loop for each source: check, sleep, check. So no source waits for another, and none is checked twice at once. */
export class Scheduler {
  readonly #byId = new Map<string, Loop>();
  readonly #hooks: SchedulerHooks;
  /** By id: those who wait for a check that they asked for. */
  readonly #asked = new Map<string, ((state: SourceState) => void)[]>();

  constructor(
    private readonly node: AntennaNode,
    { ready, onOutcome }: SchedulerHooks,
  ) {
    this.#hooks = {
      ready,
      onOutcome: (state, outcome) => {
        onOutcome(state, outcome);
        this.#answer(state);
      },
    };
  }

  /** Starts and stops loops to match the node's sources. */
  update(): void {
    const current = new Map(this.node.states.active.map((state) => [state.source.id, state]));
    for (const [id, loop] of this.#byId) {
      if (current.get(id) !== loop.state) loop.stop();
      if (current.has(id)) continue;
      this.#byId.delete(id);
      this.#answer(loop.state);
    }
    for (const [id, state] of current) {
      if (this.#byId.get(id)?.state !== state) this.#follow(state);
    }
  }

  /** Checks a source at once, in place of any check under way. Resolves to its state afterwards. */
  checkNow(state: SourceState): Promise<SourceState> {
    return this.#outcomeOf(state, () => true);
  }

  /** The same, unless a check under its present settings has begun. Two in a row could make news of a counter. */
  checkOnce(state: SourceState): Promise<SourceState> {
    const isChecked = this.#byId.get(state.source.id)?.firstCheck === 'done';
    return isChecked ? Promise.resolve(state) : this.#outcomeOf(state, ({ firstCheck }) => firstCheck === 'waiting');
  }

  /** Has a source checked beside its schedule: now, or a minute after the last check that a ping brought. */
  ping(id: string): void {
    this.#byId.get(id)?.ping();
  }

  /** Checks the pages that were left to a peer whose block no longer wins, as after an unlink. They would vanish. */
  takeBackPages(): void {
    for (const loop of this.#byId.values()) {
      const { state } = loop;
      const isOurs = state.source.kind === 'page' && state.source.method !== 'remote';
      if (isOurs && state.isSpared && !sparingPeerOf(state, this.node.edition)) loop.hurry();
    }
  }

  #outcomeOf(state: SourceState, needsCheck: (loop: Loop) => boolean): Promise<SourceState> {
    const { id } = state.source;
    const loop = this.#byId.get(id);
    if (!loop) return Promise.resolve(state);
    return new Promise((resolve) => {
      this.#asked.set(id, [...(this.#asked.get(id) ?? []), resolve]);
      if (!needsCheck(loop)) return;
      loop.stop();
      this.#follow(loop.state);
    });
  }

  #follow(state: SourceState): void {
    const { id } = state.source;
    state.isAskedFor = this.#asked.has(id);
    this.#byId.set(id, new Loop(state, this.node, this.#hooks, this.#byId.get(id)));
  }

  #answer(state: SourceState): void {
    state.isAskedFor = false;
    for (const resolve of this.#asked.get(state.source.id) ?? []) resolve(state);
    this.#asked.delete(state.source.id);
  }

  async stop(): Promise<void> {
    const loops = [...this.#byId.values()];
    for (const loop of loops) loop.stop();
    await Promise.all(loops.map(({ work }) => work));
    for (const { state } of loops) this.#answer(state);
  }
}

/** Between checks it holds only an alarm. A suspended function with an abort signal would take 2 KB for each source. */
class Loop {
  /** Its start, or its latest check. */
  work: Promise<void>;
  firstCheck: 'waiting' | 'begun' | 'done' = 'waiting';
  readonly #clockStep = stepMeter();
  #due = 0;
  #holds: HoldRecord | undefined;
  /** A ping waits for its check, which may start at `notBefore`. */
  readonly #ping: { isWaiting: boolean; notBefore: number };
  #isHurried = false;
  #isAsleep = false;
  #isStopped = false;
  /** Calls off the present sleep or check. */
  #cancel: (() => void) | undefined;

  /** `before` followed the same source under other settings. */
  constructor(
    readonly state: SourceState,
    private readonly node: AntennaNode,
    private readonly hooks: SchedulerHooks,
    before: Loop | undefined,
  ) {
    this.#ping = before ? before.#ping : { isWaiting: false, notBefore: 0 };
    this.work = this.#start(before);
  }

  /** A check that is under way may have come too soon for the news, so the ping waits for one of its own. */
  ping(): void {
    if (this.#ping.isWaiting || !mayBePinged(this.state.source)) return;
    this.#ping.isWaiting = true;
    this.#wake();
  }

  /** Makes the scheduled check due now. */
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
    // An edit of a source's settings needs no fetch, unless it may be the cure for a failure.
    const isSettled =
      before && state.latest && state.health.failures === 0 && before.state.source.location === state.source.location;
    // A step of the clock during the start has no wait to shorten.
    this.#clockStep();
    if (isSettled && !state.isAskedFor) this.#due = Math.min(before.state.health.nextTry ?? 0, this.#nextCheck());
    else if (!state.isAskedFor) this.#due = Math.max(state.restsUntil, state.freshUntil);
    this.#sleepOrCheck();
  }

  #sleepOrCheck(): void {
    if (this.#isStopped) return;
    const [{ health }, back] = [this.state, this.#setBack()];
    this.#due = this.#isHurried && this.state.isSpared ? 0 : this.#due - back;
    this.#isHurried = false;
    this.#ping.notBefore = Math.min(this.#ping.notBefore, Date.now() + PING_GAP);
    // Cron text may name an earlier time by the new clock. A back-off does not go by the schedule.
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
    // The scheduled check keeps its time, or a stream of pings would leave none to learn the page's noise from.
    if (isPinged && state.health.failures === 0) attempt.plan.next = Math.min(attempt.plan.next, this.#due);
    const nextTry = (outcome: Outcome, failures: number) => {
      const back = this.#setBack();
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
      // The loop that takes this one's place makes the check again.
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

  /** A wait keeps its length when the clock is set back. When it is set forward, what is overdue runs. */
  #setBack(): number {
    return Math.max(-this.#clockStep(), 0);
  }
}
