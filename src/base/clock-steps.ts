import { SECOND } from './units.js';

/** Smaller differences are drift, or the ordinary corrections of a time daemon. */
const MIN_STEP = 3 * SECOND;

/** How far the wall clock is ahead of the monotonic one. It changes only when the wall clock is set. */
const clockOffset = () => Date.now() - performance.now();

/**
 * Returns a function that reports how far the wall clock was set since its last call: forward, back (negative), or 0.
 */
export function stepMeter(): () => number {
  let offset = clockOffset();
  return () => {
    const previous = offset;
    offset = clockOffset();
    return Math.abs(offset - previous) > MIN_STEP ? Math.round(offset - previous) : 0;
  };
}
