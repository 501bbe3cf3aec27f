import { type Message, word } from '../../i18n/message.js';
import { decodeAs } from '../charset/decode.js';
import { type Run, splitByCharset, unitsOf } from '../charset/mixed.js';
import { type Problem, report } from '../problems.js';
import type { Block } from './hina-di/block.js';
import { buildBlock, type FieldValues } from './hina-di/build.js';
import { LONG_LINE, MAX_LINE } from './hina-di/scanner.js';
import type { AntennaFile, AntennaFormat, ReadOptions } from './types.js';

/** What a line says; nothing for one that tells of no page; or what is wrong with it. */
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
        // A block, so that the relay counts the loss like any other.
        const lost = buildBlock({ Authorized: format }, line);
        lost.fault = { reason: 'malformed', message: word(parsed) };
        yield lost;
      }
    }
  }
  return { format, charset, blocks: readBlocks(), pointers: [], problems };
}

/** One at a time, since a whole file as text might not fit in the heap. A line is cut well past the longest allowed. */
function* linesOf(runs: Iterable<Run>): Generator<string> {
  for (const { bytes, charset } of runs)
    for (const line of unitsOf(bytes, 'line'))
      yield decodeAs(line.subarray(0, 5 * MAX_LINE), charset).replace(/\r?\n?$/, '');
}
