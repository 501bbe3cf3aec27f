import { type Message, word } from '../../i18n/message.js';
import { decodeAs } from '../charset/decode.js';
import { type Run, splitByCharset, unitsOf } from '../charset/mixed.js';
import { type Problem, report } from '../problems.js';
import type { Block } from './hina-di/block.js';
import { buildBlock, type FieldValues } from './hina-di/build.js';
import { LONG_LINE, MAX_LINE } from './hina-di/scanner.js';
import type { AntennaFile, AntennaFormat, ReadOptions } from './types.js';

/** A line gives the fields of a block, undefined if it is not about a page, or a message that says what is wrong. */
export type ParsedLine = { fields: FieldValues; listedBy?: string } | undefined | Message;

/** Reads a format that has one page to a line. */
export function readLineRecords(
  format: AntennaFormat,
  bytes: Buffer,
  options: ReadOptions,
  readLine: (text: string, options: ReadOptions) => ParsedLine,
): AntennaFile {
  const { runs, charset } = splitByCharset(bytes, { override: options.charset, usual: 'euc-jp' }, 'line');
  const problems: Problem[] = [];

  function* readBlocks(): Generator<Block> {
    let line = 0;
    for (const content of linesOf(runs)) {
      line++;
      const parsed = content.length > MAX_LINE ? LONG_LINE : readLine(content.trim(), options);
      if (parsed && 'fields' in parsed) {
        const block = buildBlock(parsed.fields, line, problems);
        block.listedBy = parsed.listedBy;
        yield block;
      } else if (parsed) {
        report(problems, line, 'error', parsed);
        // The line still becomes a faulty block, so that the relay counts it as dropped.
        const faulty = buildBlock({ Authorized: format }, line);
        faulty.fault = { reason: 'malformed', message: word(parsed) };
        yield faulty;
      }
    }
  }
  return { format, charset, blocks: readBlocks(), pointers: [], problems };
}

/**
 * Decodes one line at a time, since the whole text might not fit in the heap. A very long line is cut, but stays long
 * enough to be refused.
 */
function* linesOf(runs: Iterable<Run>): Generator<string> {
  for (const { bytes, charset } of runs)
    for (const line of unitsOf(bytes, 'line'))
      yield decodeAs(line.subarray(0, 5 * MAX_LINE), charset).replace(/\r?\n?$/, '');
}
