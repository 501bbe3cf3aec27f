import { expect, onTestFinished, test, vi } from 'vitest';
import { Throttle } from '../../src/base/throttle.ts';

test('a rest keeps the work to its share of the time, within its bounds', () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => vi.useRealTimers());
  const throttle = new Throttle(5);
  const restAfter = (...args) => {
    throttle.restAfter(...args);
    return throttle.rest;
  };
  expect([throttle.rest, restAfter(10, 200, 1000), restAfter(900, 200, 1000), restAfter(100)]).toEqual([
    0, 200, 1000, 400,
  ]);
  vi.advanceTimersByTime(300);
  expect(throttle.rest).toBe(100);
  vi.advanceTimersByTime(300);
  expect(throttle.rest).toBe(0);
});
