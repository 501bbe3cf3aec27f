// The library: parse, write, trust and merge. Everything exported here is a promise.
import { readAntenna, writeAntennaHeader, writeAntennaRecords } from './formats/antenna/file.js';
import { Block } from './formats/antenna/hina-di/block.js';
import { buildBlock, type FieldValues } from './formats/antenna/hina-di/build.js';
import { relayed } from './formats/antenna/hina-di/write.js';
import type { AntennaFormat, Pointer, ReadOptions } from './formats/antenna/types.js';
import type { Charset } from './formats/charset/sink.js';
import { DEFAULT_MAX_SIZE, unpackSync } from './formats/gzip.js';
import type { Problem } from './formats/problems.js';
import type { DropReason, Policy } from './relay/judge.js';
import { Merger } from './relay/merger.js';
import { Trust } from './relay/trust.js';
import { compileTrustList, type TrustList } from './relay/trust-list.js';

export { FormatError, HinadError, LimitError } from './base/errors.js';
export type { Field, Origin } from './formats/antenna/hina-di/block.js';
export type { TrustRule } from './relay/trust-list.js';
export type { AntennaFormat, Block, Charset, DropReason, FieldValues, Pointer, Problem, Trust, TrustList };

export interface ParseOptions extends ReadOptions {
  /** The most bytes that the file may have after unpacking. 128 MiB by default. */
  maxSize?: number;
}

export interface Antenna {
  format: AntennaFormat;
  charset: string;
  blocks: Block[];
  pointers: Pointer[];
  problems: Problem[];
}

/** Reads a Hina-Di, LIRS or hina.txt file, packed or not. The blocks are views on `input`: do not change it. */
export function parse(input: Uint8Array | string, options: ParseOptions = {}): Antenna {
  const isText = typeof input === 'string';
  const bytes = isText ? Buffer.from(input) : Buffer.from(input.buffer, input.byteOffset, input.length);
  const unpacked = unpackSync(bytes, options.maxSize ?? DEFAULT_MAX_SIZE);
  const file = readAntenna(unpacked, isText ? { ...options, charset: 'utf-8' } : options);
  return { ...file, blocks: [...file.blocks] };
}

/** Adds up trust lists. A mistake in one throws a `HinadError` that names the rule. */
export function trust(...lists: TrustList[]): Trust {
  return new Trust(lists.map(compileTrustList));
}

export interface MergeOptions extends Omit<Policy, 'now' | 'checked'> {
  /** The present time by default. */
  now?: Date | number;
}

export interface Merged {
  /** The winners, newest first, each with `REMOTE` added to its `Method`. */
  blocks: Block[];
  dropped: { source: string; line: number; url: string | undefined; reason: DropReason }[];
}

/** Judges the blocks of several peers, and keeps the best for each page. `name` is what `via` rules look at. */
export function merge(peers: Iterable<{ name: string; blocks: Iterable<Block> }>, options: MergeOptions): Merged {
  const dropped: Merged['dropped'] = [];
  const merger = new Merger({ ...options, now: Number(options.now ?? Date.now()) }, ({ line, url }, { name }, reason) =>
    dropped.push({ source: name, line, url, reason }),
  );
  for (const { name, blocks } of peers) {
    const take = merger.intake({ name });
    for (const block of blocks) take(block);
  }
  return { blocks: merger.winners().map(({ block }) => relayed(block)), dropped };
}

export interface WriteOptions {
  /** `hina-di` by default. */
  format?: AntennaFormat;
  /** `euc-jp` by default. */
  charset?: Charset;
  /** For the header: when the content last changed. The present time by default. */
  date?: Date | number;
}

/** Writes blocks as they are, in the order given. A plain object of field values may stand for a block. */
export function write(blocks: Iterable<Block | FieldValues>, options: WriteOptions = {}): Buffer {
  const { format = 'hina-di', charset = 'euc-jp', date = Date.now() } = options;
  const outgoing = Array.from(blocks, (block) => ({
    block: block instanceof Block ? block : buildBlock(block),
    own: true,
  }));
  return Buffer.concat([
    writeAntennaHeader(format, charset, Number(date)),
    ...writeAntennaRecords(format, charset, outgoing),
  ]);
}
