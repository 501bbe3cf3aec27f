import { stepMeter } from '../base/clock-steps.js';
import { AUTO, type Plan, planAfterNow } from '../model/schedule.js';
import type { AntennaNode } from '../node/node.js';
import type { Outcome, SourceState } from '../node/source-state.js';
import { setAlarm } from './alarms.js';
import { type HoldRecord, holdsAfter, nextTryAfter } from './timing.js';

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
    this.work = this.#start(before);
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
    // An edit of a source's settings needs no fetch, unless it may be the cure for a failure.
    const isSettled =
      before && state.latest && state.health.failures === 0 && before.state.source.location === state.source.location;
    // A step of the clock during the start has no wait to shorten.
    this.#clockStep();
    if (isSettled && !state.isAskedFor) this.#due = Math.min(before.state.health.nextTry ?? 0, this.#plan().next);
    else if (!state.isAskedFor) this.#due = state.restsUntil;
    this.#sleepOrCheck();
  }

  #sleepOrCheck(): void {
    if (this.#isStopped) return;
    const [{ health }, back] = [this.state, this.#setBack()];
    this.#due -= back;
    // Cron text may name an earlier time by the new clock. A back-off does not go by the schedule.
    if (back > 0 && health.failures === 0) this.#due = Math.min(this.#due, this.#plan().next);
    if (this.#due > 0) health.nextTry = this.#due;
    if (Date.now() < this.#due) this.#cancel = setAlarm(this.#due, () => this.#sleepOrCheck());
    else this.work = this.#check();
  }

  async #check(): Promise<void> {
    const [{ state }, controller] = [this, new AbortController()];
    this.#cancel = () => controller.abort();
    if (this.firstCheck === 'waiting') this.firstCheck = 'begun';
    const attempt = { startedAt: Date.now(), plan: this.#plan(), isPeer: !state.own, holds: this.#holds };
    const nextTry = (outcome: Outcome, failures: number) => {
      const back = this.#setBack();
      if (back > 0) Object.assign(attempt, { startedAt: attempt.startedAt - back, plan: this.#plan() });
      return nextTryAfter(attempt, outcome, failures);
    };
    try {
      const wait = this.#holds?.wait ?? 0;
      state.isListening = wait > 0;
      const outcome = await this.node.check(state, { plan: attempt.plan, wait, signal: controller.signal, nextTry });
      this.firstCheck = 'done';
      state.isListening = outcome.hold === 'offered';
      this.hooks.onOutcome(state, outcome);
      this.#due = state.health.nextTry ?? attempt.plan.next;
      // A change may have shortened an `auto` schedule.
      if (outcome.result === 'changed' && state.source.schedule === AUTO)
        this.#due = Math.min(this.#due, this.#plan().next);
      this.#holds = holdsAfter(this.#holds, outcome, Date.now() - attempt.startedAt);
    } catch (error) {
      if (!this.#isStopped) throw error;
    }
    this.#sleepOrCheck();
  }

  #plan(): Plan {
    const { source, latest } = this.state;
    return planAfterNow(source.schedule, this.node.setup.settings.node.timezone, latest?.content.changeTimes);
  }

  /** A wait keeps its length when the clock is set back. When it is set forward, what is overdue runs. */
  #setBack(): number {
    return Math.max(-this.#clockStep(), 0);
  }
}
