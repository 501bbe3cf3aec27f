import type { Collection } from '../../base/collection.js';
import { collectPaced, forEachPaced } from '../../base/pace.js';
import { hashOf } from './block-set.js';
import type { Block } from './hina-di/block.js';

/**
 * The blocks of a peer's new file. One that its last file had too is the same object as before, so that it goes no
 * further in a merge. If all are, the result is `last` itself.
 */
export async function reuseBlocks(fresh: Iterable<Block>, last: Collection<Block>): Promise<Collection<Block>> {
  if (last.length === 0) {
    const blocks = await collectPaced(fresh);
    return blocks.length === 0 ? last : blocks;
  }
  const unused: (Block | undefined)[] = [];
  const places = new Map<number, number>();
  await forEachPaced(last, (block) => places.set(hashOf(block), unused.push(block) - 1));

  const blocks: Block[] = [];
  let [place, reused] = [-1, 0];
  await forEachPaced(fresh, (block) => {
    // The next in the old order is tried first, which also pairs several blocks of one URL.
    const isNext = isTwin(unused[place + 1], block);
    place = isNext ? place + 1 : (places.get(hashOf(block)) ?? place);
    const twin = unused[place];
    if (!twin || !(isNext || isTwin(twin, block))) return blocks.push(block);
    twin.line = block.line;
    unused[place] = undefined;
    reused++;
    blocks.push(twin);
  });
  return reused === blocks.length && reused === last.length ? last : blocks;
}

/** A record that could not be read has no bytes of its own, only its fault. */
function isTwin(old: Block | undefined, block: Block): boolean {
  return (
    old?.hasBytesOf(block) === true && old.listedBy === block.listedBy && old.fault?.message === block.fault?.message
  );
}
