import { imageDimensionsFromData } from 'image-dimensions';
import { findDate } from '../../formats/date/parse.js';
import { digestOf } from '../../formats/digest.js';
import { FormatError } from '../../formats/errors.js';
import { decodeMarkup, parseHtml } from '../../formats/html/parse.js';
import { titleOf, visibleLines } from '../../formats/html/visible-text.js';
import type { PageSource } from '../../formats/records/source.js';
import { sniff } from '../../formats/sniff.js';
import { oneLine, quote, truncate } from '../../formats/text.js';

const MAX_LINE = 2000;

/** What a page's body tells. */
export interface Examination {
  /** Of what a reader would see. */
  hash: string;
  title?: string;
  /** The date that the operator's pattern points to. */
  written?: number;
  width?: number;
  height?: number;
}

export async function examine(source: PageSource, body: Buffer, contentType = ''): Promise<Examination> {
  const kind = sniff(body);
  if (kind === 'empty') throw new FormatError('the page is empty');
  const size = imageDimensionsFromData(body);
  const isText = contentType ? /^text\/|html|xml|json/i.test(contentType) : kind !== 'binary';
  if (size || !isText) return { hash: digestOf(body), width: size?.width, height: size?.height };

  const { text } = decodeMarkup(body, contentType, source.charset);
  const isHtml = /html/i.test(contentType) || kind === 'html' || source.select !== undefined;
  const tree = isHtml ? await parseHtml(text) : undefined;
  const sourceLines = () =>
    text
      .split(/\r\n?|\n/)
      .map(oneLine)
      .filter(Boolean);
  const lines = tree ? visibleLines(tree, source) : sourceLines();
  const title = tree && titleOf(tree);
  return {
    hash: digestOf(lines.join(' ')),
    title: title && truncate(title, 500),
    // The patterns of older antennas were written for the source, and may point into a comment.
    written:
      source.date === undefined
        ? undefined
        : (dateIn(lines, source) ?? dateIn(sourceLines(), source) ?? noDate(source.date)),
  };
}

/** The date in the pattern's groups; else after where it matches; else before that, or on the next line. */
function dateIn(lines: string[], { date = '', timezone }: PageSource): number | undefined {
  const pattern = new RegExp(date, 'i');
  const find = (text = '') => findDate(text.slice(0, MAX_LINE).replace(/<\/?[a-z][^<>]*>/gi, ' '), timezone);
  for (const [index, line] of lines.entries()) {
    const match = pattern.exec(line);
    if (!match) continue;
    const [, first, month, day, hour = 0, minute = 0] = match;
    const captured = day ? `${first}-${month}-${day} ${hour}:${minute}` : first;
    const time = find(captured) ?? find(line.slice(match.index)) ?? find(line) ?? find(lines[index + 1]);
    if (time !== undefined) return time;
  }
  return undefined;
}

function noDate(pattern: string): never {
  throw new FormatError(`no date was found in the page by the pattern ${quote(pattern)}`);
}
