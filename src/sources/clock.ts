// Notices, from a source's checks, that the system clock was set. A step back may correct the clock or break it, and we
// cannot tell which. So it changes no stored date: a date that now lies in the future is only shown as an earlier one.
import { DAY, HOUR, SECOND } from '../base/units.js';
import { wholeSecond } from '../formats/date/format.js';

/** A shorter gap between two checks is never taken for a jump of the clock. */
const MIN_JUMP = 2 * HOUR;
/** A longer gap always is. */
const SURE_JUMP = 7 * DAY;

/** The clock was set back, and has not reached its former time yet. The keys are part of the store's format. */
export interface Setback {
  /** The times of the checks before and after the step. */
  from: number;
  to: number;
  /** The time or the batch of the source's last news before the step, so that later news can be recognised. */
  lastNews?: number;
}

export interface ClockReading {
  now: number;
  setback?: Setback;
  /** The clock has jumped ahead, or the node was off for long. A date that lay in the future may have been true. */
  hasJumped: boolean;
  /** The setback that this jump has undone, which shows that the clock was wrong during it. */
  undone?: Setback;
}

/** Compares the clock with a source's last good check. */
export function readClock(last: { checkedAt?: number; setback?: Setback; lastNews?: number }): ClockReading {
  const now = Date.now();
  const { checkedAt = now, setback, lastNews } = last;
  if (now < checkedAt) {
    const { from = checkedAt, to = now } = setback ?? {};
    return { now, setback: { lastNews, ...setback, from, to: Math.min(to, wholeSecond(now)) }, hasJumped: false };
  }
  const leastJump = setback ? Math.max((setback.from - setback.to) / 2, MIN_JUMP) : SURE_JUMP;
  const hasJumped = now - checkedAt > Math.min(leastJump, SURE_JUMP);
  if (setback && now < setback.from) return { now, setback, hasJumped };
  return { now, hasJumped, undone: hasJumped ? setback : undefined };
}

/** The time to record for what is found now. After a small setback, it is kept later than what was found before. */
export const stampOf = ({ now, setback }: ClockReading): number =>
  setback && setback.from - now <= HOUR ? setback.from + SECOND : now;

/** Converts a time that was read during a setback to what the clock would have said without it. */
export const byFormerClock = (time: number, { from, to }: Setback, now: number): number =>
  wholeSecond(Math.min(time + from - to + SECOND, now));

/** The time to show for a stored one. A future time is shown as that of the setback, so that it stays fixed. */
export const shownTime = (time: number, setback: Setback | undefined, now: number): number =>
  time > now ? Math.min(setback?.to ?? now, wholeSecond(now)) : time;
