import { MINUTE, SECOND } from '../base/units.js';
import type { Backlog } from '../model/notice.js';

/** A burst ends after this long without a notice. Its first notice never waits longer than the limit. */
const [BURST_GAP, BURST_LIMIT] = [3 * SECOND, 7 * SECOND];
const [FIRST_RETRY, LAST_RETRY] = [2 * SECOND, 30 * MINUTE];

interface Occasion {
  now: number;
  /** The node has just started or been edited, so it skips the wait for a burst and its own back-off. */
  isStart: boolean;
}

/** When a recipient's waiting notices should be sent. */
export function dueTime(backlog: Backlog, digest: number | undefined, { now, isStart }: Occasion): number {
  const { oldest, newest, failure } = backlog;
  // A time in the future was stored before the clock was set back.
  const after = (time: number, wait: number) => (time > now ? now : time + wait);
  if (failure?.isFinal && !isStart) return Number.POSITIVE_INFINITY;
  if (failure) {
    const backoff = isStart ? 0 : Math.min(FIRST_RETRY * 2 ** (failure.count - 1), LAST_RETRY);
    return after(failure.time, Math.max(backoff, failure.retryAfter ?? 0));
  }
  if (digest !== undefined) return after(oldest, digest);
  return isStart ? now : Math.min(after(newest, BURST_GAP), after(oldest, BURST_LIMIT));
}
