import { planAfterNow } from '../formats/date/schedule.js';
import { SECOND } from '../formats/units.js';
import type { Holding, Outcome } from './holding.js';
import type { AntennaNode } from './node.js';
import { nextTryAfter, sleepUntil } from './timing.js';

/** Under the minute after which most proxies give up on a silent upstream. */
const HOLD_FOR = 50 * SECOND;

interface Follower {
  holding: Holding;
  controller: AbortController;
  done: Promise<void>;
}

export interface FollowerHooks {
  /** Resolves when a source may have its first check. */
  ready(holding: Holding): Promise<void>;
  onOutcome(holding: Holding, outcome: Outcome): void;
}

/** One loop for each source: check, sleep, check. So no source waits for another, and none is checked twice at once. */
export class Followers {
  readonly #byId = new Map<string, Follower>();

  constructor(
    private readonly node: AntennaNode,
    private readonly hooks: FollowerHooks,
  ) {}

  /** Starts and stops loops to match the node's holdings. */
  update(): void {
    const current = new Map(this.node.holdings.all.map((holding) => [holding.source.id, holding]));
    for (const [id, { holding, controller }] of this.#byId) {
      if (current.get(id) !== holding) controller.abort();
      if (!current.has(id)) this.#byId.delete(id);
    }
    for (const [id, holding] of current) {
      const before = this.#byId.get(id);
      if (before?.holding === holding) continue;
      const controller = new AbortController();
      const done = this.#follow(holding, before, controller.signal).catch((error) => {
        if (!controller.signal.aborted) throw error;
      });
      this.#byId.set(id, { holding, controller, done });
    }
  }

  async stop(): Promise<void> {
    const followers = [...this.#byId.values()];
    for (const { controller } of followers) controller.abort();
    await Promise.all(followers.map(({ done }) => done));
  }

  async #follow(holding: Holding, before: Follower | undefined, signal: AbortSignal): Promise<void> {
    const plan = () => planAfterNow(holding.source.schedule, this.node.setup.settings.node.timezone);
    await before?.done;
    await this.hooks.ready(holding);
    // An edit of a source's settings needs no fetch, unless it may be the cure for a failure.
    const isSettled =
      before &&
      holding.reading &&
      holding.health.failures === 0 &&
      before.holding.source.location === holding.source.location;
    let due = isSettled ? Math.min(before.holding.health.nextTry ?? 0, plan().next) : 0;
    let wait = 0;

    for (;;) {
      if (due > 0) holding.health.nextTry = due;
      await sleepUntil(due, signal);
      const attempt = { startedAt: Date.now(), plan: plan(), isPeer: !holding.own };
      const nextTry = (outcome: Outcome, failures: number) => nextTryAfter(attempt, outcome, failures);
      const outcome = await this.node.check(holding, { plan: attempt.plan, wait, signal, nextTry });
      this.hooks.onOutcome(holding, outcome);
      due = holding.health.nextTry ?? attempt.plan.next;
      wait = outcome.hold ? HOLD_FOR : 0;
    }
  }
}
