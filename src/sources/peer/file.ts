// One file of a peer: read whole, or kept up by deltas.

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
import { Scale } from './scale.js';

/** Deltas are folded into the file when they pass a quarter of it, or this number, which bounds a restart's work. */
const MAX_DELTAS = 5000;
const MIN_FOLDED = 64 * KIB;

/** The digest of the blocks in a stored file, and the charset that it is in. */
export interface SetName {
  digest: string;
  charset: Charset;
}

export interface PeerFile {
  /** Of the file as stored, before the deltas. */
  size: number;
  /** A `BlockSet` if the peer named a digest, and the blocks bear it out. */
  blocks: Collection<Block>;
  /** The heap that its blocks take, by estimate. */
  weight: number;
  set?: SetName;
  deltas: { count: number; size: number };
  pointers: Pointer[];
  notes: Text[];
}

export interface FileOptions extends ReadOptions {
  needRoom?: NeedRoom;
}

const NO_DELTAS = { count: 0, size: 0 };

export function readWhole(bytes: Buffer, options: FileOptions, last?: PeerFile, claim?: SetName): Promise<PeerFile> {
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

/** A file that names the digest of its blocks is taken at its word on the charset, as its deltas must be. */
async function readClaimed(
  bytes: Buffer,
  options: FileOptions,
  last: PeerFile | undefined,
  claim: SetName,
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

/** `onBlock` sees each block as it stands in the file, before an equal one of `last` takes its place. */
async function readBlocks(
  bytes: Buffer,
  options: FileOptions,
  last?: PeerFile,
  onBlock?: (block: Block) => void,
): Promise<PeerFile> {
  const [file, scale] = [readAntenna(bytes, options), new Scale(options.needRoom)];
  const blocks = await reuseBlocks(scale.weigh(file.blocks, onBlock), last?.blocks ?? []);
  const { pointers, problems } = file;
  return { size: bytes.length, blocks, weight: scale.weight, deltas: NO_DELTAS, pointers, notes: notesOn(problems) };
}

/** A stored file has had its digest checked. */
export async function restoreFile(
  bytes: Buffer,
  options: FileOptions,
  set: SetName | undefined,
  deltas: readonly Buffer[],
): Promise<PeerFile> {
  if (!set) return readWhole(bytes, options);
  const whole = await readBlocks(bytes, { ...options, charset: set.charset });
  const scale = new Scale(options.needRoom, whole.weight);
  let blocks = await BlockSet.of(whole.blocks, set.charset, set.digest);
  for (const delta of deltas) blocks = await blocks.apply(delta, scale.add);
  await packBlocks(blocks);
  const size = deltas.reduce((sum, { length }) => sum + length, 0);
  return { ...whole, blocks, weight: scale.weight, set, deltas: { count: deltas.length, size } };
}

/** The file after a delta. If the deltas were folded into it, `bytes` are to be stored in their place. */
export async function applyDelta(
  last: PeerFile & { blocks: BlockSet },
  delta: Buffer,
  maxSize: number,
  needRoom?: NeedRoom,
): Promise<PeerFile & { bytes?: Buffer }> {
  // Blocks that it replaces still count, until the deltas are folded.
  const scale = new Scale(needRoom, last.weight);
  const blocks = await last.blocks.apply(delta, scale.add);
  if (blocks.size > maxSize) throw tooLarge(maxSize);
  if (blocks.digest === last.blocks.digest) return last;
  const deltas = { count: last.deltas.count + 1, size: last.deltas.size + delta.length };
  if (deltas.count < MAX_DELTAS && deltas.size < Math.max(blocks.size / 4, MIN_FOLDED))
    return { ...last, blocks, weight: scale.weight, deltas };
  const [[compact, bytes], afresh] = [await blocks.compact(), new Scale()];
  await packBlocks(afresh.weigh(compact));
  const set = { digest: compact.digest, charset: compact.charset };
  return { ...last, bytes, size: bytes.length, blocks: compact, weight: afresh.weight, set, deltas: NO_DELTAS };
}
