// The difference between two Hina-Di files. docs/reference/deltas.md describes the format.

import { isUtf8 } from 'node:buffer';
import { hash } from 'node:crypto';
import { FormatError } from '../../base/errors.js';
import { msg } from '../../i18n/message.js';
import type { Charset } from '../charset/sink.js';
import type { Block } from './hina-di/block.js';
import { BlockReader } from './hina-di/block-reader.js';
import { LineScanner } from './hina-di/scanner.js';

/** Its name in `A-IM` and `IM`. */
export const DELTA_ENCODING = 'hina-di-delta';
/** The response header that gives the digest of a file's blocks. */
export const DIGEST_HEADER = 'X-Hinad-Digest';

const FIRST_LINE = 'HINA-DELTA/1';
const END_OF_BLOCK = '\r\n\r\n';

/** A digest of a set of blocks: the sum of their SHA-256 hashes, so that it can follow a change without the rest. */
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

/** A block of a file that announces a digest, as it stands there, with its blank line. */
export const wireBytes = ({ bytes, start, end }: Block): Buffer => bytes.subarray(start, end + 2);

/** A block goes by the bytes of its URL, here one to a character. */
export const wireUrl = ({ bytes, urlStart, urlEnd }: Block): string => bytes.toString('latin1', urlStart, urlEnd);

/** Whether the block stands in `file` as we would write it: with a URL and an origin, and a blank line after it. */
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

/** `changes` has each URL with its new block, or with none if it is withdrawn. Both have a byte to a character. */
export function writeDelta(base: string, result: string, changes: ReadonlyMap<string, string | undefined>): Buffer {
  const withdrawn = [...changes].flatMap(([url, block]) => (block === undefined ? [`Withdrawn: ${url}`] : []));
  const header = [FIRST_LINE, `Base: ${base}`, `Result: ${result}`, ...withdrawn].join('\r\n');
  return Buffer.from(header + END_OF_BLOCK + [...changes.values()].join(''), 'latin1');
}

/** Each of `withdrawn` and `blocks` comes as it is read. */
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
