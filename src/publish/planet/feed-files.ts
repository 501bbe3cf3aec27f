import { digestOf } from '../../base/digest.js';
import { lazy } from '../../base/lazy.js';
import { collectPaced } from '../../base/pace.js';
import { escapeHtml, oneLine } from '../../base/text.js';
import { isWebUrl, safeLink } from '../../base/url.js';
import { captionOf } from '../../formats/antenna/hina-di/display.js';
import { newestFirst } from '../../formats/feed/order.js';
import type { OutgoingEntry, OutgoingFeed, Subscription } from '../../formats/feed/types.js';
import { publicUrlOf } from '../../model/settings.js';
import { pageKey } from '../../relay/page-key.js';
import type { NamedRenderer } from '../../site/document.js';
import type { Edition } from '../edition.js';
import type { ListedPage, Row } from '../listing.js';
import type { List } from '../lists.js';
import { newestPosts, type Post } from './members.js';

/** A list's feeds and its OPML file. The XML libraries are loaded at the first request. */
export function feedFiles(edition: Edition, list: List): NamedRenderer[] {
  const feed = lazy(() => ownFeed(edition, list));
  const file = (name: string, type: string, write: (url: string) => Promise<string>): NamedRenderer => {
    const render = async () => [Buffer.from(await write(publicUrlOf(edition.settings.node.url, list.place + name)))];
    return [list.place + name, { type: `${type}; charset=utf-8`, render }];
  };
  const writers = () => import('../../formats/feed/write.js');
  const opml = async () => {
    const { writeOpml } = await import('../../formats/feed/opml.js');
    return (await collectPaced(writeOpml(list.title, subscriptionsOf(list)))).join('');
  };
  const files = [
    file('atom.xml', 'application/atom+xml', async (url) => (await writers()).writeAtom(await feed(), url)),
    file('sources.opml', 'text/x-opml', opml),
  ];
  if (list.folder !== undefined) return files;
  return [
    ...files,
    file('rss.xml', 'application/rss+xml', async (url) => (await writers()).writeRss(await feed(), url)),
    file('feed.json', 'application/feed+json', async (url) => (await writers()).writeJsonFeed(await feed(), url)),
  ];
}

/** The feeds and pages that have a web address. */
function subscriptionsOf(list: List): Subscription[] {
  const feeds = list
    .members()
    .flatMap(({ url, name, link, source: { folder } }) => (url ? { url, name, link, folder } : []));
  const pages = list.followed().flatMap(({ source, block }) => {
    if (source.kind !== 'page' || !isWebUrl(source.url)) return [];
    const name = source.title ?? (block && captionOf(block).title);
    return { url: source.url, isPage: true, name: name || undefined, folder: source.folder };
  });
  return [...feeds, ...pages];
}

async function ownFeed({ settings }: Edition, list: List): Promise<OutgoingFeed> {
  const [{ node, planet }, members] = [settings, list.members()];
  const home = list.folder === undefined || list.hasFeeds ? 'planet.html' : 'index.html';
  const link = publicUrlOf(node.url, list.place + home);
  const entries = new Map(
    (await updatesOf(list, link, planet.entries)).map(updateEntry).map((entry) => [entry.id, entry]),
  );
  const backlog = new Set<OutgoingEntry>();
  for (const post of newestPosts(members, planet.entries, planet.span)) {
    const entry = postEntry(post);
    // Another node's feed gives the same page update the same id, so that is a copy. Other equal ids are accidents.
    if (entries.has(entry.id)) {
      if (entry.id.startsWith(UPDATE_ID_PREFIX)) continue;
      entry.id = `urn:hinad:entry:${digestOf(JSON.stringify([entry.id, entry.url, entry.credit]))}`;
    }
    entries.set(entry.id, entry);
    if (post.entry.isBacklog) backlog.add(entry);
  }
  const sortKey = (entry: OutgoingEntry) => ({ date: entry.published, isBacklog: backlog.has(entry) });
  return {
    title: list.title,
    link,
    author: node.owner ?? node.name,
    email: node.email,
    language: node.language,
    entries: [...entries.values()].sort((a, b) => newestFirst(sortKey(a), sortKey(b))),
  };
}

/** The newest page updates. A feed's site has its entries listed instead, unless it is also followed as a page. */
async function updatesOf(list: List, link: string, limit: number): Promise<ListedPage[]> {
  const listing = list.listing();
  const covered = new Set(
    [link, ...list.members().map((member) => member.link ?? member.url)].map((url) => pageKey(url ?? '')),
  );
  const isWatched = (row: Row) =>
    row.sender.source?.kind !== 'feed' && listing.followersOf(row)?.some(({ source }) => source.kind === 'page');
  const { rows } = await listing.select({}, 1, limit + covered.size);
  const updates = rows.filter((row) => row.block.modified && (!covered.has(row.block.pageKey) || isWatched(row)));
  return updates.slice(0, limit).map((row) => listing.describe(row));
}

const UPDATE_ID_PREFIX = 'urn:hinad:update:';

/** The id depends only on the page and the date, so that every node gives an update the same one. */
function updateEntry(page: ListedPage): OutgoingEntry {
  const { url, title, author, keywords, excerpt, modified, origin, source } = page;
  const name = title ?? oneLine(url);
  const quotation = excerpt ? `<blockquote>${escapeHtml(excerpt)}</blockquote>` : '';
  const originUrl = safeLink(origin ?? undefined);
  return {
    id: UPDATE_ID_PREFIX + digestOf(`${pageKey(url)} ${modified}`),
    url: new URL(url).href,
    title: name,
    author: author ?? undefined,
    content: `<p><a href="${escapeHtml(new URL(url).href)}">${escapeHtml(name)}</a></p>${quotation}`,
    published: Date.parse(modified ?? ''),
    categories: keywords,
    enclosures: [],
    credit: { title: originUrl ?? source, url: originUrl },
  };
}

function postEntry({ entry, member }: Post): OutgoingEntry {
  const { globalId, url, title, author, content, summary, date, updated, categories, enclosures } = entry;
  const name = title || member.name;
  return {
    id: globalId,
    url,
    title: name,
    author,
    language: entry.language,
    content: content || `<p>${escapeHtml(name)}</p>`,
    summary,
    published: date,
    updated: updated !== undefined && updated > date && updated <= Date.now() ? updated : undefined,
    categories,
    enclosures,
    credit: entry.credit ?? { title: member.name, url: member.link, feedUrl: member.url },
  };
}
