import { stepMeter } from '../base/clock-steps.js';
import { SECOND } from '../base/units.js';

const listeners = new Set<() => void>();
let watcher: NodeJS.Timeout | undefined;

function watchClock(): NodeJS.Timeout {
  const step = stepMeter();
  return setInterval(() => {
    // A copy, so that a listener added by another is not told of a step that came before it.
    if (step() !== 0) for (const listener of [...listeners]) listener();
  }, SECOND).unref();
}

/**
 * Calls `listener` whenever the clock has been set forward or back. Timers do not follow such a step.
 * All listeners share one timer. Returns the function that ends the calls.
 */
export function onClockStep(listener: () => void): () => void {
  listeners.add(listener);
  watcher ??= watchClock();
  return () => {
    listeners.delete(listener);
    if (listeners.size > 0) return;
    clearInterval(watcher);
    watcher = undefined;
  };
}
