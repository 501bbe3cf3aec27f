// Is it news, and of when? The rules are here, with no I/O and no clock.
import { digestOf } from '../../base/digest.js';
import { truncate } from '../../base/text.js';
import { DAY, HOUR, SECOND } from '../../base/units.js';
import { MAX_EXCERPT } from '../../formats/antenna/hina-di/display.js';
import { wholeSecond } from '../../formats/date/format.js';
import type { PageSource } from '../../model/source.js';
import { type Counter, changedInDigits, countersAfter, mutedLines, withoutNumbers } from './counters.js';
import { withoutRelativeTimes } from './relative-times.js';

const VERSIONS_REMEMBERED = 8;
const CHANGES_REMEMBERED = 6;
const RETURN_INTERVALS = 8;
/** The checks in a row that make news of a version that has returned. */
const RETURN_CHECKS = 3;

/** What counts of a page. */
export interface PageText {
  lines: string[];
  links: string[];
  /** A line stands for bytes that are no text. */
  isOpaque?: boolean;
}

/** What earlier checks found. The keys are part of the store's format. */
export interface TextHistory {
  modified?: number;
  /** The date that the page last gave for itself. */
  written?: number;
  checkedAt?: number;
  /** When it changed, newest first, back to our first check. */
  changeTimes: number[];
  /** The versions that the page has left. */
  earlier: { hash: string; lastSeen: number }[];
  /** A version that is not news unless it stays. */
  pending?: { hash: string; checks: number; shrunkChecks: number; stated?: number };
  counters: Counter[];
}

export interface Observation {
  now: number;
  /** How far apart checks are. */
  interval: number;
  /** A `Last-Modified` that can date a page that has no date yet. */
  initial?: number;
  /** A `Last-Modified` that has moved since the last check, and whether it is believable. */
  moved?: { time: number; isBelievable: boolean };
  /** The date that the page gives for itself. */
  written?: number;
  /** The date that a peer gave the page while we left it alone. */
  reported?: number;
  /** It had only ever been 404. */
  hasAppeared?: boolean;
}

export interface Verdict {
  /** `pending`: a later check decides. After the other two, this text is what the next check compares with. */
  kind: 'news' | 'quiet' | 'pending';
  history: TextHistory;
  /** The text differs by more than noise. */
  differs: boolean;
  excerpt?: string;
}

export type NewsRules = Pick<PageSource, 'changes' | 'select' | 'extract'>;

export const NO_HISTORY: TextHistory = { changeTimes: [], earlier: [], counters: [] };

/** After a check that found the same bytes as the last. */
export function afterSameBytes(history: TextHistory, { now, initial }: Observation): TextHistory {
  const counters = countersAfter(history.counters, new Set(), 0);
  return { ...history, modified: history.modified ?? initial, checkedAt: now, counters };
}

/** `before` is absent at a first check, and after an edit of the rules. */
export function judgeText(
  last: TextHistory,
  before: PageText | undefined,
  after: PageText,
  rules: NewsRules,
  seen: Observation,
): Verdict {
  if (!before) return judgeFirst(last, after, seen);
  const { now } = seen;
  const tidy = (lines: string[]) => (rules.changes === 'exact' ? lines : lines.map(withoutRelativeTimes));
  const [oldLines, newLines] = [tidy(before.lines), tidy(after.lines)];
  const learns = rules.changes !== 'exact' && !rules.select && !rules.extract && !after.isOpaque;
  const changed = learns ? changedInDigits(oldLines, newLines) : new Set<string>();
  const counters = countersAfter(last.counters, changed, now - (last.checkedAt ?? now));
  const [old, current] = [mute(oldLines, counters), mute(newLines, counters)];

  const added = addedIndexes(old, current).map((index) => after.lines[index] ?? '');
  const [oldHash, hash] = [old, current].map((lines) =>
    digestOf((rules.changes === 'exact' ? lines : lines.toSorted()).join('\n')),
  ) as [string, string];
  // The same words in other lines are a change of markup.
  const differs = hash !== oldHash && (rules.changes === 'exact' || old.join(' ') !== current.join(' '));
  const history: TextHistory = { ...last, checkedAt: now, pending: undefined };

  const pending = differs && !isRedated(last, seen) ? pendingOf(last, hash, hasShrunk(before, after), seen) : undefined;
  if (pending) {
    const earlier = last.earlier.map((version) => (version.hash === hash ? { hash, lastSeen: now } : version));
    return { kind: 'pending', differs, history: { ...history, earlier, pending } };
  }
  history.counters = counters;
  history.written = writtenOf(seen) ?? last.written;
  if (differs) {
    const others = last.earlier.filter((version) => version.hash !== hash && version.hash !== oldHash);
    history.earlier = [{ hash: oldHash, lastSeen: last.checkedAt ?? now }, ...others].slice(0, VERSIONS_REMEMBERED);
  }

  const hasNewText = rules.changes === 'added' ? differs && added.length > 0 : differs;
  const goesByDate = writtenOf(seen) !== undefined && last.written !== undefined;
  const isNews = goesByDate ? isRedated(last, seen) : hasNewText || hasNewLinks(before, after, rules, last, seen);
  const modified = last.modified ?? writtenOf(seen) ?? seen.initial;
  if (!isNews) return { kind: 'quiet', differs, history: { ...history, modified } };
  return {
    kind: 'news',
    differs,
    history: withNews(history, dateOf(last, seen), now),
    excerpt: excerptOf(added, after),
  };
}

/** With no text to compare, only a date or an appearance can be news. */
function judgeFirst(last: TextHistory, text: PageText, seen: Observation): Verdict {
  const { now, moved, hasAppeared } = seen;
  const written = writtenOf(seen);
  const history = {
    ...NO_HISTORY,
    written,
    checkedAt: now,
    changeTimes: last.changeTimes.length > 0 ? last.changeTimes : [now],
  };
  const hasMoved = written === undefined && moved?.isBelievable && moved.time > (last.modified ?? 0);
  if (hasAppeared || hasMoved) {
    const excerpt = hasAppeared ? excerptOf(text.lines, text) : undefined;
    return { kind: 'news', differs: false, history: withNews(history, dateOf(last, seen), now), excerpt };
  }
  const modified = (written === last.written ? undefined : written) ?? last.modified ?? seen.initial;
  return { kind: 'quiet', differs: false, history: { ...history, modified } };
}

function mute(lines: string[], counters: Counter[]): string[] {
  const muted = mutedLines(lines, counters);
  return muted.size === 0 ? lines : lines.map((line, index) => (muted.has(index) ? withoutNumbers(line) : line));
}

/** A line is new if the page has it more often than before. */
function addedIndexes(before: readonly string[], after: readonly string[]): number[] {
  const left = new Map<string, number>();
  for (const line of before) left.set(line, (left.get(line) ?? 0) + 1);
  return [...after.keys()].filter((index) => {
    const count = left.get(after[index] ?? '') ?? 0;
    left.set(after[index] ?? '', count - 1);
    return count <= 0;
  });
}

function hasShrunk(before: PageText, after: PageText): boolean {
  const sizeOf = ({ lines }: PageText) => lines.reduce((sum, { length }) => sum + length, 0);
  return !after.isOpaque && sizeOf(after) <= sizeOf(before) / 4;
}

/** A page that has shrunk may only be busy, and one that is as it lately was may be flipping between two servers. */
function pendingOf(
  last: TextHistory,
  hash: string,
  isShrunk: boolean,
  { now, interval, moved }: Observation,
): TextHistory['pending'] {
  const checks = last.pending?.hash === hash ? last.pending.checks + 1 : 1;
  const shrunkChecks = isShrunk ? (last.pending?.shrunkChecks ?? 0) + 1 : 0;
  const recently = now - Math.max(DAY, RETURN_INTERVALS * interval);
  const isReturn = last.earlier.some((version) => version.hash === hash && version.lastSeen >= recently);
  // A short page that differs at every check must get through too.
  const waits = isReturn ? checks < RETURN_CHECKS : isShrunk && checks < 2 && shrunkChecks < 3;
  return waits ? { hash, checks, shrunkChecks, stated: moved?.time ?? last.pending?.stated } : undefined;
}

/** A date that goes back is another server of a pair, and not an edit. */
function hasNewLinks(
  before: PageText,
  after: PageText,
  rules: NewsRules,
  last: TextHistory,
  { moved }: Observation,
): boolean {
  if (!moved?.isBelievable || moved.time <= (last.modified ?? 0)) return false;
  const [old, current] = [new Set(before.links), new Set(after.links)];
  return after.links.some((link) => !old.has(link)) || (rules.changes !== 'added' && old.size !== current.size);
}

/** A date in the future counts as none. */
const writtenOf = ({ written, now }: Observation) =>
  written !== undefined && written <= now + HOUR ? written : undefined;

const isRedated = ({ written }: TextHistory, seen: Observation) =>
  written !== undefined && (writtenOf(seen) ?? written) !== written;

/** What the page, its server or a peer said, if that can be the time of this change; else the time of the check. */
function dateOf(last: TextHistory, seen: Observation): number {
  const [{ modified = 0, pending }, { moved, reported, now }, written] = [last, seen, writtenOf(seen)];
  if (written !== undefined && (written > modified || isRedated(last, seen))) return written;
  const stated = [moved?.time, pending?.stated, reported].find((time = 0) => time > modified && time <= now);
  return stated ?? Math.max(wholeSecond(now), modified + SECOND);
}

function withNews(history: TextHistory, modified: number, now: number): TextHistory {
  return { ...history, modified, changeTimes: [now, ...history.changeTimes].slice(0, CHANGES_REMEMBERED) };
}

function excerptOf(lines: readonly string[], { isOpaque }: PageText): string | undefined {
  return (!isOpaque && truncate(lines.slice(0, MAX_EXCERPT).join(' '), MAX_EXCERPT)) || undefined;
}
