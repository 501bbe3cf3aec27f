import { AGENT } from '../../../base/package.js';
import { ByteSink, type Charset, writeChunks } from '../../charset/sink.js';
import { toRfc1123 } from '../../date/format.js';
import type { Outgoing } from '../types.js';
import { type Block, nextField } from './block.js';
import { BlockReader } from './block-reader.js';
import { defaultMethod } from './method.js';
import { LineScanner } from './scanner.js';

const CRLF = Buffer.from('\r\n');
const REMOTE = Buffer.from('REMOTE/');
/**
 * This Japanese text, "an antenna that relays news of updates", goes in the header. WDB has nkf guess the charset from
 * the first bytes outside ASCII, and an early `é` would mislead it. The text needs kanji, as kana alone leave nkf
 * unsure.
 */
const CHARSET_HINT: Record<Charset, Buffer> = {
  'utf-8': Buffer.from('更新情報を中継するアンテナ'),
  // These are the same words. Converting them would load the EUC-JP tables, which a plain merge does not otherwise
  // need.
  'euc-jp': Buffer.from('b9b9bfb7bef0caf3a4f2c3e6b7d1a4b9a4eba5a2a5f3a5c6a5ca', 'hex'),
};

/** `date` is when the content last changed. */
export function writeHeader(charset: Charset, date: number): Buffer {
  const contentType = `text/plain; charset=${charset.toUpperCase()}`;
  return Buffer.concat([
    Buffer.from(`HINA/2.2beta\r\nUser-Agent: ${AGENT} (`),
    CHARSET_HINT[charset],
    Buffer.from(`)\r\nDate: ${toRfc1123(date)}\r\nContent-Type: ${contentType}\r\n\r\n`),
  ]);
}

export function writeBlocks(blocks: Iterable<Outgoing>, charset: Charset): Generator<Buffer> {
  return writeChunks(blocks, charset, appendBlock);
}

/** The bytes of one block, as they would be published. */
export function blockBytes(outgoing: Outgoing, charset: Charset): Buffer {
  const sink = new ByteSink(charset);
  appendBlock(sink, outgoing);
  return sink.take();
}

/** Returns a copy of the block with `REMOTE` added to its `Method`. */
export function relayed(block: Block): Block {
  const bytes = blockBytes({ block, own: false }, block.charset);
  return new BlockReader(new LineScanner(bytes), block.charset, []).next() ?? block;
}

function appendBlock(sink: ByteSink, outgoing: Outgoing): void {
  const { bytes, charset, start, spliceAt, end } = outgoing.block;
  if (spliceAt === 0) appendFields(sink, outgoing);
  else {
    sink.append(bytes, start, spliceAt, charset);
    if (!outgoing.own) sink.append(REMOTE);
    sink.append(bytes, spliceAt, end, charset);
  }
  sink.append(CRLF);
}

/** This is the slow path, for a block whose spacing, line ends, names or field order differ from what we write. */
function appendFields(sink: ByteSink, { block, own }: Outgoing): void {
  const append = ({ name, valueStart, valueEnd }: LineScanner, isRelayedMethod = false) => {
    sink.append(name.prefix);
    if (isRelayedMethod) sink.append(REMOTE);
    sink.append(block.bytes, valueStart, valueEnd, block.charset);
    sink.append(CRLF);
  };

  const scanner = block.scan();
  while (nextField(scanner)) {
    if (scanner.valueStart !== block.urlStart) continue;
    append(scanner);
    break;
  }
  let hasMethod = false;
  for (scanner.rewind(block.start); nextField(scanner); ) {
    const isMethod = scanner.name.spec === 'Method';
    if (scanner.valueStart !== block.urlStart) append(scanner, isMethod && !own);
    hasMethod ||= isMethod;
  }
  if (!hasMethod && !own) sink.appendText(`Method: ${defaultMethod(block)}\r\n`);
}
