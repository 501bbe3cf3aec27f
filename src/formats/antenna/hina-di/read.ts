import { msg } from '../../../i18n/message.js';
import { charsetParameter } from '../../charset/labels.js';
import { type Run, splitByCharset } from '../../charset/mixed.js';
import { type Problem, report } from '../../problems.js';
import type { AntennaFile, Pointer, ReadOptions } from '../types.js';
import type { Block } from './block.js';
import { BlockReader } from './block-reader.js';
import { readHeader } from './header.js';
import { LineScanner } from './scanner.js';

const END_OF_FILE = 0x1a;
/** This is far more pointers than a node ever follows. */
const MAX_POINTERS = 1000;

export function readHinaDi(raw: Buffer, options: ReadOptions): AntennaFile {
  const declared = declaredCharset(raw);
  const text = splitByCharset(raw, { override: options.charset, declared: [declared], usual: 'euc-jp' }, 'block');
  const header = readHeader(text.head);

  const problems: Problem[] = [];
  const { charset, guessed } = text;
  const warning = declared ? msg('other-charset', { declared, charset }) : msg('no-charset', { charset });
  if (guessed) report(problems, 1, 'warning', warning);
  const pointers: Pointer[] = [];
  const blocks = readBlocks(text.runs, header.lines, pointers, problems);
  return { format: 'hina-di', charset, blocks, pointers, problems };
}

function* readBlocks(
  runs: Iterable<Run>,
  headerLines: number,
  pointers: Pointer[],
  problems: Problem[],
): Generator<Block> {
  let line = 0;
  for (const { bytes, charset } of runs) {
    // DOS editors end a file with Ctrl-Z.
    const scanner = new LineScanner(bytes, 0, bytes.length - (bytes.at(-1) === END_OF_FILE ? 1 : 0));
    scanner.line = line;
    scanner.skipToLine(headerLines);
    const reader = new BlockReader(scanner, charset, problems);
    for (let block = reader.next(); block; block = reader.next()) {
      const url = pointerUrl(block);
      if (url === undefined) yield block;
      else if (pointers.length < MAX_POINTERS) pointers.push({ url, line: block.line });
    }
    line = scanner.line;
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
    // A byte-order mark makes the header unreadable here, but then the mark decides the charset.
    return undefined;
  }
}
