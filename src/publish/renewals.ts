import { differenceOf } from '../base/collection.js';
import { giveWay } from '../base/pace.js';
import type { Block } from '../formats/antenna/hina-di/block.js';
import { captionOf, summaryOf } from '../formats/antenna/hina-di/display.js';
import type { Edition } from './edition.js';

/** What a block says about its page, without who checked it or when. */
const contentOf = (block: Block) =>
  JSON.stringify([block.url, block.modified, block.isFailedCheck, captionOf(block), summaryOf(block)]);

/**
 * Until when the files of one edition can serve in place of the next, under the same settings. It is 0 if the next
 * has news. If the next only renews blocks, it is when the first of the old blocks expires.
 */
export async function servesUntil(before: Edition, after: Edition): Promise<number> {
  const isAlike =
    before.winners.length === after.winners.length &&
    before.judged.size === after.judged.size &&
    before.followed.length === after.followed.length &&
    after.followed.every(({ feed, state }, index) => {
      const old = before.followed[index];
      return old?.state === state && old.feed === feed;
    });
  if (!isAlike) return 0;

  // Renewals keep the order of the pages, so the two lists pair up.
  const { removed, added } = await differenceOf(before.winners, after.winners, ({ block }) => block);
  const replaced = [...removed];
  let [index, until] = [0, Number.POSITIVE_INFINITY];
  for (const { block } of added) {
    const old = replaced[index++]?.block;
    if (!old || contentOf(old) !== contentOf(block)) return 0;
    until = Math.min(until, old.expires ?? until);
    await giveWay();
  }
  return until;
}
