import { escapeHtml, quote } from '../../base/text.js';
import { msg } from '../../i18n/message.js';
import { toRfc1123, toWallTime } from '../date/format.js';
import { parseDate } from '../date/parse.js';
import { captionOf, textToValue, valueToText } from './hina-di/display.js';
import type { ParsedLine } from './line-records.js';
import { type Outgoing, publishedHops, type ReadOptions } from './types.js';

const ZONE = 'JST';
const STATUS = /<!-- ?HINA_OK\s([^<>[]*)(?:\[(\d{1,3})\] ?)?-->/i;
const LINK = /<a\s(?:[^<>]*?\s)?href ?= ?(?:"([^"<]*)"|'([^'<]*)'|([^\s<>"']+))[^<>]*>/i;

export function readLine(text: string, { origin, withUndated }: ReadOptions): ParsedLine {
  const isChecked = /<!-- ?HINA_OK\b/i.test(text);
  // Any other line is a failed check or decoration.
  if (!isChecked && !(withUndated && /<!-- ?HINA_[A-Z]/i.test(text))) return undefined;
  const [, time = '', hops] = STATUS.exec(text) ?? [];
  const link = LINK.exec(text);
  if (!link) return isChecked ? msg('record-no-link', { text: quote(text) }) : undefined;
  const date = parseDate(time.trim(), ZONE);
  const isUndated = !isChecked || /^[0/: -]+$/.test(time) || (date !== undefined && date <= 0);
  const modified = isUndated ? undefined : date;
  if (modified === undefined && !withUndated)
    return isUndated ? undefined : msg('record-not-date', { text: quote(time || text) });

  const [title = '', author = ''] = text.slice(link.index + link[0].length).split(/<\/a>/i);
  const href = valueToText(link[1] ?? link[2] ?? link[3] ?? '');
  const url = modified ? withoutTimeStamp(href, modified) : href;
  const fields = {
    URL: url,
    // The URL stands in for an unknown title.
    Title: valueToText(title) === url ? undefined : htmlToValue(title),
    'Author-Name': htmlToValue(author),
    'Last-Modified': modified && toRfc1123(modified),
    Authorized: 'hina.txt',
    'Authorized-url': origin,
    Method: Number(hops) > 0 ? `${'REMOTE/'.repeat(Number(hops))}200` : undefined,
  };
  return { fields };
}

const htmlToValue = (html: string) => textToValue(valueToText(html.replace(/<[a-z/!][^<>]*>/gi, '')));

/** WDB adds `?MMDDhhmm`, so that a browser shows a changed page as unvisited. Any other query is the page's own. */
function withoutTimeStamp(url: string, modified: number): string {
  const stamp = toWallTime(modified, ZONE).slice(5).replace(/\D/g, '');
  return url.replace(new RegExp(`[?&]${stamp}(?=#|$)`), '');
}

export const EMPTY_FILE = '<!--HINA_EMPTY-->\n';

export function writeLine({ block, own }: Outgoing): string {
  const { title, author } = captionOf(block);
  const url = escapeHtml(block.url ?? '');
  const status =
    block.modified === undefined || block.isFailedCheck
      ? 'HINA_NOT_DETECTED'
      : `HINA_OK ${toWallTime(block.modified, ZONE).replaceAll('-', '/')} [${publishedHops({ block, own })}]`;
  const byline = author ? ` ${escapeHtml(author)}` : '';
  return `<!--${status}--><a href="${url}">${title ? escapeHtml(title) : url}</a>${byline}<br>\n`;
}
