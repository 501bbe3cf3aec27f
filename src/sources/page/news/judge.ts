// Is it news, and what is new? The rules start here, with no I/O and no clock.
import { truncate } from '../../../base/text.js';
import { MAX_EXCERPT, type Summary } from '../../../formats/antenna/hina-di/display.js';
import type { PageSource } from '../../../model/source.js';
import { type Change, type Comparison, MAX_LEARNT } from './change.js';
import {
  afterNews,
  afterQuiet,
  type History,
  isHeaderLater,
  isRedated,
  isScheduled,
  type Observation,
  withWrittenDate,
  writtenOf,
} from './dates.js';
import { isIgnored, isPicture, type KnownLine, keyUnder, type Memory, type PageLine } from './lines.js';
import { differsInNumbers, withFreshMark } from './marks.js';
import { placeRulesOf, withRules } from './named-places.js';
import { changesSince } from './noise.js';
import { withoutRelativeTimes } from './relative-times.js';
import { returnsAfter } from './returns.js';

const SECONDS = /\d:\d\d:\d\d|\d ?秒|\d{10}/;

/** What counts of a page at one look. */
export interface Look {
  lines: PageLine[];
  links: string[];
  /** A line stands for bytes that are no text. */
  isOpaque?: boolean;
}

export type NewsRules = Pick<PageSource, 'changes' | 'select' | 'extract' | 'ignoreText' | 'countText'>;

export interface News extends Summary {
  /** What a value was before. */
  previous?: string;
}

export interface Verdict {
  history: History;
  memory: Memory;
  /** The first look's lines, with what is now known of each. */
  lines: KnownLine[];
  /** The text differs by more than noise. */
  differs: boolean;
  /** `before` is the earlier version with today's noise, so that it differs from `memory.lines` only by the news. */
  news?: News & { before: KnownLine[] };
  /** The news may be noise. This many looks in all would tell, and a clock needs a second between them. */
  doubt?: { looks: number; mayBeClock: boolean };
}

/** `memory` is absent at a first check. The first look is judged, and any others only show what is random in it. */
export function judge(
  last: History,
  memory: Memory | undefined,
  looks: [Look, ...Look[]],
  rules: NewsRules,
  seen: Observation,
): Verdict {
  const [[look], { now }, placeRules] = [looks, seen, placeRulesOf(rules)];
  if (!memory) return judgeFirst(last, look, rules, seen);
  const known = withRules(
    memory.lines.map((line) => withFreshMark(line, now)),
    placeRules,
  );
  const isLiteral = takesLiterally(rules, [known, look.lines]);
  const comparison: Comparison = {
    now,
    checkedAt: last.checkedAt ?? now,
    check: isScheduled(seen) ? (last.checks ?? 0) : undefined,
    isPinged: seen.isPinged,
    keyOf: keyUnder(rules),
    isLiteral,
  };
  const lines = looks.map((one) => withRules(one.lines, placeRules, known));
  const changes = changesSince({ ...memory, lines: known }, lines, comparison);
  // A page that says that it has changed is believed at once.
  if (isRedated(last, seen)) for (const change of changes) if (change.kind === 'waits') change.kind = 'news';

  const news = changes.filter(({ kind }) => kind === 'news');
  const differs =
    rules.changes === 'exact' ? wordsOf(known) !== wordsOf(linesOf(changes, 'line')) : hasOtherWords(news);
  const hasNewText = differs && (rules.changes !== 'added' || news.some(({ after }) => after));
  const goesByDate = writtenOf(seen) !== undefined && last.written !== undefined;
  const isNews = goesByDate
    ? isRedated(last, seen)
    : hasNewText || (isHeaderLater(last, seen) && hasNewLinks(memory, look, rules));

  const returns = returnsAfter(changes, memory, comparison);
  const due = Object.values(returns.waiting).reduce((a, b) => Math.min(a, b), Number.POSITIVE_INFINITY);
  const pending = Number.isFinite(due) ? { due, stated: seen.moved?.time ?? last.pending?.stated } : undefined;
  const version = (older: Change['kind'][]) =>
    changes.flatMap(({ kind, before, line }) => (older.includes(kind) ? before : line) ?? []);
  const mayBeNoise = isNews && differs && !isLiteral && !look.isOpaque && news.length <= MAX_LEARNT;
  const summary = isNews ? newsOf(differs ? news : [], look, isLiteral) : undefined;
  return {
    history: { ...(summary ? afterNews(last, withReportOf(summary, seen)) : afterQuiet(last, seen)), pending },
    memory: { lines: version(['waits']), links: look.links, ...returns },
    lines: linesOf(changes, 'line'),
    differs: differs || pending !== undefined,
    news: summary && { ...summary, before: rules.changes === 'exact' ? known : version(['waits', 'news']) },
    doubt: mayBeNoise ? doubtOf(news) : undefined,
  };
}

/** A ping mostly comes before any peer has seen the change. So a peer's date counts only if it quoted the same words. */
function withReportOf({ excerpt }: News, seen: Observation): Observation {
  const isReported = !seen.isPinged || (excerpt !== undefined && excerpt === seen.reportedExcerpt);
  return isReported ? seen : { ...seen, reported: undefined };
}

/** With no text to compare, only a date or an appearance can be news. */
function judgeFirst(last: History, look: Look, rules: NewsRules, seen: Observation): Verdict {
  const lines = withRules(
    look.lines.map(({ text, place }) => ({ text, place, since: seen.now })),
    placeRulesOf(rules),
  );
  const verdict = { memory: { lines, links: look.links, recent: {}, waiting: {} }, lines, differs: false };
  const start = { ...last, pending: undefined };
  if (seen.hasAppeared) {
    const excerpt = excerptOf(
      lines.filter((line) => !isIgnored(line)),
      look,
    );
    return { ...verdict, history: afterNews(start, seen), news: { excerpt, before: [] } };
  }
  if (writtenOf(seen) === undefined && isHeaderLater(last, seen))
    return { ...verdict, history: afterNews(start, seen), news: { before: lines } };
  return { ...verdict, history: afterQuiet(withWrittenDate(start, seen), seen) };
}

/** The operator has said exactly what to watch. */
function takesLiterally({ changes, extract, select }: NewsRules, versions: readonly PageLine[][]): boolean {
  // A picture or a link's address may go with the line.
  const isOneLine = (lines: readonly PageLine[]) =>
    lines.length <= 2 && lines.filter(({ place }) => !/\/(img|href)$/.test(place)).length <= 1;
  return changes === 'exact' || extract !== undefined || (select !== undefined && versions.every(isOneLine));
}

const linesOf = (changes: readonly Change[], side: 'before' | 'line') =>
  changes.flatMap((change) => change[side] ?? []);

const wordsOf = (lines: readonly KnownLine[], separator = '\n') =>
  lines
    .filter((line) => !isIgnored(line))
    .map(({ text }) => text)
    .join(separator);

/** The same words in other lines are a change of markup. */
const hasOtherWords = (news: readonly Change[]) =>
  withoutRelativeTimes(wordsOf(linesOf(news, 'before'), ' ')) !==
  withoutRelativeTimes(wordsOf(linesOf(news, 'line'), ' '));

function hasNewLinks(before: Memory, after: Look, { changes }: NewsRules): boolean {
  const old = new Set(before.links);
  return after.links.some((link) => !old.has(link)) || (changes !== 'added' && old.size !== after.links.length);
}

/** One more look confirms that a list has gained items. One line, or one text for a place, may be drawn twice by chance. */
function doubtOf(news: readonly Change[]): Verdict['doubt'] {
  const isGain = news.length > 1 && news.some(({ after }) => after);
  const isReplaced = news.some(
    ({ before, after, rivals, isDoubtful }) => (before && after) || rivals.length > 0 || isDoubtful,
  );
  return {
    looks: isGain && !isReplaced ? 2 : 3,
    mayBeClock: news.some(({ after }) => SECONDS.test(after?.text ?? '')),
  };
}

function newsOf(changes: readonly Change[], look: Look, isLiteral: boolean): News {
  const fresh = changes.filter(({ isOld }) => !isOld);
  const [added, removed] = [linesOf(fresh, 'line'), linesOf(fresh, 'before')];
  const excerpt = excerptOf(added, look);
  const isValue = isLiteral || fresh.every(({ before, after }) => before && after && differsInNumbers(before, after));
  if (excerpt) return { excerpt, previous: isValue ? excerptOf(removed, look) : undefined };
  if (look.isOpaque || fresh.length === 0) return {};
  return { change: added.length > 0 ? 'picture-added' : removed.every(isPicture) ? 'picture-removed' : 'text-removed' };
}

function excerptOf(lines: readonly PageLine[], { isOpaque }: Look): string | undefined {
  const texts = lines
    .filter((line) => !isPicture(line))
    .slice(0, MAX_EXCERPT)
    .map(({ text }) => text);
  return (!isOpaque && truncate(texts.join(' '), MAX_EXCERPT)) || undefined;
}
