import { oneLine, truncate } from '../../base/text.js';
import { MAX_EXCERPT } from '../../formats/antenna/hina-di/display.js';
import type { Finding } from '../../model/notice.js';
import { hasRules, type PageSource, type SourceReport } from '../../model/source.js';
import type { Edition } from '../../publish/edition.js';
import { followedAmong } from '../../publish/followed.js';
import { membersOf } from '../../publish/planet/members.js';
import type { Trust } from '../../relay/trust.js';
import { type FailureMark, failureNews } from './failures.js';
import { type FeedMark, feedNews } from './feeds.js';
import { type PageMark, type PeerReport, pageNews } from './pages.js';

const MAX_TITLE = 200;

/** What has been reported of one source. The keys are part of the store's format. */
export interface Marks {
  page?: PageMark;
  feed?: FeedMark;
  /** A peer's blocks have been in an edition, so its later changes are news and not backlog. */
  isHeard?: boolean;
  failure?: FailureMark;
}

interface NewsContext {
  edition: Edition;
  trust: Trust;
  /** The names of the peers that have `isHeard` set. */
  heard: ReadonlySet<string>;
  now: number;
  /** Another source's failure is being reported now, so one that is nearly due can join it. */
  isReportingFailure: boolean;
}

/** Compares a source with what has been reported of it. The same state never gives the same notice twice. */
export function newsOf(state: SourceReport, before: Marks, context: NewsContext): { told: Marks; notices: Finding[] } {
  const { source, latest, health } = state;
  const { edition, trust, now, isReportingFailure } = context;
  const failure = failureNews(source, health, before.failure, now, isReportingFailure);
  const result = (marks: Marks, notices: Finding[] = []) => ({
    told: { ...before, ...marks, failure: failure.mark },
    notices: [...notices, ...failure.notices].map(cleanNotice),
  });

  if (source.kind === 'peer') return result({ isHeard: before.isHeard || edition.judged.has(state) });
  if (source.kind === 'page') {
    const { mark, notices } = pageNews(
      source,
      latest?.content,
      peerReportOf(source, context),
      before.page,
      now,
      edition.settings.node.language,
    );
    return result({ page: mark }, notices);
  }
  // `maxAge` counts back from the newest entry, not from now. Otherwise a clock that runs ahead would hide new entries.
  const newest = Math.min(latest?.content.feed?.entries[0]?.date ?? now, now);
  const [member] = membersOf({ followed: followedAmong([state], trust), trust, now: newest });
  if (!member?.feed) return result({});
  const { mark, notices } = feedNews(member, before.feed);
  return result({ feed: mark }, notices);
}

function peerReportOf(page: PageSource, { edition, heard }: NewsContext): PeerReport | undefined {
  // A peer knows neither what the operator counts as a change, nor what a private page shows to us.
  if (page.method !== 'remote' && (page.private || hasRules(page))) return undefined;
  const winner = edition.winnerFor(page.key);
  return winner && !winner.own ? { block: winner.block, isFromNewPeer: !heard.has(winner.sender.name) } : undefined;
}

function cleanNotice(notice: Finding): Finding {
  // The trip through UTF-8 replaces half a surrogate pair, for which a strict receiver would refuse the whole message.
  const line = (text: string) => Buffer.from(oneLine(text)).toString();
  const { title, feed, url, excerpt = '', previous } = notice;
  return {
    ...notice,
    title: truncate(line(title), MAX_TITLE),
    feed: feed && truncate(line(feed), MAX_TITLE),
    url: line(url),
    previous: previous && line(previous),
    excerpt: truncate(line(excerpt), MAX_EXCERPT) || undefined,
  };
}
