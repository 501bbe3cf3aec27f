import { digestOf } from '../../base/digest.js';
import { memoize } from '../../base/lazy.js';
import { isWebUrl } from '../../base/url.js';
import { newestFirst } from '../../formats/feed/order.js';
import type { Feed, StoredEntry } from '../../formats/feed/types.js';
import { foldersHolding } from '../../model/folder.js';
import type { EntryLog, FeedSource } from '../../model/source.js';
import type { Edition } from '../edition.js';

/** How many of a new feed's undated old entries are shown on a page that has several feeds. */
export const MAX_BACKLOG_SHOWN = 5;

/** A feed on the planet. */
export interface Member {
  source: FeedSource;
  feed: Feed<StoredEntry> | undefined;
  /** It stays the same for as long as the feed's address does. */
  id: string;
  name: string;
  /** The feed's address and the site's, where they are public. */
  url: string | undefined;
  link: string | undefined;
  isFailing: boolean;
  httpStatus?: number;
  /** Newest first. */
  posts: Post[];
}

export interface Post {
  entry: StoredEntry;
  member: Member;
  isRead?: boolean;
}

/** The feeds of an edition, without the entries that are too old or denied. */
export function membersOf({ followed, trust, now }: Pick<Edition, 'followed' | 'trust' | 'now'>): Member[] {
  return followed.flatMap(({ source, feed, feedUrl, state, httpStatus }) => {
    if (source.kind !== 'feed') return [];
    const link = source.link ?? feed?.link;
    const member: Member = {
      source,
      feed,
      id: digestOf(source.id).slice(0, 12),
      name: source.title ?? (feed?.title || source.label),
      url: [feedUrl, source.label].find((url) => url && isWebUrl(url)),
      link,
      isFailing: state === 'failing',
      httpStatus,
      posts: [],
    };
    const isShown = ({ date, url }: StoredEntry) =>
      (source.maxAge === undefined || date + source.maxAge > now) && !(url && trust.deniesPage(url));
    member.posts = (feed?.entries ?? []).filter(isShown).map((entry) => ({ entry, member }));
    return [member];
  });
}

/** An unchanged feed is the same object in every edition, so its digest is computed only once. */
const digestOfFeed = memoize((feed: Feed<StoredEntry>) => digestOf(JSON.stringify(feed)), new WeakMap());

/** A digest that changes whenever anything about the member does. */
export const digestOfMember = memoize(
  ({ feed, posts, ...rest }: Member) =>
    digestOf(JSON.stringify([rest, feed && digestOfFeed(feed), posts.map(({ entry }) => entry.key)])),
  new WeakMap(),
);

/** Groups members by folder, sorted by name. A member is also in every parent of its folder. */
export function membersByFolder(members: readonly Member[]): [folder: string, members: Member[]][] {
  const folders = new Map<string, Member[]>();
  for (const member of members) {
    for (const folder of foldersHolding(member.source.folder))
      if (!folders.get(folder)?.push(member)) folders.set(folder, [member]);
  }
  return [...folders].sort(([a], [b]) => (a < b ? -1 : 1));
}

/** The newest posts of these members, without copies, and no more than `span` older than the very newest. */
export function newestPosts(
  members: readonly Member[],
  limit = Number.POSITIVE_INFINITY,
  span = Number.POSITIVE_INFINITY,
): Post[] {
  const capsBacklog = members.length > 1 && Number.isFinite(limit);
  const candidates = members.flatMap(({ posts }) => {
    let backlog = 0;
    return posts
      .slice(0, limit)
      .filter(({ entry }) => !(capsBacklog && entry.isBacklog && ++backlog > MAX_BACKLOG_SHOWN));
  });
  const posts = withoutCopies(candidates)
    .sort((a, b) => newestFirst(a.entry, b.entry))
    .slice(0, limit);
  return posts.filter(({ entry }) => entry.date > (posts[0]?.entry.date ?? 0) - span);
}

/** Posts of different feeds are copies if two of their id, link and title are equal. Posts of one feed never are. */
function withoutCopies(posts: Post[]): Post[] {
  const owners = new Map<string, Member>();
  const ranked = posts.map((post) => ({ post, rank: rankOf(post) }));
  ranked.sort((a, b) => b.rank - a.rank || a.post.entry.firstSeen - b.post.entry.firstSeen);
  return ranked.flatMap(({ post }) => {
    const { globalId, url = '', title } = post.entry;
    const keys = [`${globalId}\n${url}\n`, title && `${globalId}\n\n${title}`, url && `\n${url}\n${title}`].filter(
      Boolean,
    );
    if (keys.some((key) => (owners.get(key) ?? post.member) !== post.member)) return [];
    for (const key of keys) owners.set(key, post.member);
    return [post];
  });
}

/** Of several copies, we keep one that was read, or else the author's own, so that no other feed can displace it. */
function rankOf({ entry, member, isRead = false }: Post): number {
  const hostOf = (url = '') => url.split('/', 3)[2];
  return 4 * Number(isRead) + 2 * Number(hostOf(entry.url) === hostOf(member.url)) + Number(!entry.credit);
}

/** The members with only their unread posts. A copy of a post that was read counts as read. */
export async function unreadOnly(members: readonly Member[], entryLog: EntryLog): Promise<Member[]> {
  const posts: Post[] = [];
  for (const { source, posts: own } of members) {
    const read = await entryLog.of(source.id);
    for (const post of own) posts.push({ ...post, isRead: read.has(post.entry.key) });
  }
  const unread = new Set(withoutCopies(posts).flatMap(({ entry, isRead }) => (isRead ? [] : [entry])));
  return members.map((member) => {
    const narrowed = { ...member };
    narrowed.posts = member.posts.flatMap(({ entry }) => (unread.has(entry) ? [{ entry, member: narrowed }] : []));
    return narrowed;
  });
}
