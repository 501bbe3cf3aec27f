// Decides whether a followed page has changed since the last notice. It does no I/O and reads no clock.
import { HOUR } from '../../base/units.js';
import type { Block } from '../../formats/antenna/hina-di/block.js';
import { captionOf, excerptIn, type Summary, summaryOf } from '../../formats/antenna/hina-di/display.js';
import { wholeSecond } from '../../formats/date/format.js';
import type { Language } from '../../i18n/message.js';
import type { Finding } from '../../model/notice.js';
import { ownBlockOf, type PageSource, type SourceContent } from '../../model/source.js';

const DATES_REMEMBERED = 8;

/** Which changes of a page have been reported or skipped. The keys are part of the store's format. */
export interface PageMark {
  /** When we began to watch it for notices. */
  since: number;
  /** When a check of our own last found news. */
  foundAt?: number;
  /** The latest change that we know of. */
  last?: Change;
  /** The last dates that peers have given for it. A date that comes again is not news. */
  reported?: number[];
}

interface Change extends Summary {
  modified: number;
  /** Absent for our own check. */
  origin?: string;
  /** When a peer's report reached us. */
  heardAt?: number;
}

/** A peer's block that wins for a followed page. */
export interface PeerReport {
  block: Block;
  /** The block is from the first file that we have read from that peer. */
  isFromNewPeer: boolean;
}

/** With no earlier mark, the page's current state is backlog and is not reported. */
export function pageNews(
  source: PageSource,
  content: SourceContent | undefined,
  report: PeerReport | undefined,
  before: PageMark | undefined,
  now: number,
  language: Language,
): { mark: PageMark; notices: Finding[] } {
  const own = ownBlockOf(content);
  // The oldest of `changeTimes` is our first check, which is not news. Renewals, moves and rule edits add no time.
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
    if (mayBeLater(change, last, now)) {
      // The first date that we hear, or one from a new peer, may be of a change from before we began to watch.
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

/** Whether a peer's report may be of a change after `last`, allowing for a wrong clock behind either date. */
function mayBeLater({ modified, origin, excerpt }: Change, last: Change | undefined, now: number): boolean {
  if (!last || last.modified > now + HOUR) return true;
  const hasNewExcerpt = origin === last.origin && excerpt !== undefined && excerpt !== last.excerpt;
  return hasNewExcerpt || modified > Math.min(last.modified, last.heardAt ?? last.modified);
}

/** If a page states no date, each antenna dates a change by its own visit, so only the excerpt identifies it. */
function isSameChange({ modified, origin, excerpt }: Change, last: Change | undefined): boolean {
  return modified === last?.modified || (excerpt !== undefined && excerpt === last?.excerpt && origin !== last.origin);
}
