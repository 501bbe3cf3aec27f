// Applies the operator's rules, which say which of a page's lines count.

import { FormatError } from '../../base/errors.js';
import { quote } from '../../base/text.js';
import { htmlToText } from '../../formats/html/plain.js';
import type { Line } from '../../formats/html/text-collector.js';
import { msg, type Text } from '../../i18n/message.js';
import type { PageSource } from '../../model/source.js';
import type { Look } from './news/judge.js';
import { namesPlace } from './news/named-places.js';
import { type Markup, plainLines } from './part.js';
import { type PageParts, pageLinesOf, rawLinesOf } from './parts.js';
import type { DatedPage } from './written-date.js';

export interface FilteredPage {
  look: Look;
  /** Every line. One that does not count says why. */
  lines: Line[];
  notes: Text[];
  /** Where the page's own date is looked for. */
  dated: DatedPage;
}

const counts = ({ leftOut }: Line) => leftOut === undefined;

/** Throws if `select` or `extract` matches nothing. Any other rule that matches nothing gets a note. */
export function applyRules(source: PageSource, page: PageParts): FilteredPage {
  const raw = rawLinesOf(page);
  const { lines, notes } = markLeftOut(raw, source, page);
  const counted = lines.filter(counts);
  const isOpaque = [...page.parts.values()].every((part) => part.isOpaque) || undefined;
  const look = {
    lines: pageLinesOf(counted),
    links: [...new Set(counted.flatMap(({ links = [] }) => links))],
    isOpaque,
  };
  if (look.lines.length === 0) notes.unshift(msg(raw.some(({ text }) => text) ? 'no-text-left' : 'no-text'));
  // A line that `ignoreText` leaves out may still hold the date.
  const texts = raw.filter(({ text, leftOut }) => text && !leftOut).map(({ text }) => text);
  return { look, lines, notes, dated: { lines: texts, markup: page.markup, isOpaque } };
}

function markLeftOut(
  input: readonly Line[],
  { select, ignore, ignoreText, from, until, extract }: PageSource,
  { parts, markup }: PageParts,
): { lines: Line[]; notes: Text[] } {
  const matched = [...parts.values()].flatMap((part) => part.matched);
  const nothing = (key: string, rule: string) => msg('rule-unmatched', { key, rule: quote(rule) });
  if (select && !matched.includes(select)) throw new FormatError(nothing('select', select));
  const notes = ignore.filter((selector) => !matched.includes(selector)).map((selector) => nothing('ignore', selector));
  const lines = [...input];
  const leaveOut = (leftOut: string, test: (line: Line, index: number) => boolean) => {
    for (const [index, line] of lines.entries())
      if (counts(line) && test(line, index)) lines[index] = { ...line, leftOut };
  };
  const find = (key: string, pattern: string) => {
    const expression = new RegExp(pattern, 'i');
    const index = lines.findIndex((line) => counts(line) && expression.test(line.text));
    if (index < 0) notes.push(nothing(key, pattern));
    return index;
  };

  const first = from === undefined ? -1 : find('from', from);
  if (first >= 0) leaveOut('before from', (_, index) => index <= first);
  const last = until === undefined ? -1 : find('until', until);
  if (last >= 0) leaveOut('after until', (_, index) => index >= last);
  for (const pattern of ignoreText.filter((text) => !namesPlace(text))) {
    const expression = new RegExp(pattern, 'i');
    if (!input.some(({ text }) => expression.test(text))) notes.push(nothing('ignoreText', pattern));
    leaveOut(`ignoreText: ${pattern}`, ({ text }) => expression.test(text));
  }
  if (extract === undefined) return { lines, notes };

  const counted = lines.filter(counts).map(({ text }) => text);
  let found = matchesOf(extract, counted.join('\n'));
  if (found.length === 0 && counted.length === lines.length)
    found = markup.flatMap((file) => matchesInSource(extract, file));
  if (found.length === 0) throw new FormatError(nothing('extract', extract));
  leaveOut('outside extract', () => true);
  return { lines: [...lines, ...found.map((text) => ({ text }))], notes };
}

function matchesOf(pattern: string, text: string): string[] {
  return Array.from(text.matchAll(new RegExp(pattern, 'gim'))).flatMap((match) => plainLines(match[1] ?? match[0]));
}

/** The source is searched only if it is JSON, or the pattern has a tag. Any other could match a script by mistake. */
function matchesInSource(pattern: string, { text, isJson }: Markup): string[] {
  if (isJson) return matchesOf(pattern, text);
  const hasTag = /[<>]/.test(pattern.replace(/\(\?<(?:[=!]|\w+>)/g, ''));
  return hasTag ? matchesOf(pattern, text).map(htmlToText).filter(Boolean) : [];
}
