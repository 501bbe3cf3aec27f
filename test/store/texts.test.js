import { expect, onTestFinished, test } from 'vitest';
import { Store } from '../../src/store/store.ts';

/** The times of the texts that are kept, after some were added: `N` for news and `.` for any other. */
async function kept(marks, size = 10) {
  const store = Store.inMemory();
  onTestFinished(() => store.close());
  for (const [time, mark] of [...marks].entries())
    await store.save('a', { failures: 0 }, { metadata: {}, files: new Map() }, undefined, {
      text: { time, isNews: mark === 'N', gzipped: Buffer.alloc(size) },
    });
  return store.texts
    .all('a')
    .map(({ time }) => time)
    .reverse();
}

test('only the last text before and after each change is kept', async () => {
  expect(await kept('...N..NN...')).toEqual([2, 3, 5, 6, 7, 10]);
});

test('20 changes are kept, each with the text before it', async () => {
  expect(await kept(`.${'N'.repeat(30)}`)).toEqual(Array.from({ length: 21 }, (_, index) => index + 10));
  expect(await kept('.N'.repeat(30))).toEqual(Array.from({ length: 40 }, (_, index) => index + 20));
});

test('within a MiB, but for the last change', async () => {
  expect(await kept('.NNNNNNN', 300_000)).toEqual([5, 6, 7]);
  expect(await kept('.NNN.', 2_000_000)).toEqual([2, 3, 4]);
});
