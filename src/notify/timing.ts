import { MINUTE, SECOND } from '../base/units.js';
import type { Backlog } from '../model/notice.js';

/** A burst is over after this long with no notice, but its first notice waits no longer than the limit. */
const [BURST_GAP, BURST_LIMIT] = [3 * SECOND, 7 * SECOND];
const [FIRST_RETRY, LAST_RETRY] = [2 * SECOND, 30 * MINUTE];

export interface Occasion {
  now: number;
  /** The node has just started or been edited: it waits for no burst and no back-off of its own. */
  isStart: boolean;
}

/** When a recipient's notices are to leave. */
export function dueTime(backlog: Backlog, digest: number | undefined, { now, isStart }: Occasion): number {
  const { oldest, newest, failure } = backlog;
  // A time that is still to come was noted before the clock was set back.
  const after = (time: number, wait: number) => (time > now ? now : time + wait);
  if (failure?.isFinal && !isStart) return Number.POSITIVE_INFINITY;
  if (failure) {
    const backoff = isStart ? 0 : Math.min(FIRST_RETRY * 2 ** (failure.count - 1), LAST_RETRY);
    return after(failure.time, Math.max(backoff, failure.retryAfter ?? 0));
  }
  if (digest !== undefined) return after(oldest, digest);
  return isStart ? now : Math.min(after(newest, BURST_GAP), after(oldest, BURST_LIMIT));
}
