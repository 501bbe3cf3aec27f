import { expect, test } from 'vitest';
import { autoInterval, isSchedule } from '../../src/model/schedule.ts';
import { DAY, HOUR } from '../support/blocks.js';

const every = (gap) => [1, 2, 3, 4].map((count) => -count * gap);

test.each([
  ['a new source', [], HOUR / 4, HOUR / 3],
  ['one that changes every minute', every(60_000), HOUR / 4, HOUR / 3],
  ['one that changes daily', every(DAY), 5 * HOUR, 7 * HOUR],
  ['one that has been still for a year', [-365 * DAY], 19 * HOUR, DAY],
  ['one dated in the future', [DAY], HOUR / 4, HOUR / 3],
])('auto checks %s within its bounds, at spread times', (_, changes, least, most) => {
  const [first, last] = [0, 1].map((random) => autoInterval(changes, 0, random));
  expect([isSchedule('auto'), first >= least, last <= most, last - first > 60_000]).toEqual([true, true, true, true]);
});
