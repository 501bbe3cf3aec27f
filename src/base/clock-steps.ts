import { SECOND } from './units.js';

/** Smaller differences are drift, or the ordinary corrections of a time daemon. */
const MIN_STEP = 3 * SECOND;

/** How far the wall clock is ahead of the monotonic one. It changes only when the wall clock is set. */
const clockOffset = () => Date.now() - performance.now();

/** Gives a function that says how far the clock was set since its last call: forward, back (negative), or 0. */
export function stepMeter(): () => number {
  let offset = clockOffset();
  return () => {
    const before = offset;
    offset = clockOffset();
    return Math.abs(offset - before) > MIN_STEP ? Math.round(offset - before) : 0;
  };
}
