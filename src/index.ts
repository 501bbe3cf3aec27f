// The library: parse, write, trust and merge. What is exported here must keep working in later releases.
import { isAnyArrayBuffer } from 'node:util/types';
import { checkList, isRecord, numeric, type OptionType, optionReader, wrongArgument } from './base/arguments.js';
import { asBuffer } from './base/bytes.js';
import { FormatError, ValueError } from './base/errors.js';
import { readAntenna, writeAntennaHeader, writeAntennaRecords } from './formats/antenna/file.js';
import { Block } from './formats/antenna/hina-di/block.js';
import { buildBlock, type FieldValues } from './formats/antenna/hina-di/build.js';
import { relayed } from './formats/antenna/hina-di/write.js';
import { ANTENNA_FORMATS, type AntennaFormat, type Pointer, type ReadOptions } from './formats/antenna/types.js';
import { charsetOf } from './formats/charset/labels.js';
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

const SIZE = numeric('a number of bytes', (size) => size >= 0);
const HOPS = numeric('a number of hops', (hops) => hops >= 0);
const TIME = numeric('a Date or Unix milliseconds');
const HEADER_DATE = numeric(TIME.expected, (time) => !Number.isNaN(new Date(time).getTime()));
const FLAG: OptionType<boolean> = {
  expected: 'true or false',
  read: (value) => (typeof value === 'boolean' || typeof value === 'number' ? Boolean(value) : undefined),
};
const ADDRESS: OptionType<string> = {
  expected: 'a URL',
  read: (value) => (typeof value === 'string' || value instanceof URL ? String(value) : undefined),
};
const FORMAT: OptionType<AntennaFormat> = {
  expected: `one of ${ANTENNA_FORMATS.join(', ')}`,
  read: (value) => ANTENNA_FORMATS.find((format) => format === value),
};
const INPUT_CHARSET: OptionType<string> = {
  expected: 'the name of a charset, such as euc-jp, shift_jis or utf-8',
  // A caller may pass on a server's label, so an unknown name is no mistake. It leaves the charset to be detected.
  read: (value) => (typeof value === 'string' ? (charsetOf(value) ?? '') : undefined),
};
const OUTPUT_CHARSET: OptionType<Charset> = {
  expected: 'euc-jp or utf-8',
  read: (value) => (['euc-jp', 'utf-8'] as const).find((charset) => charset === INPUT_CHARSET.read(value)),
};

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
export function parse(input: ArrayBufferView | ArrayBufferLike | string, options: ParseOptions = {}): Antenna {
  const bytes = bytesOf(input);
  const option = optionReader(options);
  const charset = option('charset', INPUT_CHARSET);
  const origin = option('origin', ADDRESS);
  const unpacked = unpackSync(bytes, option('maxSize', SIZE) ?? DEFAULT_MAX_SIZE);
  const file = readAntenna(unpacked, { charset: typeof input === 'string' ? 'utf-8' : charset, origin });
  return { ...file, blocks: [...file.blocks] };
}

function bytesOf(input: unknown): Buffer {
  if (typeof input === 'string') return Buffer.from(input);
  if (!ArrayBuffer.isView(input) && !isAnyArrayBuffer(input))
    throw wrongArgument('input', 'a string, an ArrayBuffer, a typed array or a DataView', input);
  const { byteLength } = ArrayBuffer.isView(input) ? input.buffer : input;
  // A buffer that was transferred to another thread is empty, and making a view on it would throw.
  if (byteLength === 0) return Buffer.alloc(0);
  return ArrayBuffer.isView(input) ? asBuffer(input) : Buffer.from(input);
}

/** Adds up trust lists. A mistake in one throws a `HinadError` that names the list and the rule. */
export function trust(...lists: TrustList[]): Trust {
  const compiled = lists.map((list, index) => {
    if (list && (!isRecord(list) || list instanceof Trust))
      throw wrongArgument(`lists[${index}]`, 'a trust list, which has the keys allow and deny', list);
    try {
      return compileTrustList(list);
    } catch (error) {
      throw error instanceof ValueError ? new ValueError(['lists', index, ...error.path], error.reason) : error;
    }
  });
  return new Trust(compiled);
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
  checkList('peers', 'a list of { name, blocks }', peers);
  const option = optionReader(options);
  if (!(options?.trust instanceof Trust)) throw wrongArgument('options.trust', 'the result of trust()', options?.trust);
  const policy = {
    trust: options.trust,
    now: option('now', TIME) ?? Date.now(),
    self: option('self', ADDRESS),
    maxHops: option('maxHops', HOPS),
    keepExpired: option('keepExpired', FLAG),
  };
  const dropped: Merged['dropped'] = [];
  const merger = new Merger(policy, ({ line, url }, { name }, reason) =>
    dropped.push({ source: name, line, url, reason }),
  );
  let index = 0;
  for (const peer of peers) {
    const argument = `peers[${index++}]`;
    checkPeer(argument, peer);
    const take = merger.intake({ name: peer.name });
    for (const block of peer.blocks) {
      if (!(block instanceof Block)) throw wrongArgument(`${argument}.blocks`, 'blocks from parse() or merge()', block);
      take(block);
    }
  }
  return { blocks: merger.winners().map(({ block }) => relayed(block)), dropped };
}

function checkPeer(argument: string, peer: { name: unknown; blocks: unknown }): void {
  if (!isRecord(peer)) throw wrongArgument(argument, '{ name, blocks }', peer);
  const name = peer.name ?? '';
  if (typeof name !== 'number' && ADDRESS.read(name) === undefined)
    throw wrongArgument(`${argument}.name`, 'a string', name);
  checkList(`${argument}.blocks`, 'a list of blocks', peer.blocks);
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
  checkList('blocks', 'a list of blocks', blocks);
  const option = optionReader(options);
  const format = option('format', FORMAT) ?? 'hina-di';
  const charset = option('charset', OUTPUT_CHARSET) ?? 'euc-jp';
  const date = option('date', HEADER_DATE) ?? Date.now();
  const outgoing = Array.from(blocks, (block, index) => ({
    block: block instanceof Block ? block : blockFromFields(`blocks[${index}]`, block),
    own: true,
  }));
  return Buffer.concat([writeAntennaHeader(format, charset, date), ...writeAntennaRecords(format, charset, outgoing)]);
}

function blockFromFields(argument: string, fields: FieldValues): Block {
  if (!isRecord(fields)) throw wrongArgument(argument, 'a block or an object of its fields', fields);
  for (const [name, value] of Object.entries(fields))
    if (!hasTextForm(value)) throw wrongArgument(`${argument}.${name}`, 'a string or a number', value);
  try {
    return buildBlock(fields);
  } catch (error) {
    throw error instanceof FormatError ? new FormatError(`${argument}: ${error.message}`) : error;
  }
}

/** A URL or a Date has a useful string form, but a plain object would be written as `[object Object]`. */
function hasTextForm(value: unknown): boolean {
  if (Array.isArray(value)) return value.every(hasTextForm);
  if (typeof value !== 'object' || value === null) return typeof value !== 'function' && typeof value !== 'symbol';
  return typeof value.toString === 'function' && value.toString !== Object.prototype.toString;
}
