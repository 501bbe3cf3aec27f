// The difference between two Hina-Di files. docs/reference/deltas.md describes the format.

import { isUtf8 } from 'node:buffer';
import { hash } from 'node:crypto';
import { FormatError } from '../../base/errors.js';
import { msg } from '../../i18n/message.js';
import type { Charset } from '../charset/sink.js';
import type { Block } from './hina-di/block.js';
import { BlockReader } from './hina-di/block-reader.js';
import { LineScanner } from './hina-di/scanner.js';

/** The format's name in the `A-IM` and `IM` headers. */
export const DELTA_ENCODING = 'hina-di-delta';
/** The response header that gives the digest of a file's blocks. */
export const DIGEST_HEADER = 'X-Hinad-Digest';

const FIRST_LINE = 'HINA-DELTA/1';
const END_OF_BLOCK = '\r\n\r\n';

/** The digest of a set of blocks is the sum of their SHA-256 hashes, so it can be updated from the changes alone. */
export class SetDigest {
  #sum: bigint;

  constructor(hex = '0') {
    this.#sum = BigInt(`0x${hex}`);
  }

  /** `bytes` are a block with the blank line after it. */
  add(bytes: Buffer): void {
    this.#sum += BigInt(`0x${hash('sha256', bytes)}`);
  }

  remove(bytes: Buffer): void {
    this.#sum -= BigInt(`0x${hash('sha256', bytes)}`);
  }

  get hex(): string {
    return BigInt.asUintN(256, this.#sum).toString(16).padStart(64, '0');
  }
}

/** Returns a block's bytes and the blank line after it, which is what a digest covers. */
export const wireBytes = ({ bytes, start, end }: Block): Buffer => bytes.subarray(start, end + 2);

/** A delta identifies a block by the raw bytes of its URL. The string has one character for each byte. */
export const wireUrl = ({ bytes, urlStart, urlEnd }: Block): string => bytes.toString('latin1', urlStart, urlEnd);

/** Whether the block is a view on `file` in the form that we write: with a URL, an origin and a blank line after it. */
export function isWireBlock(block: Block, file: Buffer): boolean {
  const { bytes, end, urlEnd, origin } = block;
  const isInFile = bytes.buffer === file.buffer && bytes.byteOffset === file.byteOffset;
  return (
    isInFile &&
    urlEnd > 0 &&
    origin !== undefined &&
    end + 2 <= file.length &&
    file.readUInt32BE(end - 2) === 0x0d0a0d0a
  );
}

/**
 * `changes` maps each URL to its new block, or to undefined if it is withdrawn. The strings have one character per
 * byte.
 */
export function writeDelta(base: string, result: string, changes: ReadonlyMap<string, string | undefined>): Buffer {
  const withdrawn = [...changes].flatMap(([url, block]) => (block === undefined ? [`Withdrawn: ${url}`] : []));
  const header = [FIRST_LINE, `Base: ${base}`, `Result: ${result}`, ...withdrawn].join('\r\n');
  return Buffer.from(header + END_OF_BLOCK + [...changes.values()].join(''), 'latin1');
}

/** `withdrawn` and `blocks` are generators, so that a large delta can be read with pauses. */
export function readDelta(bytes: Buffer, charset: Charset) {
  const end = bytes.indexOf(END_OF_BLOCK);
  const header = bytes.toString('latin1', 0, end + 2);
  if (end < 0 || !header.startsWith(`${FIRST_LINE}\r\n`)) throw new FormatError(msg('not-delta'));
  if (charset === 'utf-8' && !isUtf8(bytes)) throw new FormatError(msg('not-utf8'));

  function* valuesOf(name: string): Generator<string, undefined> {
    for (const [, value = ''] of header.matchAll(new RegExp(`\\n${name}: ([^\\r\\n]*)`, 'g'))) yield value;
  }
  function* blocks(): Generator<Block> {
    const reader = new BlockReader(new LineScanner(bytes, end + END_OF_BLOCK.length), charset, []);
    for (let block = reader.next(); block; block = reader.next()) {
      if (!isWireBlock(block, bytes)) throw new FormatError(msg('delta-block'));
      yield block;
    }
  }
  const [[base], [result]] = [valuesOf('Base'), valuesOf('Result')];
  return { base, result, withdrawn: valuesOf('Withdrawn'), blocks: blocks() };
}
