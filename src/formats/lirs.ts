import { type Charset, writeChunks } from './charset/sink.js';
import { toRfc1123 } from './date/format.js';
import { type LineReading, readLineRecords } from './line-records.js';
import type { AntennaFile, Outgoing, ReadOptions } from './records/antenna-file.js';
import { oneLine, quote } from './text.js';
import { DAY, SECOND } from './units.js';

/** LIRS has no expiry of its own. */
const LIFETIME = 7 * DAY;
const JST_OFFSET = 32400;

export function readLirs(bytes: Buffer, options: ReadOptions): AntennaFile {
  return readLineRecords('lirs', bytes, options, (text) => readRecord(text, options.origin));
}

function readRecord(text: string, defaultOrigin: string | undefined): LineReading {
  if (text === '' || text.startsWith('#')) return undefined;
  // `0` means unknown in every field.
  const [tag, modified, detected, , length, url, title, author, origin] = splitFields(text).map((field) =>
    field === '0' ? '' : field,
  );
  if (tag?.toUpperCase() !== 'LIRS' || url === undefined) return `the line is no LIRS record: ${quote(text)}`;
  if (![modified, detected].every((time) => /^(-?\d{1,11})?$/.test(time ?? ''))) {
    return `a time is not in Unix seconds: ${quote(`${modified},${detected}`)}`;
  }
  const [modifiedAt, detectedAt] = [Number(modified) * SECOND, Number(detected) * SECOND];
  if (modifiedAt <= 0 || detectedAt <= 0) return undefined;

  const expires = toRfc1123(detectedAt + LIFETIME);
  return {
    URL: url,
    Title: title,
    'Author-Name': author,
    'Content-Length': /^\d+$/.test(length ?? '') ? length : undefined,
    'Last-Modified': toRfc1123(modifiedAt),
    'Last-Modified-Detected': toRfc1123(detectedAt),
    Expires: expires,
    Expire: expires,
    Authorized: 'LIRS',
    'Authorized-url': origin || defaultOrigin,
  };
}

function splitFields(text: string): string[] {
  const fields = [''];
  for (const [part, escaped] of text.matchAll(/\\([,\\])|,|\\|[^,\\]+/g)) {
    if (part === ',') fields.push('');
    else fields[fields.length - 1] += escaped ?? part;
  }
  return fields.map((field) => field.trim());
}

export const EMPTY_LIRS = '# LIRS, with no records\n';

export function writeLirs(blocks: Iterable<Outgoing>, charset: Charset): Generator<Buffer> {
  return writeChunks(blocks, charset, (sink, { block }) => {
    const [title, wdbTitle, author, wdbAuthor, length] = block.pick(
      'title',
      'x-wdb-title',
      'author-name',
      'x-wdb-author-name',
      'content-length',
    );
    const fields = [
      'LIRS',
      seconds(block.modified),
      // A time of 0 marks a failed check, so a page with a date needs both.
      block.modified === undefined ? 0 : seconds(block.detected ?? block.modified),
      JST_OFFSET,
      /^\d+$/.test(length ?? '') ? length : 0,
      block.url,
      title ?? wdbTitle,
      author ?? wdbAuthor,
      block.origin?.url,
    ];
    // samidare ignores a last field that has no comma after it.
    sink.appendText(`${fields.map((field) => `${oneLine(String(field ?? 0)).replace(/[,\\]/g, '\\$&')},`).join('')}\n`);
  });
}

const seconds = (time = 0) => Math.max(0, Math.floor(time / SECOND));
