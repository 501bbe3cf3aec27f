import { DAY, MINUTE, parseDuration } from '../base/units.js';
import { cronRuns } from './cron.js';

export const AUTO = 'auto';
const [SHORTEST, LONGEST] = [15 * MINUTE, DAY];
const CHECKS_PER_CHANGE = 4;
const SPREAD = 0.1;

/** The coming runs of each cron text. Thousands of sources share one, and working it out is slow. */
const upcoming = new Map<string, { asOf: number; runs: number[] }>();

function nextTwoRuns(expression: string, timezone: string): number[] {
  const [key, now] = [`${timezone} ${expression}`, Date.now()];
  const known = upcoming.get(key);
  if (known && known.asOf <= now && now < (known.runs[0] ?? 0)) return known.runs;
  const runs = cronRuns(expression, timezone, now, 2);
  upcoming.set(key, { asOf: now, runs });
  return runs;
}

/** Whether the text is `auto`, a duration, or cron text for a time that comes. */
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

/** A part of the mean time between a source's last changes, at random within a tenth, so that checks drift apart. */
export function autoInterval(changeTimes: readonly number[], now: number, random = Math.random()): number {
  const gap = changeTimes.length > 0 ? (now - Math.min(...changeTimes)) / changeTimes.length : 0;
  const middle = Math.min(Math.max(gap / CHECKS_PER_CHANGE, SHORTEST / (1 - SPREAD)), LONGEST / (1 + SPREAD));
  return Math.round(middle * (1 - SPREAD + 2 * SPREAD * random));
}

/** What follows a run that starts now. `changeTimes` are when the source last changed. */
export function planAfterNow(schedule: string, timezone: string, changeTimes: readonly number[] = []): Plan {
  const interval = schedule === AUTO ? autoInterval(changeTimes, Date.now()) : parseDuration(schedule);
  if (interval !== undefined) return { next: Date.now() + interval, interval };
  const [next = Number.POSITIVE_INFINITY, after = next] = nextTwoRuns(schedule, timezone);
  return { next, interval: after - next };
}
