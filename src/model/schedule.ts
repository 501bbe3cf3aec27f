import { DAY, HOUR, MINUTE, parseDuration, SECOND } from '../base/units.js';
import { cronRuns } from './cron.js';

export const AUTO = 'auto';
const [SHORTEST, LONGEST] = [15 * MINUTE, DAY];
const CHECKS_PER_CHANGE = 4;
const SPREAD = 0.1;
/** The longest that a source's `max-age` or `ttl` can put off its next check. */
export const MAX_FRESHNESS = 6 * HOUR;
const MAX_BACKOFF = 30 * MINUTE;

/** The coming runs of each cron text. Thousands of sources share one, and working it out is slow. */
const upcoming = new Map<string, { asOf: number; runs: number[] }>();

function nextTwoRuns(expression: string, timezone: string, now = Date.now()): number[] {
  const key = `${timezone} ${expression}`;
  const known = upcoming.get(key);
  if (known && known.asOf <= now && now < (known.runs[0] ?? 0)) return known.runs;
  const runs = cronRuns(expression, timezone, now, 2);
  upcoming.set(key, { asOf: now, runs });
  return runs;
}

/** Whether the text is `auto`, a duration, or cron text that matches some future time. */
export function isSchedule(text: string): boolean {
  try {
    return text === AUTO || parseDuration(text) !== undefined || nextTwoRuns(text, 'UTC').length > 0;
  } catch {
    return false;
  }
}

export interface Plan {
  /** When the next run is due. */
  next: number;
  /** How far apart runs are. */
  interval: number;
}

/** A fraction of the mean time between a source's last changes. It varies at random, so that checks drift apart. */
export function autoInterval(changeTimes: readonly number[], now: number, random = Math.random()): number {
  const gap = changeTimes.length > 0 ? (now - Math.min(...changeTimes)) / changeTimes.length : 0;
  const middle = Math.min(Math.max(gap / CHECKS_PER_CHANGE, SHORTEST / (1 - SPREAD)), LONGEST / (1 + SPREAD));
  return Math.round(middle * (1 - SPREAD + 2 * SPREAD * random));
}

/** Plans the run after the one that starts at `start`. `changeTimes` are when the source last changed. */
export function planAfter(
  start: number,
  schedule: string,
  timezone: string,
  changeTimes: readonly number[] = [],
): Plan {
  const interval = schedule === AUTO ? autoInterval(changeTimes, start) : parseDuration(schedule);
  if (interval !== undefined) return { next: start + interval, interval };
  const [next = Number.POSITIVE_INFINITY, after = next] = nextTwoRuns(schedule, timezone, start);
  return { next, interval: after - next };
}

/** The time before which a source that has just answered is not checked. Only `auto` obeys `max-age` and `ttl`. */
export function freshUntil(schedule: string, maxAge: number, ttl = 0): number | undefined {
  const freshFor = Math.min(Math.max(maxAge, ttl), MAX_FRESHNESS);
  return schedule === AUTO && freshFor > 0 ? Date.now() + freshFor : undefined;
}

/** About a second, doubled for each further failure up to `cap`, and varied so that nodes do not retry together. */
export function backoff(failures: number, cap: number, random = Math.random()): number {
  return Math.min(SECOND * 2 ** (failures - 1), cap) * (0.8 + 0.4 * random);
}

/** The wait after some failures in a row. A dead page is not asked more often than a live one would be. */
export const waitAfterFailures = (failures: number, { interval }: Plan, isPeer: boolean): number =>
  backoff(failures, isPeer ? MAX_BACKOFF : Math.max(MAX_BACKOFF, Math.min(interval, DAY)));
