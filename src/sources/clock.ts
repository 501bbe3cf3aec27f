// What a source's checks show of a clock that was set. A step back may mend the clock or break it, and nothing says
// which. So no stored date is changed by one: a date that now lies in the future is only shown as an earlier one.
import { DAY, HOUR, SECOND } from '../base/units.js';
import { wholeSecond } from '../formats/date/format.js';

/** A gap between two checks may be a jump of the clock if it is longer than the first, and is one past the second. */
const [MIN_JUMP, SURE_JUMP] = [2 * HOUR, 7 * DAY];

/** The clock went back, and has not reached its former time yet. The keys are part of the store's format. */
export interface Setback {
  /** The times of the checks before and after the step. */
  from: number;
  to: number;
  /** Stands for the source's last news before the step, so that later news can be told from it. */
  lastNews?: number;
}

export interface ClockReading {
  now: number;
  setback?: Setback;
  /** The clock has jumped ahead, or the node was long off. A date that lay in the future may have been true. */
  hasJumped: boolean;
  /** The setback that this jump has undone. So it was the clock after the step that was wrong. */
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

/** The time to give what is found now. After a small step back, it still follows what was found before the step. */
export const stampOf = ({ now, setback }: ClockReading): number =>
  setback && setback.from - now <= HOUR ? setback.from + SECOND : now;

/** A time that was read from the clock during a setback, as the former clock would have given it. */
export const byFormerClock = (time: number, { from, to }: Setback, now: number): number =>
  wholeSecond(Math.min(time + from - to + SECOND, now));

/** What is shown for a stored time. One in the future is shown as the time of the step, so that it stands still. */
export const shownTime = (time: number, setback: Setback | undefined, now: number): number =>
  time > now ? Math.min(setback?.to ?? now, wholeSecond(now)) : time;
