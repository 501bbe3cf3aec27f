// Finds the entries of a feed that are new since the last notice.
import { safeLink } from '../../base/url.js';
import type { StoredEntry } from '../../formats/feed/types.js';
import { htmlToText } from '../../formats/html/plain.js';
import type { Finding } from '../../model/notice.js';
import type { Member } from '../../publish/planet/members.js';

/** An excerpt needs only the start of an entry, so no more than this is parsed on the main thread. */
const MAX_HTML = 16_384;
/** A longer link would fill a chat message, so the feed's site is linked instead. */
const MAX_LINK = 1000;

/** How far a feed's entries have been reported or skipped. The keys are part of the store's format. */
export interface FeedMark {
  /** Entries up to this batch are dealt with. */
  batch?: number;
  /** Stores before format 10 have this instead of `batch`: entries first seen up to this time are dealt with. */
  checkedAt?: number;
  /** The feed's address at that time. */
  url?: string;
}

/** With no earlier mark, every entry is backlog and none is reported. */
export function feedNews(member: Member, before: FeedMark | undefined) {
  const mark: FeedMark = { batch: member.feed?.lastBatch ?? 0, url: member.url };
  if (!before) return { mark, notices: [] };

  const { batch: lastTold = 0, checkedAt = Number.POSITIVE_INFINITY } = before;
  const isFresh = ({ batch, firstSeen }: StoredEntry) => (batch ? batch > lastTold : firstSeen > checkedAt);
  const fresh = member.posts.map(({ entry }) => entry).filter(isFresh);
  if (fresh.length === 0) return { mark, notices: [] };

  const newestKnown = member.feed?.entries.find((entry) => !isFresh(entry));
  // A feed at a new address may reach further back than the old one did.
  const backlogEnd = member.url === before.url ? undefined : newestKnown?.date;
  const isNews = (entry: StoredEntry) => !entry.isOld && (backlogEnd === undefined || entry.date > backlogEnd);
  const notices = fresh.filter(isNews).map((entry) => noticeOf(entry, member));
  return { mark, notices: notices.reverse() };
}

function noticeOf(entry: StoredEntry, { name, link, source }: Member): Finding {
  const html = (entry.summary || entry.content).slice(0, MAX_HTML).replace(/<[^<>]*$/, '');
  return {
    kind: 'entry',
    title: entry.title || name,
    feed: name,
    url: [entry.url, link].find((url = '') => safeLink(url) && url.length <= MAX_LINK) ?? source.label,
    excerpt: htmlToText(html),
    html: `${entry.summary ?? ''}\n${entry.content}`,
    time: entry.date,
  };
}
