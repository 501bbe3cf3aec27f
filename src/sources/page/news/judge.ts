// Decides whether a page has news, and what is new. This folder does no I/O and reads no clock.
import { truncate } from '../../../base/text.js';
import { MAX_EXCERPT, type Summary } from '../../../formats/antenna/hina-di/display.js';
import type { PageSource } from '../../../model/source.js';
import { type Change, type Comparison, MAX_JUDGED_LINES } from './change.js';
import {
  afterNews,
  afterNoNews,
  type History,
  hasNewWrittenDate,
  isHeaderLater,
  isScheduled,
  type Observation,
  withWrittenDate,
  writtenDateOf,
} from './dates.js';
import { isIgnored, isPicture, type KnownLine, keyUnder, type Memory, type PageLine } from './lines.js';
import { differsInNumbers, withFreshMark } from './marks.js';
import { placeRulesOf, withRules } from './named-places.js';
import { changesSince } from './noise.js';
import { withoutRelativeTimes } from './relative-times.js';
import { returnsAfter } from './returns.js';

/** Matches a text that may be a clock with seconds. */
const SECONDS = /\d:\d\d:\d\d|\d ?秒|\d{10}/;

/** What counts of a page at one look. A look is one fetch of the page with all its files. */
export interface Look {
  lines: PageLine[];
  links: string[];
  /** The page is a binary file, and its line only describes the bytes. */
  isOpaque?: boolean;
}

type NewsRules = Pick<PageSource, 'changes' | 'select' | 'extract' | 'ignoreText' | 'countText'>;

export interface News extends Summary {
  /** The former text, if the change is that of a value such as a price. */
  previous?: string;
}

export interface Verdict {
  history: History;
  memory: Memory;
  /** The first look's lines, with what is now known of each. */
  lines: KnownLine[];
  /** The text differs by more than noise. */
  differs: boolean;
  news?: News;
  /** With news, the earlier version with the present noise, so that it differs from `memory.lines` only by the news. */
  before?: KnownLine[];
  /** Set if the news may be noise. `looks` is how many looks in all would tell. A clock needs a second between them. */
  doubt?: { looks: number; mayBeClock: boolean };
}

/** `memory` is absent at a first check. The first look is judged, and any later ones only show what is random in it. */
export function judge(
  last: History,
  memory: Memory | undefined,
  looks: [Look, ...Look[]],
  rules: NewsRules,
  seen: Observation,
): Verdict {
  const [look] = looks;
  if (!memory) return judgeFirst(last, look, rules, seen);
  const { now } = seen;
  const placeRules = placeRulesOf(rules);
  const marked = memory.lines.map((line) => withFreshMark(line, now));
  const known = withRules(marked, placeRules);
  const isLiteral = isWatchedLiterally(rules, [known, look.lines]);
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
  // If the page gives a new date for itself, no change has to wait.
  if (hasNewWrittenDate(last, seen)) for (const change of changes) if (change.kind === 'waits') change.kind = 'news';

  const news = changes.filter(({ kind }) => kind === 'news');
  const differs =
    rules.changes === 'exact' ? joinedText(known) !== joinedText(linesOf(changes, 'line')) : hasOtherWords(news);
  const hasNewText = differs && (rules.changes !== 'added' || news.some(({ after }) => after));
  const goesByDate = writtenDateOf(seen) !== undefined && last.written !== undefined;
  const isNews = goesByDate
    ? hasNewWrittenDate(last, seen)
    : hasNewText || (isHeaderLater(last, seen) && hasNewLinks(memory, look, rules));

  const returns = returnsAfter(changes, memory, comparison);
  const due = Object.values(returns.waiting).reduce((a, b) => Math.min(a, b), Number.POSITIVE_INFINITY);
  const pending = Number.isFinite(due) ? { due, stated: seen.moved?.time ?? last.pending?.stated } : undefined;
  const linesWithout = (undone: Change['kind'][]) =>
    changes.flatMap(({ kind, before, line }) => (undone.includes(kind) ? before : line) ?? []);
  const mayBeNoise = isNews && differs && !isLiteral && !look.isOpaque && news.length <= MAX_JUDGED_LINES;
  const summary = isNews ? newsOf(differs ? news : [], look, isLiteral) : undefined;
  return {
    history: {
      ...(summary ? afterNews(last, withCheckedReport(summary, seen)) : afterNoNews(last, seen)),
      pending,
    },
    memory: { lines: linesWithout(['waits']), links: look.links, ...returns },
    lines: linesOf(changes, 'line'),
    differs: differs || pending !== undefined,
    news: summary,
    before: summary && (rules.changes === 'exact' ? known : linesWithout(['waits', 'news'])),
    doubt: mayBeNoise ? doubtOf(news) : undefined,
  };
}

/** A ping usually comes before any peer has seen the change, so a peer's date then counts only with our excerpt. */
function withCheckedReport({ excerpt }: News, seen: Observation): Observation {
  const isReported = !seen.isPinged || (excerpt !== undefined && excerpt === seen.reportedExcerpt);
  return isReported ? seen : { ...seen, reported: undefined };
}

/** With no earlier text, there is news only if the page has just appeared, or its `Last-Modified` has moved. */
function judgeFirst(last: History, look: Look, rules: NewsRules, seen: Observation): Verdict {
  const dated = look.lines.map(({ text, place }) => ({ text, place, since: seen.now }));
  const lines = withRules(dated, placeRulesOf(rules));
  const verdict = { memory: { lines, links: look.links, recent: {}, waiting: {} }, lines, differs: false };
  const start = { ...last, pending: undefined };
  if (seen.hasAppeared) {
    const counted = lines.filter((line) => !isIgnored(line));
    return {
      ...verdict,
      history: afterNews(start, seen),
      news: { excerpt: excerptOf(counted, look) },
      before: [],
    };
  }
  if (writtenDateOf(seen) === undefined && isHeaderLater(last, seen))
    return { ...verdict, history: afterNews(start, seen), news: {}, before: lines };
  return { ...verdict, history: afterNoNews(withWrittenDate(start, seen), seen) };
}

/** Whether the operator has said exactly what to watch, so that none of it is noise. */
function isWatchedLiterally({ changes, extract, select }: NewsRules, versions: readonly PageLine[][]): boolean {
  // One selected line may come with a picture or a link's address.
  const isOneLine = (lines: readonly PageLine[]) =>
    lines.length <= 2 && lines.filter(({ place }) => !/\/(img|href)$/.test(place)).length <= 1;
  return changes === 'exact' || extract !== undefined || (select !== undefined && versions.every(isOneLine));
}

const linesOf = (changes: readonly Change[], side: 'before' | 'line') =>
  changes.flatMap((change) => change[side] ?? []);

const joinedText = (lines: readonly KnownLine[], separator = '\n') =>
  lines
    .filter((line) => !isIgnored(line))
    .map(({ text }) => text)
    .join(separator);

/** If the same words are only split into other lines, just the markup has changed. */
const hasOtherWords = (news: readonly Change[]) =>
  withoutRelativeTimes(joinedText(linesOf(news, 'before'), ' ')) !==
  withoutRelativeTimes(joinedText(linesOf(news, 'line'), ' '));

function hasNewLinks(before: Memory, after: Look, { changes }: NewsRules): boolean {
  const old = new Set(before.links);
  return after.links.some((link) => !old.has(link)) || (changes !== 'added' && old.size !== after.links.length);
}

/** Two looks confirm new items in a list. A single or replaced line may repeat by chance, so it needs three. */
function doubtOf(news: readonly Change[]): Verdict['doubt'] {
  const isGain = news.length > 1 && news.some(({ after }) => after);
  const isReplaced = news.some(
    ({ before, after, counterparts, isDoubtful }) => (before && after) || counterparts.length > 0 || isDoubtful,
  );
  return {
    looks: isGain && !isReplaced ? 2 : 3,
    mayBeClock: news.some(({ after }) => SECONDS.test(after?.text ?? '')),
  };
}

function newsOf(changes: readonly Change[], look: Look, isLiteral: boolean): News {
  const fresh = changes.filter(({ isReturn }) => !isReturn);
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
