// One file of a peer, read whole or updated by deltas.

import type { Collection } from '../../base/collection.js';
import type { NeedRoom } from '../../base/heap.js';
import { largeReads } from '../../base/pace.js';
import { KIB, MIB } from '../../base/units.js';
import { BlockSet } from '../../formats/antenna/block-set.js';
import { reuseBlocks } from '../../formats/antenna/compare.js';
import { isWireBlock } from '../../formats/antenna/delta.js';
import { readAntenna } from '../../formats/antenna/file.js';
import type { Block } from '../../formats/antenna/hina-di/block.js';
import { packBlocks } from '../../formats/antenna/packing.js';
import type { Pointer, ReadOptions } from '../../formats/antenna/types.js';
import type { Charset } from '../../formats/charset/sink.js';
import { tooLarge } from '../../formats/gzip.js';
import { notesOn } from '../../formats/problems.js';
import { msg, type Text } from '../../i18n/message.js';
import { HeapEstimate } from './heap-estimate.js';

/** Deltas are merged into the file at a quarter of its size, or at this number, which bounds a restart's work. */
const MAX_DELTAS = 5000;
/** Less than this is not worth rewriting even a small file for. */
const MIN_MERGED_SIZE = 64 * KIB;

/** The digest of a file's set of blocks, and the charset that it was computed in. */
export interface SetDigest {
  digest: string;
  charset: Charset;
}

export interface PeerFile {
  /** The size of the file as stored, without the deltas. */
  size: number;
  /** This is a `BlockSet` if the peer sent a digest, and the blocks match it. */
  blocks: Collection<Block>;
  /** The estimated heap that its blocks take. */
  heap: number;
  set?: SetDigest;
  deltas: { count: number; size: number };
  pointers: Pointer[];
  notes: Text[];
}

export interface FileOptions extends ReadOptions {
  needRoom?: NeedRoom;
}

const NO_DELTAS = { count: 0, size: 0 };

/** Blocks that `last` has too are reused. `claim` is the digest that the peer sent with the file. */
export function readWhole(bytes: Buffer, options: FileOptions, last?: PeerFile, claim?: SetDigest): Promise<PeerFile> {
  const read = async () => {
    const file = await (claim ? readClaimed(bytes, options, last, claim) : readPlain(bytes, options, last));
    if (file.blocks !== last?.blocks) await packBlocks(file.blocks);
    return file;
  };
  return bytes.length < MIB ? read() : largeReads.run(read);
}

async function readPlain(bytes: Buffer, options: FileOptions, last?: PeerFile): Promise<PeerFile> {
  const file = await readBlocks(bytes, options, last);
  return { ...file, blocks: file.blocks instanceof BlockSet ? [...file.blocks] : file.blocks };
}

/** A file that comes with a digest is read in the charset that the digest names, since its deltas will be too. */
async function readClaimed(
  bytes: Buffer,
  options: FileOptions,
  last: PeerFile | undefined,
  claim: SetDigest,
): Promise<PeerFile> {
  let isExact = true;
  const file = await readBlocks(bytes, { ...options, charset: claim.charset }, last, (block) => {
    isExact &&= isWireBlock(block, bytes);
  });
  const { blocks } = file;
  if (blocks instanceof BlockSet && blocks.digest === claim.digest && blocks.charset === claim.charset)
    return { ...file, set: claim };
  const set = isExact && file.pointers.length === 0 ? await BlockSet.of(blocks, claim.charset) : undefined;
  if (set?.digest === claim.digest) return { ...file, blocks: set, set: claim };
  const plain = await readPlain(bytes, options, file);
  return { ...plain, notes: [...plain.notes, msg('wrong-digest')] };
}

/** `onBlock` sees each block as it is in the file, before an equal block of `last` replaces it. */
async function readBlocks(
  bytes: Buffer,
  options: FileOptions,
  last?: PeerFile,
  onBlock?: (block: Block) => void,
): Promise<PeerFile> {
  const file = readAntenna(bytes, options);
  const estimate = new HeapEstimate(options.needRoom);
  const blocks = await reuseBlocks(estimate.addEach(file.blocks, onBlock), last?.blocks ?? []);
  const notes = notesOn(file.problems);
  return { size: bytes.length, blocks, heap: estimate.heap, deltas: NO_DELTAS, pointers: file.pointers, notes };
}

/** The digest is not verified, since that was done before the file was stored. */
export async function restoreFile(
  bytes: Buffer,
  options: FileOptions,
  set: SetDigest | undefined,
  deltas: readonly Buffer[],
): Promise<PeerFile> {
  if (!set) return readWhole(bytes, options);
  const whole = await readBlocks(bytes, { ...options, charset: set.charset });
  const estimate = new HeapEstimate(options.needRoom, whole.heap);
  let blocks = await BlockSet.of(whole.blocks, set.charset, set.digest);
  for (const delta of deltas) blocks = await blocks.apply(delta, estimate.add);
  await packBlocks(blocks);
  const size = deltas.reduce((sum, { length }) => sum + length, 0);
  return { ...whole, blocks, heap: estimate.heap, set, deltas: { count: deltas.length, size } };
}

/** The file after a delta. If the deltas were merged into the file, the result has `bytes` to store in their place. */
export async function applyDelta(
  last: PeerFile & { blocks: BlockSet },
  delta: Buffer,
  maxSize: number,
  needRoom?: NeedRoom,
): Promise<PeerFile & { bytes?: Buffer }> {
  // The blocks that the delta replaces still count, until the deltas are merged.
  const estimate = new HeapEstimate(needRoom, last.heap);
  const blocks = await last.blocks.apply(delta, estimate.add);
  if (blocks.size > maxSize) throw tooLarge(maxSize);
  if (blocks.digest === last.blocks.digest) return last;
  const deltas = { count: last.deltas.count + 1, size: last.deltas.size + delta.length };
  if (deltas.count < MAX_DELTAS && deltas.size < Math.max(blocks.size / 4, MIN_MERGED_SIZE))
    return { ...last, blocks, heap: estimate.heap, deltas };
  const [compact, bytes] = await blocks.compact();
  const compacted = new HeapEstimate();
  await packBlocks(compacted.addEach(compact));
  const set = { digest: compact.digest, charset: compact.charset };
  return { ...last, bytes, size: bytes.length, blocks: compact, heap: compacted.heap, set, deltas: NO_DELTAS };
}
