import { decodeText } from './charset/decode.js';
import type { Block } from './hina-di/block.js';
import { buildBlock, type FieldValues } from './hina-di/build.js';
import { MAX_LINE } from './hina-di/scanner.js';
import { type Problem, report } from './problems.js';
import type { AntennaFile, AntennaFormat, ReadOptions } from './records/antenna-file.js';
import { numberedLines } from './text.js';
import { formatSize } from './units.js';

/** The fields of a line; nothing for one that tells of no page; or what is wrong with it. */
export type LineReading = FieldValues | undefined | string;

/** Reads a format that has one page to a line. */
export function readLineRecords(
  format: AntennaFormat,
  bytes: Buffer,
  options: ReadOptions,
  readLine: (text: string) => LineReading,
): AntennaFile {
  const { text, charset } = decodeText(bytes, { override: options.charset, usual: 'euc-jp' });
  const problems: Problem[] = [];

  function* readBlocks(): Generator<Block> {
    for (const [line, content] of numberedLines(text)) {
      const reading =
        content.length > MAX_LINE
          ? `the line is longer than the limit of ${formatSize(MAX_LINE)}`
          : readLine(content.trim());
      if (typeof reading === 'object') yield buildBlock(reading, line, problems);
      else if (reading !== undefined) {
        report(problems, line, 'error', reading);
        // A block, so that the relay counts the loss like any other.
        const lost = buildBlock({ Authorized: format }, line);
        lost.fault = { reason: 'malformed', message: reading };
        yield lost;
      }
    }
  }
  return { format, charset, blocks: readBlocks(), pointers: [], problems };
}
