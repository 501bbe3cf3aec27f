import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { DocumentCache } from '../../src/site/document-cache.ts';

function cacheOf(length) {
  const state = { edition: 1, made: [], told: 0 };
  const make = async (edition) => {
    await sleep(30);
    state.made.push(edition);
    return { edition, length };
  };
  return [
    new DocumentCache(
      () => state.edition,
      make,
      () => state.told++,
    ),
    state,
  ];
}

test('a document is made only for who asks, and once for many', async () => {
  const [cache, state] = cacheOf(10);
  state.edition = 3;
  await Promise.all([cache.recent(), cache.recent(), cache.fresh()]);
  state.edition = 4;
  expect([(await cache.recent()).edition, state.made]).toEqual([4, [3, 4]]);
});

test('a large one that was just made serves until it may be made again, and skips the editions between', async () => {
  const [cache, state] = cacheOf(2 ** 20);
  await cache.recent();
  for (state.edition = 2; state.edition < 5; state.edition++) expect(cache.recent().edition).toBe(1);
  await expect.poll(() => state.told).toBe(1);
  expect([cache.recent().edition, state.made]).toEqual([5, [1, 5]]);
});
