import { STATUS_CODES } from 'node:http';
import { groupBy } from '../../../base/group.js';
import { lazy } from '../../../base/lazy.js';
import { oneLine } from '../../../base/text.js';
import { DAY } from '../../../base/units.js';
import { percentDecodeToBytes } from '../../../base/url.js';
import { decodeText } from '../../../formats/charset/decode.js';
import { toRfc3339, toRfc3339OrNull } from '../../../formats/date/format.js';
import { plural } from '../../../i18n/numbers.js';
import { folderStem } from '../../../model/folder.js';
import type { NodeSettings, Settings } from '../../../model/settings.js';
import type { Edition } from '../../edition.js';
import { type Member, membersByFolder, type Post } from '../../planet/members.js';
import type { PostPages } from '../../planet/post-pages.js';
import { byDay, pageName, wallClock } from './common.js';

/** The scripts that are written from right to left. */
const RIGHT_TO_LEFT = ['Arab', 'Hebr', 'Thaa', 'Syrc', 'Nkoo', 'Adlm', 'Rohg'];

export const feedStem = ({ id }: Member): string => `feed-${id}`;

export const feedPageName = (member: Member): string => pageName(feedStem(member), 1);

export const folderPageName = (folder: string): string => pageName(folderStem(folder), 1);

/**
 * Some members and their posts, as templates get them. A missing value is null, which Liquid takes as false.
 * `root` is the relative path from the page to the top folder.
 */
export function planetView(members: readonly Member[], posts: readonly Post[], { settings, now }: Edition, root = '') {
  const { node } = settings;
  const feeds = new Map(members.map((member) => [member, feedView(member, settings, now, root)]));
  const entries = withStarts(posts.map((post) => ({ ...entryView(post, node), feed: feeds.get(post.member) })));

  return {
    entries,
    days: byDay(entries, node).map(({ ofDay, ...heading }) => ({
      ...heading,
      feeds: groupBy(ofDay, ({ feed }) => feed).map(([feed, ofFeed]) => ({ feed, entries: ofFeed })),
    })),
    feeds: [...feeds.values()].sort((a, b) => a.name.localeCompare(b.name, node.language)),
    folders: membersByFolder(members).map(([name, inside]) => ({
      name,
      page: root + folderPageName(name),
      feeds: inside.map((member) => feeds.get(member)),
    })),
  };
}

/** The number of a page of posts, and the links to its neighbours. */
export function planetPageView(posts: PostPages, stem: string, page: number) {
  const hasOlder = posts.hasOlder(page);
  return {
    page,
    newer: page > 1 ? pageName(stem, page - 1) : null,
    older: hasOlder && page < posts.count ? pageName(stem, page + 1) : null,
    isCutOff: hasOlder && page >= posts.count,
  };
}

/** The fields of an entry that the Liquid filters use. */
export interface EntryView {
  date: string;
  day: string | null;
  feed?: object;
}

/** Marks the entries at which a day or a feed starts. */
export function withStarts<E extends EntryView>(entries: readonly E[]) {
  return entries.map((entry, index) => {
    const newDay = entry.day !== entries[index - 1]?.day;
    return { ...entry, newDay, newFeed: newDay || entry.feed !== entries[index - 1]?.feed };
  });
}

/** What is wrong with a feed, in the wording of Planet, whose templates show it. */
function problemOf({ isFailing, httpStatus, feed }: Member, { quietAfter }: Settings['planet'], now: number) {
  if (isFailing)
    return httpStatus ? `${httpStatus}: ${STATUS_CODES[httpStatus]?.toLowerCase() ?? 'error'}` : 'cannot be read';
  const isQuiet = feed && quietAfter !== undefined && (feed.entries[0]?.date ?? 0) + quietAfter <= now;
  return isQuiet ? `no activity in ${plural(Math.round(quietAfter / DAY), 'day')}` : null;
}

function feedView(member: Member, { node, planet }: Settings, now: number, root: string) {
  const { source, feed, id, name, url, link, isFailing, posts } = member;
  return {
    id,
    name,
    title: feed?.title || null,
    description: feed?.description ?? null,
    author: feed?.author ?? null,
    language: feed?.language ?? null,
    image: feed?.image ?? null,
    format: feed?.format ?? null,
    url: url ?? null,
    link: link ?? null,
    folder: source.folder ?? null,
    variables: source.variables,
    page: root + feedPageName(member),
    updated: toRfc3339OrNull(posts.find(({ entry }) => !entry.isBacklog)?.entry.date),
    isFailing,
    httpStatus: (isFailing && member.httpStatus) || null,
    message: problemOf(member, planet, now),
    count: posts.length,
    // This is lazy, since few templates use it.
    entries: lazy(() => posts.map((post) => entryView(post, node))),
  };
}

function entryView({ entry, member }: Post, node: NodeSettings) {
  const { globalId, url, title, author, content, summary, date, published, updated, credit } = entry;
  // An entry stored by an earlier release has no language of its own.
  const language = entry.language ?? member.feed?.language;
  return {
    id: globalId,
    url: url ?? null,
    title: title || null,
    author: author ?? null,
    language: language ?? null,
    direction: directionOf(language),
    content,
    summary: summary ?? null,
    date: toRfc3339(date),
    published: toRfc3339OrNull(published),
    updated: toRfc3339OrNull(updated),
    firstSeen: toRfc3339(entry.firstSeen),
    ...(entry.isBacklog ? { day: null, time: null } : wallClock(date, node)),
    categories: entry.categories,
    enclosures: entry.enclosures.map((file) => ({ ...file, name: fileNameOf(file.url) })),
    credit: credit ?? null,
  };
}

/** With no language the result is `auto`, and the browser decides by the first letter. */
function directionOf(language: string | undefined): 'ltr' | 'rtl' | 'auto' {
  try {
    const script = language && language !== 'und' && new Intl.Locale(language).maximize().script;
    return script ? (RIGHT_TO_LEFT.includes(script) ? 'rtl' : 'ltr') : 'auto';
  } catch {
    return 'auto';
  }
}

/** The last part of an address, decoded for people. Old sites escape it in their own charset. */
function fileNameOf(url: string): string {
  const { pathname = '', host = url } = URL.parse(url) ?? {};
  const bytes = percentDecodeToBytes(pathname.split('/').findLast(Boolean) ?? '');
  return oneLine(decodeText(bytes, { usual: 'utf-8' }).text) || host;
}
