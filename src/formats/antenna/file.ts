import type { Collection } from '../../base/collection.js';
import { LimitError } from '../../base/errors.js';
import { msg } from '../../i18n/message.js';
import { type Charset, writeChunks } from '../charset/sink.js';
import { sniff } from '../sniff.js';
import type { Block } from './hina-di/block.js';
import { readHinaDi } from './hina-di/read.js';
import { writeBlocks, writeHeader } from './hina-di/write.js';
import * as hinaTxt from './hina-txt.js';
import { readLineRecords } from './line-records.js';
import * as lirs from './lirs.js';
import type { AntennaFile, AntennaFormat, Outgoing, ReadOptions } from './types.js';

/** The formats that have one page to a line. */
const LINE_FORMATS = { lirs, 'hina-txt': hinaTxt };

/**
 * Reads unpacked bytes in any antenna format. For other content, it throws a `FormatError` that says what was found.
 */
export function readAntenna(bytes: Buffer, options: ReadOptions = {}): AntennaFile {
  const kind = sniff(bytes);
  const isLineFormat = kind === 'lirs' || kind === 'hina-txt';
  const file = isLineFormat
    ? readLineRecords(kind, bytes, options, LINE_FORMATS[kind].readLine)
    : readHinaDi(bytes, options);
  return { ...file, blocks: withinLimit(file.blocks, bytes.length) };
}

/** A real block takes well over 64 bytes. A file of tiny ones would take many times its size in memory. */
export function checkBlockCount(count: number, fileSize: number): void {
  const limit = 100_000 + Math.floor(fileSize / 64);
  if (count > limit) throw new LimitError(msg('many-blocks', { limit }));
}

function* withinLimit(blocks: Iterable<Block>, fileSize: number): Generator<Block> {
  let count = 0;
  for (const block of blocks) {
    checkBlockCount(++count, fileSize);
    yield block;
  }
}

/** Only Hina-Di has a header, so the other formats give no bytes. `date` is when the content last changed. */
export function writeAntennaHeader(format: AntennaFormat, charset: Charset, date: number): Buffer {
  return format === 'hina-di' ? writeHeader(charset, date) : Buffer.alloc(0);
}

export function writeAntennaRecords(
  format: AntennaFormat,
  charset: Charset,
  blocks: Collection<Outgoing>,
): Iterable<Buffer> {
  if (format === 'hina-di') return writeBlocks(blocks, charset);
  // An empty file would look half-written, and a peer would keep our old records.
  if (blocks.length === 0) return [Buffer.from(LINE_FORMATS[format].EMPTY_FILE)];
  return writeChunks(blocks, charset, (sink, outgoing) => sink.appendText(LINE_FORMATS[format].writeLine(outgoing)));
}
