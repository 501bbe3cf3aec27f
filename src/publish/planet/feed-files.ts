import { digestOf } from '../../base/digest.js';
import { lazy } from '../../base/lazy.js';
import { escapeHtml, oneLine } from '../../base/text.js';
import { safeLink } from '../../base/url.js';
import type { OutgoingEntry, OutgoingFeed } from '../../formats/feed/types.js';
import { planetUrlOf, publicUrlOf } from '../../model/settings.js';
import { pageKey } from '../../relay/page-key.js';
import type { Renderer } from '../../site/document.js';
import type { Edition } from '../edition.js';
import type { ListedPage, Listing } from '../listing.js';
import { type Member, newestPosts, type Post } from './members.js';

/** The planet for feed readers. The XML libraries are loaded when someone first asks. */
export function feedFiles(edition: Edition, members: readonly Member[], listing: () => Listing): [string, Renderer][] {
  const { node } = edition.settings;
  const feed = lazy(() => ownFeed(edition, members, listing()));
  const file = (name: string, type: string, write: (url: string) => Promise<string>): [string, Renderer] => {
    const render = async () => [Buffer.from(await write(publicUrlOf(node.url, name)))];
    return [name, { type: `${type}; charset=utf-8`, render }];
  };
  const writers = () => import('../../formats/feed/write.js');
  const subscriptions = async () => {
    const listed = members.flatMap(({ url, name, link, source }) =>
      url ? [{ url, name, link, folder: source.folder }] : [],
    );
    return (await import('../../formats/feed/opml.js')).writeOpml(node.name, listed);
  };
  return [
    file('atom.xml', 'application/atom+xml', async (url) => (await writers()).writeAtom(await feed(), url)),
    file('rss.xml', 'application/rss+xml', async (url) => (await writers()).writeRss(await feed(), url)),
    file('feed.json', 'application/feed+json', async (url) => (await writers()).writeJsonFeed(await feed(), url)),
    file('sources.opml', 'text/x-opml', subscriptions),
  ];
}

async function ownFeed({ settings }: Edition, members: readonly Member[], listing: Listing): Promise<OutgoingFeed> {
  const { node, planet } = settings;
  const link = planetUrlOf(node.url);
  // A feed's site gets no page update, since its entries are listed.
  const covered = new Set(
    [link, ...members.map((member) => member.link ?? member.url)].map((url) => pageKey(url ?? '')),
  );
  const { pages } = await listing.select({}, 1, planet.entries + covered.size);
  const updates = pages.filter(({ url, modified }) => modified && !covered.has(pageKey(url))).slice(0, planet.entries);

  const entries = new Map(updates.map(updateEntry).map((entry) => [entry.id, entry]));
  for (const entry of newestPosts(members, planet.entries, planet.span).map(postEntry)) {
    // A neighbour's planet tells of the same page update under the same id. Any other shared id is an accident.
    if (!entries.has(entry.id)) entries.set(entry.id, entry);
    else if (!entry.id.startsWith(UPDATE)) {
      const id = `urn:hinad:entry:${digestOf(JSON.stringify([entry.id, entry.url, entry.credit]))}`;
      entries.set(id, { ...entry, id });
    }
  }
  return {
    title: node.name,
    link,
    author: node.owner ?? node.name,
    email: node.email,
    language: node.language,
    entries: [...entries.values()].sort((a, b) => b.published - a.published),
  };
}

const UPDATE = 'urn:hinad:update:';

/** Every node gives one update of one page the same id. */
function updateEntry(page: ListedPage): OutgoingEntry {
  const { url, title, author, keywords, excerpt, modified, origin, source } = page;
  const name = title ?? oneLine(url);
  const quotation = excerpt ? `<blockquote>${escapeHtml(excerpt)}</blockquote>` : '';
  const originUrl = safeLink(origin ?? undefined);
  return {
    id: UPDATE + digestOf(`${pageKey(url)} ${modified}`),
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
