import { lazyPackage } from '../lazy.js';
import { parseDuration } from '../units.js';

const cron = lazyPackage<typeof import('node-cron')>('node-cron');

/** The coming runs of each cron text. Thousands of sources share one, and working it out is slow. */
const upcoming = new Map<string, { asOf: number; runs: number[] }>();

/**
 * The next two runs. Only the calendar of node-cron is used: its own timers drop a run when the
 * process is busy at the due second, and ours run it late.
 */
function cronRuns(expression: string, timezone: string): number[] {
  const [key, now] = [`${timezone} ${expression}`, Date.now()];
  const known = upcoming.get(key);
  if (known && known.asOf <= now && now < (known.runs[0] ?? 0)) return known.runs;
  const task = cron().createTask(expression, () => {}, { timezone });
  try {
    const runs = task.getNextRuns(2).map(Number);
    upcoming.set(key, { asOf: now, runs });
    return runs;
  } finally {
    void task.destroy();
  }
}

/** Whether the text is a duration, or cron text for a time that comes. */
export function isSchedule(text: string): boolean {
  try {
    return parseDuration(text) !== undefined || (cron().validate(text) && cronRuns(text, 'UTC').length > 0);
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

/** What follows a run that starts now. */
export function planAfterNow(schedule: string, timezone: string): Plan {
  const interval = parseDuration(schedule);
  if (interval !== undefined) return { next: Date.now() + interval, interval };
  const [next = Number.POSITIVE_INFINITY, after = next] = cronRuns(schedule, timezone);
  return { next, interval: after - next };
}
