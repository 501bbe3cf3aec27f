import type { Collection } from '../../base/collection.js';
import { collectPaced, forEachPaced } from '../../base/pace.js';
import { urlHashOf } from './block-set.js';
import type { Block } from './hina-di/block.js';

/**
 * Collects the blocks of a peer's new file. An unchanged block keeps its object from `last`, so that the merge can skip
 * it. If no block has changed, the result is `last` itself.
 */
export async function reuseBlocks(fresh: Iterable<Block>, last: Collection<Block>): Promise<Collection<Block>> {
  if (last.length === 0) {
    const blocks = await collectPaced(fresh);
    return blocks.length === 0 ? last : blocks;
  }
  const unused: (Block | undefined)[] = [];
  const indexByHash = new Map<number, number>();
  await forEachPaced(last, (block) => indexByHash.set(urlHashOf(block), unused.push(block) - 1));

  const blocks: Block[] = [];
  let [index, reused] = [-1, 0];
  await forEachPaced(fresh, (block) => {
    // The next block in the old order is tried first, which also pairs up several blocks that share a URL.
    const isNext = isSameBlock(unused[index + 1], block);
    index = isNext ? index + 1 : (indexByHash.get(urlHashOf(block)) ?? index);
    const old = unused[index];
    if (!old || !(isNext || isSameBlock(old, block))) return blocks.push(block);
    old.line = block.line;
    unused[index] = undefined;
    reused++;
    blocks.push(old);
  });
  return reused === blocks.length && reused === last.length ? last : blocks;
}

/** Faults are compared too, since all unreadable LIRS and hina.txt lines give blocks with the same bytes. */
function isSameBlock(old: Block | undefined, block: Block): boolean {
  return (
    old?.hasBytesOf(block) === true && old.listedBy === block.listedBy && old.fault?.message === block.fault?.message
  );
}
