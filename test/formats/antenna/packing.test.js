import { expect, test } from 'vitest';
import { blockBytes } from '../../../src/formats/antenna/hina-di/write.ts';
import { packBlocks, unpackWinners } from '../../../src/formats/antenna/packing.ts';
import { parse } from '../../../src/index.ts';
import { diText, page } from '../../support/blocks.js';

const published = (blocks) => blocks.map((block) => `${block.url} ${blockBytes({ block, own: false }, 'utf-8')}`);

test('blocks say the same when packed, unpacked and packed again, and no longer need their file', async () => {
  const giant = Object.fromEntries([1, 2, 3].map((number) => [`X-Long-${number}`, 'x'.repeat(60_000)]));
  const pages = Array.from({ length: 3000 }, (_, number) => page(number, number === 70 ? giant : { Title: number }));
  const file = Buffer.from(`${diText(...pages)}URL:  http://last.example/\nTitle: folded\n  over`);
  const { blocks } = parse(file);
  const expected = published(blocks);

  await packBlocks(blocks);
  file.fill(0);
  expect(published(blocks)).toEqual(expected);

  const winners = blocks.filter((_, index) => index % 3 === 0).reverse();
  for (const block of winners) block.wins++;
  await unpackWinners(winners.map((block) => ({ block })));
  expect(published(blocks)).toEqual(expected);

  await packBlocks(blocks.toReversed());
  expect(published(blocks)).toEqual(expected);
  const isAtHand = ({ piece }) => Object.hasOwn(piece, 'bytes');
  expect(winners.every(isAtHand)).toBe(true);
  expect(blocks.filter(isAtHand).length).toBeLessThan(winners.length + 100);
});
