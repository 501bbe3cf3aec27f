import { setTimeout as sleep } from 'node:timers/promises';
import type { Plan } from '../formats/date/schedule.js';
import { DAY, MINUTE, SECOND } from '../formats/units.js';
import type { Outcome } from './holding.js';

const MAX_BACKOFF = 30 * MINUTE;

/** About a second, doubled for each further failure up to `cap`, and spread so that nodes do not return together. */
export function backoff(failures: number, cap: number, random = Math.random()): number {
  return Math.min(SECOND * 2 ** (failures - 1), cap) * (0.8 + 0.4 * random);
}

export interface Attempt {
  startedAt: number;
  plan: Plan;
  isPeer: boolean;
}

export function nextTryAfter(
  { startedAt, plan, isPeer }: Attempt,
  outcome: Outcome,
  failures: number,
  now = Date.now(),
): number {
  if (outcome.result === 'failed') {
    // A dead page is not asked more often than a live one would be.
    const cap = isPeer ? MAX_BACKOFF : Math.max(MAX_BACKOFF, Math.min(plan.interval, DAY));
    return Math.max(now + backoff(failures, cap), outcome.notBefore ?? 0);
  }
  if (outcome.hold === 'offered') return startedAt + SECOND;
  return outcome.hold === 'declined' ? Math.max(startedAt + SECOND, Math.min(plan.next, now + MINUTE)) : plan.next;
}

/** Looks at the clock every minute, so that sleep or a change of the clock makes work late, and never lost. */
export async function sleepUntil(time: number, signal: AbortSignal): Promise<void> {
  signal.throwIfAborted();
  while (Date.now() < time) await sleep(Math.min(time - Date.now(), MINUTE), undefined, { signal });
}
