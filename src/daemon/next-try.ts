// When to check a source next, and how long to ask a peer to hold a request.
import { MINUTE, SECOND } from '../base/units.js';
import { backoff, type Plan, waitAfterFailures } from '../model/schedule.js';
import type { Outcome } from '../node/source-state.js';

/** A peer that has no room for our request, or whose proxy allows no wait at all, is asked again within this time. */
const MAX_BUSY_BACKOFF = 30 * SECOND;
/** A peer that stops holding requests with no reason may only have restarted, so it is retried after these waits. */
const HOLD_RETRIES = [2 * SECOND, MINUTE, 10 * MINUTE];

/** The shortest and the usual time for which a peer is asked to hold a request. Most proxies allow a minute. */
const [MIN_WAIT, USUAL_WAIT] = [SECOND, 50 * SECOND];
/** A shortened wait doubles after this many good responses, by the number of cuts so far. One cut may be a restart. */
const ANSWERS_TO_LENGTHEN = [3, 20, 200];

/** A peer that holds requests is read at most once a second, or this often while it answers with deltas. */
const DELTA_GAP = SECOND / 5;

interface Attempt {
  startedAt: number;
  plan: Plan;
  isPeer: boolean;
  /** How it has handled held requests so far, if it was asked to hold this one. */
  holds?: HoldRecord;
}

/** What a peer did with our last held request, and how many times in a row it has done so. */
export interface HoldRecord {
  last: Outcome['hold'];
  times: number;
  /** How long we will ask it to hold the next request. */
  wait: number;
  /** How many requests were cut short, as by a proxy, since one was last held for the usual time. */
  cuts: number;
}

/** Adds a check that lasted `took` to the record. A record starts with an offer to hold, and a failure ends it. */
export function holdsAfter(before: HoldRecord | undefined, outcome: Outcome, took = 0): HoldRecord | undefined {
  const { result, hold } = outcome;
  if (result === 'failed' || !(before || hold)) return undefined;
  const times = before && before.last === hold ? before.times + 1 : 1;
  const { wait = USUAL_WAIT, cuts = 0 } = before ?? {};
  if (hold === 'cut') return { last: hold, times, wait: Math.max(Math.min(took, wait) / 2, MIN_WAIT), cuts: cuts + 1 };
  const isDue = times % (ANSWERS_TO_LENGTHEN.slice(0, cuts).at(-1) ?? 1) === 0;
  return {
    last: hold,
    times,
    wait: Math.min(isDue ? wait * 2 : wait, USUAL_WAIT),
    cuts: took >= USUAL_WAIT ? 0 : cuts,
  };
}

export function nextTryAfter(
  { startedAt, plan, isPeer, holds }: Attempt,
  outcome: Outcome,
  failures: number,
  now = Date.now(),
): number {
  const { notBefore = 0, dueBy = Number.POSITIVE_INFINITY } = outcome;
  if (outcome.result === 'failed') return Math.max(now + waitAfterFailures(failures, plan, isPeer), notBefore);
  if (outcome.hold === 'offered') return startedAt + (outcome.tookDelta ? DELTA_GAP : SECOND);
  const times = holdsAfter(holds, outcome)?.times;
  if (times === undefined) return Math.max(Math.min(plan.next, dueBy), notBefore);
  if (outcome.hold === 'cut' && holds?.wait !== MIN_WAIT) return startedAt + SECOND;
  const pause = outcome.hold ? backoff(times, MAX_BUSY_BACKOFF) : HOLD_RETRIES[times - 1];
  return Math.max(startedAt + SECOND, pause === undefined ? plan.next : Math.min(plan.next, now + pause));
}
