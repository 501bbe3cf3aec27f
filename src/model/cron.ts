import { lazyPackage } from '../base/lazy.js';
import { DAY, HOUR, MINUTE, SECOND } from '../base/units.js';
import { fromWallTime, offsetAt } from '../formats/date/zone.js';

const nodeCron = lazyPackage<typeof import('node-cron')>('node-cron');

/** If no day matches within this time, the search ends. */
const HORIZON = 100 * 366 * DAY;
const NEVER = Number.POSITIVE_INFINITY;

/** Parsed cron text. Its times are wall times: what the local clock shows, counted as if it showed GMT. */
interface Calendar {
  /** The times of a day's runs, counted from midnight, in order. */
  times: number[];
  hasDay(midnight: number): boolean;
  /** Whether it names times of day, rather than an interval such as every half hour. */
  isFixed: boolean;
}

/**
 * The first runs of cron text after `after`, as crontab has them. Throws if it is no cron text. node-cron reads the
 * fields, but its own search wants both day fields to match, and loses a run in the hour that summer time skips.
 */
export function cronRuns(text: string, zone: string, after: number, count: number): number[] {
  const { second, minute, hour, month } = nodeCron().parse(text);
  const fields = text.trim().split(/\s+/);
  // A name such as `@daily` has no fields, and restricts one day field at most.
  const isStar = (position: number) => /^[*?]/.test(fields.at(position) ?? '');
  const withStarAt = (position: number) =>
    fields.map((field, at) => (at === fields.length + position ? '*' : field)).join(' ');
  const [MINUTES, HOURS, DAYS, WEEKDAYS] = [-5, -4, -3, -1];
  const isEitherDay = fields.length > 1 && !isStar(DAYS) && !isStar(WEEKDAYS);
  const tasks = (isEitherDay ? [withStarAt(DAYS), withStarAt(WEEKDAYS)] : [text]).map((pattern) =>
    nodeCron().createTask(pattern, () => {}, { timezone: 'UTC' }),
  );
  const times = inOrder(hour).flatMap((h) =>
    inOrder(minute).flatMap((m) => inOrder(second).map((s) => h * HOUR + m * MINUTE + s * SECOND)),
  );
  const calendar: Calendar = {
    times,
    hasDay(midnight) {
      const first = new Date(midnight + (times[0] ?? 0));
      return month.includes(first.getUTCMonth() + 1) && tasks.some((task) => task.match(first));
    },
    isFixed: !isStar(MINUTES) && !isStar(HOURS) && new Set(hour).size < 24,
  };
  try {
    const runs: number[] = [];
    while (runs.length < count) {
      const run = nextRun(calendar, zone, runs.at(-1) ?? after);
      if (run === NEVER) break;
      runs.push(run);
    }
    return runs;
  } finally {
    for (const task of tasks) void task.destroy();
  }
}

const inOrder = (values: number[]) => [...values].sort((a, b) => a - b);

/**
 * When summer time starts or ends, an interval simply follows the clock. A fixed time runs exactly once: when the clock
 * first shows it, or jumps over it.
 */
function nextRun(calendar: Calendar, zone: string, after: number): number {
  let [from, offset] = [after + 1, offsetAt(after, zone)];
  for (;;) {
    const wallTime = firstWallTime(calendar, from + offset);
    if (wallTime === NEVER) return NEVER;
    const time = wallTime - offset;
    const change = offsetChange(zone, offset, from, time);
    if (change !== undefined) {
      [from, offset] = [change, offsetAt(change, zone)];
      if (calendar.isFixed && wallTime < change + offset) return change;
    } else if (calendar.isFixed && fromWallTime(wallTime, zone) < time) from = time + 1;
    else return time;
  }
}

function firstWallTime({ times, hasDay }: Calendar, from: number): number {
  for (let midnight = Math.floor(from / DAY) * DAY; midnight < from + HORIZON; midnight += DAY) {
    const time = hasDay(midnight) ? times.find((time) => midnight + time >= from) : undefined;
    if (time !== undefined) return midnight + time;
  }
  return NEVER;
}

/** The first moment from `from` to `to` at which the zone no longer has this offset. */
function offsetChange(zone: string, offset: number, from: number, to: number): number | undefined {
  for (let start = from; start <= to; start += DAY) {
    let [low, high] = [start, Math.min(start + DAY, to)];
    if (offsetAt(high, zone) === offset) continue;
    while (low < high) {
      const middle = Math.floor((low + high) / 2);
      if (offsetAt(middle, zone) === offset) low = middle + 1;
      else high = middle;
    }
    return high;
  }
  return undefined;
}
