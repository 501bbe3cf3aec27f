import { expect, test } from 'vitest';
import { parseDuration, parseSize } from '../../src/base/units.ts';

test('durations and sizes', () => {
  expect(['90s', '1h30m', '7D', '0s', '15'].map(parseDuration)).toEqual([
    90_000,
    5_400_000,
    604_800_000,
    undefined,
    undefined,
  ]);
  expect(['128MiB', '10 MB', '64k', '5', 'big'].map(parseSize)).toEqual([
    134_217_728,
    10_000_000,
    65_536,
    5,
    undefined,
  ]);
});
