import { isUtf8 } from 'node:buffer';
import { decodeAs } from '../charset/decode.js';
import { detectCharset } from '../charset/detect.js';
import { charsetParameter } from '../charset/labels.js';
import type { Charset } from '../charset/sink.js';
import { type Problem, report } from '../problems.js';
import type { AntennaFile, Pointer, ReadOptions } from '../records/antenna-file.js';
import type { Block } from './block.js';
import { BlockReader } from './block-reader.js';
import { readHeader } from './header.js';
import { LineScanner } from './scanner.js';

const END_OF_FILE = 0x1a;
/** Far more than are ever followed. */
const MAX_POINTERS = 1000;

export function readHinaDi(raw: Buffer, options: ReadOptions = {}): AntennaFile {
  const declared = declaredCharset(raw);
  const detected = detectCharset(raw, { override: options.charset, declared: [declared], usual: 'euc-jp' });
  const [bytes, charset] = toWireCharset(raw.subarray(detected.skip), detected.charset);
  const header = readHeader(bytes);

  const problems: Problem[] = [];
  if (detected.guessed) {
    const claim = declared ? `declares ${declared}` : 'declares no charset';
    report(problems, 1, 'warning', `the file ${claim}, but reads as ${detected.charset}`);
  }
  // DOS editors end a file with Ctrl-Z.
  const scanner = new LineScanner(bytes, header.length, bytes.length - (bytes.at(-1) === END_OF_FILE ? 1 : 0));
  scanner.line = header.lines;
  const pointers: Pointer[] = [];
  const blocks = readBlocks(new BlockReader(scanner, charset, problems), pointers);
  return { format: 'hina-di', charset: detected.charset, blocks, pointers, problems };
}

function* readBlocks(reader: BlockReader, pointers: Pointer[]): Generator<Block> {
  for (let block = reader.next(); block; block = reader.next()) {
    const url = pointerUrl(block);
    if (url === undefined) yield block;
    else if (pointers.length < MAX_POINTERS) pointers.push({ url, line: block.line });
  }
}

function pointerUrl(block: Block): string | undefined {
  if (block.origin || block.fault) return undefined;
  const [first, second] = block.fields();
  return first?.[0] === 'Virtual' && !second ? first[1] : undefined;
}

function declaredCharset(raw: Buffer): string | undefined {
  try {
    return charsetParameter(readHeader(raw).contentType);
  } catch {
    // A byte-order mark hides the header, and then decides the charset itself.
    return undefined;
  }
}

function toWireCharset(bytes: Buffer, charset: string): [Buffer, Charset] {
  if (charset === 'euc-jp' || (charset === 'utf-8' && isUtf8(bytes))) return [bytes, charset];
  return [Buffer.from(decodeAs(bytes, charset)), 'utf-8'];
}
