import { oneLine, quote } from '../../base/text.js';
import { SECOND } from '../../base/units.js';
import { looksLikeUrl } from '../../base/url.js';
import { msg } from '../../i18n/message.js';
import { toRfc1123 } from '../date/format.js';
import type { ParsedLine } from './line-records.js';
import type { Outgoing, ReadOptions } from './types.js';

const JST_OFFSET = 32400;

export function readLine(text: string, { origin: defaultOrigin, withUndated }: ReadOptions): ParsedLine {
  if (text === '' || text.startsWith('#')) return undefined;
  // `0` means unknown in every field.
  const [tag, modified, detected, ...rest] = splitFields(text).map((field) => (field === '0' ? '' : field));
  // WDB omits the time zone field, so its later fields all come one position earlier.
  const [length, url, title, author, origin] = looksLikeUrl(rest[1] ?? '') ? rest : rest.slice(1);
  if (tag?.toUpperCase() !== 'LIRS' || url === undefined) return msg('not-lirs', { text: quote(text) });
  if (![modified, detected].every((time) => /^(-?\d{1,11})?$/.test(time ?? '')))
    return msg('not-seconds', { text: quote(`${modified},${detected}`) });
  const [modifiedAt, detectedAt] = [Number(modified) * SECOND, Number(detected) * SECOND];
  if ((modifiedAt <= 0 || detectedAt <= 0) && !withUndated) return undefined;

  const fields = {
    URL: url,
    Title: title === url ? undefined : title,
    'Author-Name': author,
    'Content-Length': /^\d+$/.test(length ?? '') ? length : undefined,
    'Last-Modified': modifiedAt > 0 ? toRfc1123(modifiedAt) : undefined,
    'Last-Modified-Detected': detectedAt > 0 ? toRfc1123(detectedAt) : undefined,
    Authorized: 'LIRS',
    'Authorized-url': origin || defaultOrigin,
  };
  return { fields, listedBy: origin ? (defaultOrigin ?? '') : undefined };
}

function splitFields(text: string): string[] {
  const fields = [''];
  for (const [part, escaped] of text.matchAll(/\\([,\\])|,|\\|[^,\\]+/g)) {
    if (part === ',') fields.push('');
    else fields[fields.length - 1] += escaped ?? part;
  }
  return fields.map((field) => field.trim());
}

export const EMPTY_FILE = '# LIRS, with no records\n';

export function writeLine({ block }: Outgoing): string {
  const [title, wdbTitle, author, wdbAuthor, length] = block.pick(
    'title',
    'x-wdb-title',
    'author-name',
    'x-wdb-author-name',
    'content-length',
  );
  // A time of 0 marks a failed check, so a success needs both.
  const isSuccess = block.modified !== undefined && !block.isFailedCheck;
  const fields = [
    'LIRS',
    isSuccess ? seconds(block.modified) : 0,
    isSuccess ? seconds(block.detected ?? block.modified) : 0,
    JST_OFFSET,
    /^\d+$/.test(length ?? '') ? length : 0,
    block.url,
    // The URL stands in for a missing title, since TAMATEBAKO would display the `0`.
    title ?? wdbTitle ?? block.url,
    author ?? wdbAuthor,
    block.origin?.url,
  ];
  // samidare ignores a last field that has no comma after it.
  return `${fields.map((field) => `${oneLine(String(field ?? 0)).replace(/[,\\]/g, '\\$&')},`).join('')}\n`;
}

const seconds = (time = 0) => Math.max(0, Math.floor(time / SECOND));
