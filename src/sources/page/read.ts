// From a page's files to a verdict. It runs in a worker.

import { asBuffer } from '../../base/bytes.js';
import { FormatError } from '../../base/errors.js';
import { quote } from '../../base/text.js';
import { isGate } from '../../formats/html/gate.js';
import type { Line } from '../../formats/html/text-collector.js';
import { distinct, msg, type Text } from '../../i18n/message.js';
import { publicLabel } from '../../model/access.js';
import type { PageSource } from '../../model/source.js';
import type { Download } from '../reader.js';
import { mutedLines } from './counters.js';
import { applyLineRules } from './line-rules.js';
import { judgeText, type Observation, type TextHistory, type Verdict } from './news.js';
import { type Markup, opaquePart, type Part, readPart } from './part.js';
import { withoutRelativeTimes } from './relative-times.js';
import { type PageVersion, packText, unpackText } from './stored-text.js';
import { writtenDates } from './written-date.js';

const MAX_PARTS = 12;
const MAX_DEPTH = 4;

/** A file; or the date of one that is too large to read; or why it could not be had. */
export type PartInput = Download | { modified: number } | { error: Text };

export interface PageTask {
  source: PageSource;
  /** By the address that was asked. */
  files: Map<string, PartInput>;
  history: TextHistory;
  /** The packed text to compare with. */
  before?: Uint8Array;
  seen: Observation;
  /** The files are those that gave `before`. If their text differs, we have learnt to read better, and it is no news. */
  isSameBytes?: boolean;
  /** The date that the page gives as a feed or an antenna file. */
  fileDate?: number;
  /** Give every line back, with why it is left out. */
  explain?: boolean;
}

export interface PageReport {
  verdict: Verdict;
  /** The packed text, unless it is as before or is pending. */
  text?: Uint8Array;
  facts: Pick<Part, 'title' | 'width' | 'height'>;
  robots: string;
  notes: Text[];
  mutedLines: string[];
  lines?: Line[];
}

/** If the page leads to files that the task lacks, the result is their addresses. */
export function readPage(task: PageTask): PageReport | { needs: string[] } {
  const { source, history, seen } = task;
  const before = task.before && unpackText(task.before);
  const { parts, markup, needs, notes } = gatherParts(task, before);
  if (needs.length > 0) return { needs };

  const all = [...parts.values()];
  const raw = all.flatMap((part) => part.lines);
  const matched = all.flatMap((part) => part.matched);
  const ruled = applyLineRules(raw, source, matched, markup);
  const counted = ruled.lines.filter(({ leftOut }) => leftOut === undefined);
  const after: PageVersion = {
    lines: counted.map(({ text }) => text).filter(Boolean),
    links: [...new Set(counted.flatMap(({ links = [] }) => links))],
    isOpaque: all.every(({ isOpaque }) => isOpaque) || undefined,
    parts: task.files.size > 1 ? Object.fromEntries([...parts].slice(1)) : undefined,
  };
  if (after.lines.length === 0) notes.push(msg(raw.some(({ text }) => text) ? 'no-text-left' : 'no-text'));

  // A line that `ignoreText` keeps from counting may still hold the date.
  const page = { lines: countedTexts(raw), markup, isOpaque: after.isOpaque, fileDate: task.fileDate };
  const { written, lastWritten } = writtenDates(source, page, history, seen.now);
  const baseline = before && task.isSameBytes ? after : before;
  const verdict = judgeText({ ...history, written: lastWritten }, baseline, after, source, { ...seen, written });
  const isAsStored = () => before && JSON.stringify(after) === JSON.stringify(before);
  const isStored = verdict.kind === 'news' || (verdict.kind === 'quiet' && !isAsStored());
  const muted = mutedAmong(after.lines, verdict.history);
  const [{ width, height } = {}] = all;
  return {
    verdict,
    text: isStored ? packText(after) : undefined,
    facts: { title: (all.find(({ title, isRefresh }) => title && !isRefresh) ?? all[0])?.title, width, height },
    robots: all.map(({ robots }) => robots).join(' '),
    notes: [...notes, ...ruled.notes],
    mutedLines: Array.from(muted, (index) => after.lines[index] ?? ''),
    lines: task.explain ? withCountersMarked(ruled.lines, history) : undefined,
  };
}

const hasCountedText = ({ text, leftOut }: Line) => text && !leftOut;
const countedTexts = (lines: Line[]) => lines.filter(hasCountedText).map(({ text }) => text);

const mutedAmong = (texts: string[], { counters }: TextHistory) =>
  counters.length > 0 ? mutedLines(texts.map(withoutRelativeTimes), counters) : [];

function withCountersMarked(lines: Line[], history: TextHistory): Line[] {
  const counted = lines.filter(hasCountedText);
  const indexes = mutedAmong(countedTexts(lines), history);
  const muted = new Set(Array.from(indexes, (index) => counted[index]));
  return lines.map((line) => (muted.has(line) ? { ...line, leftOut: 'a muted counter' } : line));
}

/** Reads the page and what it leads to, nearest first. */
function gatherParts({ source, files }: PageTask, before: PageVersion | undefined) {
  const [parts, markup, needs] = [new Map<string, Part>(), [] as Markup[], [] as string[]];
  const notes: Text[] = [];
  const depths = new Map([[source.location, 0]]);
  let firstError: Text | undefined;

  const read = (url: string, input: PartInput): Part | undefined => {
    if ('modified' in input)
      return opaquePart(`(a file over the size limit, of ${new Date(input.modified).toISOString()})`);
    try {
      if ('error' in input) throw new FormatError(input.error);
      const [part, text] = readPart(source, input);
      if (text) markup.push(text);
      if (text?.doubt) notes.push(text.doubt);
      if (!source.command && isGate(asBuffer(input.body), input.url, url)) notes.push(msg('gate'));
      return part;
    } catch (error) {
      if (url === source.location || !(error instanceof FormatError)) throw error;
      const message = msg('part-failed', { url: quote(publicLabel(url)), reason: error.text });
      notes.push(message);
      firstError ??= message;
      // Its last text stands in, or the failure would look like a change.
      return before?.parts?.[url];
    }
  };

  for (const [url, depth] of depths) {
    const input = files.get(url);
    if (!input) needs.push(url);
    const part = input && read(url, input);
    if (!part) continue;
    parts.set(url, part);
    for (const next of part.leadsTo.filter((target) => !depths.has(target))) {
      if (depths.size < MAX_PARTS && depth < MAX_DEPTH) depths.set(next, depth + 1);
      else notes.push(msg('many-parts', { files: MAX_PARTS, depth: MAX_DEPTH }));
    }
  }
  // With none of its parts, a frameset or a refresh has not been checked at all.
  const further = [...files].slice(1);
  const page = parts.get(source.location);
  const hasOwnText = page?.lines.some(({ text }) => text) && !page.isRefresh;
  if (firstError && needs.length === 0 && !hasOwnText && further.every(([, input]) => 'error' in input))
    throw new FormatError(firstError);
  return { parts, markup, needs, notes: distinct(notes) };
}
