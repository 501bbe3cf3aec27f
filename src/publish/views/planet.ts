import { toRfc3339, toRfc3339OrNull } from '../../formats/date/format.js';
import { digestOf } from '../../formats/digest.js';
import { lazy } from '../../formats/lazy.js';
import type { NodeSettings } from '../../formats/records/settings.js';
import { foldersOf, isInFolder, type Member, type Post } from '../planet.js';
import { dayLabel, groupBy, wallClock } from './common.js';

export const feedPageName = ({ id }: Member): string => `feed-${id}.html`;

export const folderPageName = (folder: string): string => `folder-${digestOf(folder).slice(0, 12)}.html`;

/** Some members and their posts, as templates get them. A missing value is null, which Liquid takes as false. */
export function planetView(members: readonly Member[], posts: readonly Post[], node: NodeSettings) {
  const feeds = new Map(members.map((member) => [member, feedView(member, node)]));
  const views = posts.map((post) => ({ ...entryView(post, node), feed: feeds.get(post.member) }));
  const entries = views.map((entry, index) => {
    const newDay = entry.day !== views[index - 1]?.day;
    return { ...entry, newDay, newFeed: newDay || entry.feed !== views[index - 1]?.feed };
  });

  return {
    entries,
    days: groupBy(entries, ({ day }) => day).map(([day, ofDay]) => ({
      day,
      label: day && dayLabel(day, node),
      feeds: groupBy(ofDay, ({ feed }) => feed).map(([feed, ofFeed]) => ({ feed, entries: ofFeed })),
    })),
    feeds: [...feeds.values()].sort((a, b) => a.name.localeCompare(b.name, node.language)),
    folders: foldersOf(members).map((name) => ({
      name,
      page: folderPageName(name),
      feeds: members.filter((member) => isInFolder(member, name)).map((member) => feeds.get(member)),
    })),
  };
}

function feedView(member: Member, node: NodeSettings) {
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
    page: feedPageName(member),
    updated: toRfc3339OrNull(posts.find(({ entry }) => !entry.isBacklog)?.entry.date),
    isFailing,
    count: posts.length,
    // Liquid calls a function when a template asks for it, and few do.
    entries: lazy(() => posts.map((post) => entryView(post, node))),
  };
}

function entryView({ entry }: Post, node: NodeSettings) {
  const { globalId, url, title, author, content, summary, date, published, updated, credit } = entry;
  return {
    id: globalId,
    url: url ?? null,
    title: title || null,
    author: author ?? null,
    content,
    summary: summary ?? null,
    date: toRfc3339(date),
    published: toRfc3339OrNull(published),
    updated: toRfc3339OrNull(updated),
    firstSeen: toRfc3339(entry.firstSeen),
    ...(entry.isBacklog ? { day: null, time: null } : wallClock(date, node)),
    categories: entry.categories,
    enclosures: entry.enclosures,
    credit: credit ?? null,
  };
}
