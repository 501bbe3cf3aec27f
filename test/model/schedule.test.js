import { expect, test } from 'vitest';
import { cronRuns } from '../../src/model/cron.ts';
import { isSchedule, planAfter } from '../../src/model/schedule.ts';
import { DAY } from '../support/blocks.js';
import { travel } from '../support/node.js';

const runs = (text, zone, after, count) =>
  cronRuns(text, zone, Date.parse(after), count).map((time) => new Date(time).toISOString().slice(5, 16));

test('cron text runs by the clocks of the node, with or without seconds', () => {
  expect(new Date(planAfter(Date.now(), '0 9 * * *', 'Asia/Tokyo').next).toISOString()).toMatch(/T00:00:00/);
  expect(planAfter(Date.now(), '*/5 * * * * *', 'UTC').interval).toBe(5000);
  expect(planAfter(Date.now(), '15m', 'UTC').interval).toBe(900_000);
});

test('a plan follows a clock that is set back', () => {
  const { next } = planAfter(Date.now(), '0 9 * * *', 'UTC');
  travel(-3 * DAY);
  expect(planAfter(Date.now(), '0 9 * * *', 'UTC').next).toBe(next - 3 * DAY);
});

// 2026 begins on a Thursday.
test.each([
  ['0 6 13 * 5', '01-02 01-09 01-13 01-16'],
  ['30 0 6 13 * fri', '01-02 01-09 01-13 01-16'],
  ['0 6 1-31 * 5', '01-01 01-02 01-03 01-04'],
  ['0 6 */2 * 5', '01-09 01-23 02-13 02-27'],
  ['0 6 13 * */5', '02-13 03-13 09-13 11-13'],
  ['0 6 ? * 7', '01-04 01-11 01-18 01-25'],
  ['0 6 L feb 1#1', '02-02 02-28 02-01 02-28'],
  ['0 6 15W * *', '01-15 02-16 03-16 04-15'],
  [' @Weekly ', '01-04 01-11 01-18 01-25'],
])('%s runs on %s', (text, days) => {
  expect(runs(text, 'UTC', '2026-01-01T00:00Z', 4).map((run) => run.slice(0, 5))).toEqual(days.split(' '));
});

test.each([
  ['30 2 * * *', 'America/New_York', '2026-03-07T00:00Z', '03-07T07:30 03-08T07:00 03-09T06:30'],
  ['30 2 * * *', 'America/New_York', '2026-03-08T06:59:59.999Z', '03-08T07:00 03-09T06:30'],
  ['0 2,3 * * *', 'America/New_York', '2026-03-08T00:00Z', '03-08T07:00 03-09T06:00'],
  ['15 * * * *', 'America/New_York', '2026-03-08T06:00Z', '03-08T06:15 03-08T07:15'],
  ['30 1 * * *', 'America/New_York', '2026-11-01T00:00Z', '11-01T05:30 11-02T06:30'],
  ['30 1 * * *', 'America/New_York', '2026-11-01T06:10Z', '11-02T06:30'],
  ['*/30 * * * *', 'America/New_York', '2026-11-01T05:10Z', '11-01T05:30 11-01T06:00 11-01T06:30 11-01T07:00'],
  ['@hourly', 'Europe/Berlin', '2026-10-24T23:30Z', '10-25T00:00 10-25T01:00 10-25T02:00'],
  ['@daily', 'America/Santiago', '2026-09-05T12:00Z', '09-06T04:00 09-07T03:00'],
  ['15 2 * * *', 'Australia/Lord_Howe', '2026-10-03T00:00Z', '10-03T15:30 10-04T15:15'],
  ['0 9 1 7 *', 'Europe/London', '2026-01-01T00:00Z', '07-01T08:00 07-01T08:00'],
])('%s in %s after %s runs at %s GMT', (text, zone, after, times) => {
  expect(runs(text, zone, after, times.split(' ').length)).toEqual(times.split(' '));
});

test.each(['', 'often', '* * * *', '61 * * * *', '0 0 30 2 *', '0 0 */31 2 1#5'])('%j is no schedule', (text) => {
  expect(isSchedule(text)).toBe(false);
});
