// One file of a peer: read whole, or kept up by deltas.

import type { Collection } from '../../base/collection.js';
import { forEachPaced } from '../../base/pace.js';
import { KIB } from '../../base/units.js';
import { BlockSet } from '../../formats/antenna/block-set.js';
import { reuseBlocks } from '../../formats/antenna/compare.js';
import { isWireBlock } from '../../formats/antenna/delta.js';
import { readAntenna } from '../../formats/antenna/file.js';
import type { Block } from '../../formats/antenna/hina-di/block.js';
import type { Pointer, ReadOptions } from '../../formats/antenna/types.js';
import type { Charset } from '../../formats/charset/sink.js';
import { tooLarge } from '../../formats/gzip.js';
import { notesOn } from '../../formats/problems.js';
import { msg, type Text } from '../../i18n/message.js';

/** Deltas are folded into the file when they pass a quarter of it, or this number, which bounds a restart's work. */
const MAX_DELTAS = 5000;
const MIN_FOLDED = 64 * KIB;

/** The digest of the blocks in a stored file, and the charset that it is in. */
export interface SetName {
  digest: string;
  charset: Charset;
}

export interface PeerFile {
  /** As stored, before the deltas. */
  bytes: Buffer;
  /** A `BlockSet` if the peer named a digest, and the blocks bear it out. */
  blocks: Collection<Block>;
  set?: SetName;
  deltas: { count: number; size: number };
  pointers: Pointer[];
  notes: Text[];
}

const NO_DELTAS = { count: 0, size: 0 };

/** A file that names the digest of its blocks is taken at its word on the charset, as its deltas must be. */
export async function readWhole(
  bytes: Buffer,
  options: ReadOptions,
  last?: PeerFile,
  claim?: SetName,
): Promise<PeerFile> {
  const file = readAntenna(bytes, { ...options, charset: claim?.charset ?? options.charset });
  const blocks = await reuseBlocks(file.blocks, last?.blocks ?? []);
  const notes = notesOn(file.problems);
  const whole = { bytes, blocks, deltas: NO_DELTAS, pointers: file.pointers, notes };
  if (!claim) return { ...whole, blocks: blocks instanceof BlockSet ? [...blocks] : blocks };
  if (blocks instanceof BlockSet && blocks.digest === claim.digest && blocks.charset === claim.charset)
    return { ...whole, set: claim };

  let isExact = file.pointers.length === 0;
  await forEachPaced(blocks, (block) => {
    isExact &&= isWireBlock(block, bytes);
  });
  const set = isExact ? await BlockSet.of(blocks, claim.charset) : undefined;
  if (set?.digest === claim.digest) return { ...whole, blocks: set, set: claim };
  const plain = await readWhole(bytes, options, whole);
  return { ...plain, notes: [...plain.notes, msg('wrong-digest')] };
}

/** A stored file has had its digest checked. */
export async function restoreFile(
  bytes: Buffer,
  options: ReadOptions,
  set: SetName | undefined,
  deltas: readonly Buffer[],
): Promise<PeerFile> {
  const whole = await readWhole(bytes, { ...options, charset: set?.charset ?? options.charset });
  if (!set) return whole;
  let blocks = await BlockSet.of(whole.blocks, set.charset, set.digest);
  for (const delta of deltas) blocks = await blocks.apply(delta);
  const size = deltas.reduce((sum, { length }) => sum + length, 0);
  return { ...whole, blocks, set, deltas: { count: deltas.length, size } };
}

/** The file after a delta. If its `bytes` are as before, the delta must be stored beside them. */
export async function applyDelta(
  last: PeerFile & { blocks: BlockSet },
  delta: Buffer,
  maxSize: number,
): Promise<PeerFile> {
  const blocks = await last.blocks.apply(delta);
  if (blocks.size > maxSize) throw tooLarge(maxSize);
  if (blocks.digest === last.blocks.digest) return last;
  const deltas = { count: last.deltas.count + 1, size: last.deltas.size + delta.length };
  if (deltas.count < MAX_DELTAS && deltas.size < Math.max(blocks.size / 4, MIN_FOLDED))
    return { ...last, blocks, deltas };
  const [compact, bytes] = await blocks.compact();
  const set = { digest: compact.digest, charset: compact.charset };
  return { ...last, bytes, blocks: compact, set, deltas: NO_DELTAS };
}
