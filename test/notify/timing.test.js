import { expect, test } from 'vitest';
import { parseRetryAfter } from '../../src/formats/date/retry-after.ts';
import { dueTime } from '../../src/notify/timing.ts';
import { DAY, http } from '../support/blocks.js';

const due = (backlog, { digest, now = 100_000, isStart = false } = {}) =>
  dueTime({ oldest: 0, newest: 0, ...backlog }, digest, { now, isStart });

test('a burst ends with a pause, and its first notice waits under ten seconds', () => {
  expect([0, 2000, 6000, 60_000].map((newest) => due({ newest }))).toEqual([3000, 5000, 7000, 7000]);
});

test('a digest counts from its first notice, also at a start', () => {
  expect(due({ oldest: 5, newest: 9 }, { digest: DAY, isStart: true })).toBe(DAY + 5);
});

test('back-off doubles up to half an hour, and a start skips it but not Retry-After', () => {
  const retryAt = (failure, options) => due({ failure: { time: 0, ...failure } }, options);
  expect([1, 2, 3, 5000].map((count) => retryAt({ count }))).toEqual([2000, 4000, 8000, 1_800_000]);
  expect(retryAt({ count: 9 }, { isStart: true, digest: DAY })).toBe(0);
  expect(retryAt({ count: 1, retryAfter: 60_000 }, { isStart: true })).toBe(60_000);
});

test('a clock that was set back holds nothing up', () => {
  expect(due({ oldest: DAY, newest: DAY }, { now: 7 })).toBe(7);
  expect(due({ failure: { time: DAY, count: 1 } }, { now: 7 })).toBe(7);
});

test('Retry-After is seconds or a date, and at most a day', () => {
  const now = Date.UTC(2026, 0);
  const values = ['30', '0.25', http(now + 5000), http(now - 5000), '9'.repeat(400), 'soon', ''];
  expect(values.map((value) => parseRetryAfter(value, now))).toEqual([30_000, 250, 5000, 0, DAY, undefined, undefined]);
});
