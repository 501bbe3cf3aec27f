// Has a followed page changed since we last told of it? The rules are here, with no I/O and no clock.
import { HOUR } from '../../base/units.js';
import type { Block } from '../../formats/antenna/hina-di/block.js';
import { captionOf, excerptIn, type Summary, summaryOf } from '../../formats/antenna/hina-di/display.js';
import { wholeSecond } from '../../formats/date/format.js';
import type { Language } from '../../i18n/message.js';
import type { Finding } from '../../model/notice.js';
import { ownBlockOf, type PageSource, type SourceContent } from '../../model/source.js';

const DATES_REMEMBERED = 8;

/** What has been told of a page, or passed over. The keys are part of the store's format. */
export interface PageMark {
  /** When we began to watch it for notices. */
  since: number;
  /** When a check of our own last found news. */
  foundAt?: number;
  /** The latest change that we know of. */
  last?: Change;
  /** The last dates that peers gave it. One that comes again is no news. */
  reported?: number[];
}

interface Change extends Summary {
  modified: number;
  /** Absent for our own check. */
  origin?: string;
  /** When a peer's report reached us. */
  heardAt?: number;
}

/** The block that wins for a page, when it is a peer's. */
export interface PeerReport {
  block: Block;
  /** It came in the first file that we read of that peer. */
  isFromNewPeer: boolean;
}

/** With no mark, all is backlog. */
export function pageNews(
  source: PageSource,
  content: SourceContent | undefined,
  report: PeerReport | undefined,
  before: PageMark | undefined,
  now: number,
  language: Language,
): { mark: PageMark; notices: Finding[] } {
  const own = ownBlockOf(content);
  // The oldest of these times is our first check. A renewal, a move and an edit of the rules add none.
  const foundAt = content?.changeTimes?.slice(0, -1)[0] ?? before?.foundAt;
  const since = Math.min(before?.since ?? now, now);
  let last = before?.last;
  let news: Change | undefined;
  let ownNews: Pick<Finding, 'previous' | 'changedSince'> | undefined;

  if (own?.modified !== undefined) {
    const change = { modified: own.modified, excerpt: content?.excerpt, change: content?.change };
    const isToldByPeer = last?.origin !== undefined && isSameChange(change, last);
    if (foundAt !== before?.foundAt && !isToldByPeer) news = change;
    if (news) ownNews = { previous: content?.previous, changedSince: before?.foundAt ?? since };
    if (news || !last || change.modified > last.modified) last = change;
  }
  let reported = before?.reported;
  if (report?.block.modified !== undefined && !reported?.includes(report.block.modified)) {
    const { block, isFromNewPeer } = report;
    const change = { modified: report.block.modified, origin: block.origin?.url, heardAt: now, ...summaryOf(block) };
    reported = [change.modified, ...(reported ?? [])].slice(0, DATES_REMEMBERED);
    if (mayFollow(change, last, now)) {
      // A first date, or a new peer's, may be of a change from before we watched.
      const isBacklog = isFromNewPeer ? change.modified <= since : !last && change.modified < wholeSecond(since);
      if (!isBacklog && !isSameChange(change, last)) news = { ...change, excerpt: change.excerpt ?? news?.excerpt };
      last = change;
    }
  }

  const mark = { since, foundAt, last, reported };
  if (!before || !news) return { mark, notices: [] };
  const titles = [own, report?.block].map((block) => block && captionOf(block).title);
  const title = source.title ?? titles.find(Boolean) ?? source.label;
  return {
    mark,
    notices: [
      { kind: 'page', title, url: source.label, excerpt: excerptIn(news, language), ...ownNews, time: news.modified },
    ],
  };
}

/** Whether a peer's report may be of a later change, although one of the two dates may be from a wrong clock. */
function mayFollow({ modified, origin, excerpt }: Change, last: Change | undefined, now: number): boolean {
  if (!last || last.modified > now + HOUR) return true;
  const hasNewExcerpt = origin === last.origin && excerpt !== undefined && excerpt !== last.excerpt;
  return hasNewExcerpt || modified > Math.min(last.modified, last.heardAt ?? last.modified);
}

/** Where a page states no date, each antenna dates one change by its own visit, so the excerpt has to show it. */
function isSameChange({ modified, origin, excerpt }: Change, last: Change | undefined): boolean {
  return modified === last?.modified || (excerpt !== undefined && excerpt === last?.excerpt && origin !== last.origin);
}
