// Finds the date that a page gives for itself.

import { FormatError } from '../../base/errors.js';
import { quote } from '../../base/text.js';
import { findDate } from '../../formats/date/parse.js';
import { type DateContext, findShortDate } from '../../formats/date/short.js';
import { msg } from '../../i18n/message.js';
import type { PageSource } from '../../model/source.js';
import type { History } from './news/dates.js';
import { type Markup, plainLines } from './part.js';

const MAX_LINE = 2000;

const META_NAME =
  /\s(?:http-equiv|name|property|itemprop)\s*=\s*["']?(?:last-?modified|wwwc|date-?modified|dcterms\.modified|article:modified_time)["'\s]/i;
const LAST_UPDATE = /(?<![a-z])last[-_ ]?(?:up|mod|chang|edit|rev)(?![a-z]*-detected)/i;
const LAST = /(?<![a-z])last(?![a-z]|-modified-detected)/i;

export interface DatedPage {
  /** Its visible text. */
  lines: string[];
  markup: readonly Markup[];
  isOpaque?: boolean;
  /** Its date, if it is a feed or an antenna file. */
  fileDate?: number;
}

/** Finds a date in a piece of a line. */
type Finder = (text: string) => number | undefined;
type Finders = ReturnType<typeof findersFor>;

/**
 * The page's own date, and the earlier one to compare it with. Stores before format 7 lack the earlier one. It is then
 * chosen so that a page does not seem changed only because its date is now read better.
 */
export function writtenDates(
  source: PageSource,
  page: DatedPage,
  { written: last, modified }: History,
  now: number,
): { written?: number; lastWritten?: number } {
  const finders = findersFor({ zone: source.timezone, now, known: last ?? modified });
  const { date } = source;
  if (typeof date === 'string' && !page.isOpaque) {
    const { full, timed, any } = finders;
    // `1/2` with no time may not be a date at all, so it is tried last.
    const written = dateByPattern(date, page, full, [timed, any]) ?? page.fileDate;
    if (written === undefined) throw new FormatError(msg('date-unmatched', { pattern: quote(date) }));
    const isUnchanged = () => modified !== undefined && dateByPattern(date, page, full, [full]) === modified;
    return { written, lastWritten: last ?? (isUnchanged() ? written : modified) };
  }

  const found = page.fileDate ?? (date === true ? usualDate(page, finders) : undefined);
  // A date that goes back means a deleted entry or a stale mirror, so the later one is kept.
  const written = found && Math.max(found, last ?? 0);
  const isOlderStore = date !== true && written && modified;
  return { written, lastWritten: last ?? (isOlderStore ? Math.min(written, modified) : undefined) };
}

/** `full` finds only full dates. `timed` also finds a short one such as `1/2` if a time follows, and `any` always. */
function findersFor(context: DateContext) {
  const finder = (short?: 'timed' | 'any') => (line: string) => {
    const text = line.slice(0, MAX_LINE).replace(/<\/?[a-z][^<>]*>/gi, ' ');
    return (short && findShortDate(text, context, short === 'timed')) ?? findDate(text, context.zone);
  };
  return { full: finder(), timed: finder('timed'), any: finder('any') };
}

/**
 * Looks in the pattern's groups, then after the match, then before it, and then on the next line. The visible text is
 * searched first, and then the source, since the patterns of older antennas may point into a comment.
 */
function dateByPattern(date: string, { lines, markup }: DatedPage, full: Finder, finders: Finder[]) {
  const pattern = new RegExp(date, 'id');
  const dateAt = (line: string, next: string, find: Finder) => {
    const match = pattern.exec(line);
    if (!match) return undefined;
    const [, first = '', month, day, hour = 0, minute = 0] = match;
    const from = (start = match.index) => line.slice(startOfNumber(line, start));
    // A group may hold only a part of a date, so a short date is read from the line and not from the group.
    const captured = full(day ? `${first}-${month}-${day} ${hour}:${minute}` : first);
    const own = captured ?? find(from(match.indices?.[1]?.[0])) ?? find(from()) ?? find(line);
    return own ?? (finders.some((other) => other(line) !== undefined) ? undefined : find(next));
  };
  const dateIn = (texts: string[]) =>
    firstOf(finders, (find) => firstOf(texts, (line, index) => dateAt(line, texts[index + 1] ?? '', find)));
  return dateIn(lines) ?? dateIn(markup.flatMap(({ text }) => plainLines(text)));
}

/** Where the date around `index` starts. If a match begins in its middle, the rest would read as a short date. */
function startOfNumber(line: string, index: number): number {
  if (!/[\d０-９]/.test(line.charAt(index))) return index;
  const before = line.slice(Math.max(index - 12, 0), index);
  return index - (/(?:昭和|平成|令和)?(?:[\d０-９元]+[-/.／年月] ?)*[\d０-９]*$/.exec(before)?.[0].length ?? 0);
}

/** Looks in meta tags, then in lines and comments such as `Last updated`, and then after a bare `Last`, as WDB does. */
function usualDate({ lines, markup }: DatedPage, { timed, any }: Finders): number | undefined {
  const inSource = (pattern: RegExp) => markup.flatMap(({ text }) => text.match(pattern) ?? []);
  const texts = [...lines, ...inSource(/<!--.*?(?:-->|$)/gs).flatMap(plainLines)];
  const after = (key: RegExp, find: Finder) =>
    firstOf(texts, (line, index) => {
      const start = line.search(key);
      if (start < 0) return undefined;
      if (key === LAST) return find(line.slice(start));
      return find(line.slice(start)) ?? find(line) ?? (line.length < 20 ? timed(texts[index + 1] ?? '') : undefined);
    });
  const inMeta = (tag: string) => (META_NAME.test(tag) ? any(/\scontent\s*=(.*)/is.exec(tag)?.[1] ?? '') : undefined);
  return firstOf(inSource(/<meta\s[^<>]*>/gi), inMeta) ?? after(LAST_UPDATE, any) ?? after(LAST, timed);
}

function firstOf<T>(items: T[], find: (item: T, index: number) => number | undefined): number | undefined {
  for (const [index, item] of items.entries()) {
    const time = find(item, index);
    if (time !== undefined) return time;
  }
  return undefined;
}
