import { generateAtomFeed, generateJsonFeed, generateRssFeed } from 'feedsmith';
import { AGENT } from '../../base/package.js';
import type { OutgoingFeed } from './types.js';

/** feedsmith indents a CDATA section, which would put white space into an id or a link. */
const unindentCdata = (xml: string) => xml.replace(/>\n *<!\[CDATA\[/g, '><![CDATA[').replace(/\]\]>\n *<\//g, ']]></');

const dateOf = (time: number | undefined) => (time === undefined ? undefined : new Date(time));

/** `self` is the address of the document. */
export function writeAtom(feed: OutgoingFeed, self: string): string {
  const entries = feed.entries.map(({ id, url, title, author, content, summary, credit, ...entry }) => ({
    id,
    title: { value: title },
    links: [
      ...(url ? [{ href: url }] : []),
      ...entry.enclosures.map(({ url: href, type, length }) => ({ href, type, length, rel: 'enclosure' })),
    ],
    authors: [{ name: author ?? credit.title ?? feed.author }],
    published: dateOf(entry.published),
    updated: new Date(entry.updated ?? entry.published),
    content: { type: 'html', value: content },
    summary: summary ? { type: 'html', value: summary } : undefined,
    categories: entry.categories.map((term) => ({ term })),
    xml: { lang: entry.language },
    source: {
      id: credit.feedUrl,
      title: credit.title ? { value: credit.title } : undefined,
      links: [
        ...(credit.url ? [{ href: credit.url }] : []),
        ...(credit.feedUrl ? [{ href: credit.feedUrl, rel: 'self' }] : []),
      ],
    },
  }));
  return unindentCdata(
    generateAtomFeed({
      id: self,
      title: { value: feed.title },
      links: [{ href: feed.link }, { href: self, rel: 'self' }],
      authors: [{ name: feed.author, email: feed.email }],
      updated: new Date(Math.max(0, ...entries.map(({ updated }) => Number(updated)))),
      generator: { text: AGENT },
      entries,
    }),
  );
}

export function writeRss(feed: OutgoingFeed, self: string): string {
  const items = feed.entries.map(({ id, url, title, author, content, credit, ...entry }) => {
    const sourceUrl = credit.feedUrl ?? credit.url;
    return {
      guid: { value: id, isPermaLink: false },
      title,
      link: url,
      description: content,
      pubDate: dateOf(entry.published),
      dc: { creators: author ? [author] : [], languages: entry.language ? [entry.language] : [] },
      categories: entry.categories.map((name) => ({ name })),
      // RSS allows one enclosure per item, and requires its URL, type and length.
      enclosures: entry.enclosures
        .slice(0, 1)
        .map(({ type = 'application/octet-stream', length = 0, ...file }) => ({ ...file, type, length })),
      source: sourceUrl ? { title: credit.title ?? sourceUrl, url: sourceUrl } : undefined,
    };
  });
  const { title, link, language } = feed;
  const atom = { links: [{ href: self, rel: 'self', type: 'application/rss+xml' }] };
  return unindentCdata(generateRssFeed({ title, link, description: title, language, generator: AGENT, atom, items }));
}

export function writeJsonFeed(feed: OutgoingFeed, self: string): string {
  const items = feed.entries.map(({ id, url, title, author, content, credit, ...entry }) => ({
    id,
    url,
    title,
    content_html: content,
    date_published: dateOf(entry.published),
    date_modified: dateOf(entry.updated),
    authors: [{ name: author ?? credit.title, url: credit.url }],
    tags: entry.categories,
    language: entry.language,
    attachments: entry.enclosures.map(({ url: file, type = 'application/octet-stream', length }) => ({
      url: file,
      mime_type: type,
      size_in_bytes: length,
    })),
    // JSON Feed has no element for the source, and an extension starts with an underscore.
    _source: { title: credit.title, home_page_url: credit.url, feed_url: credit.feedUrl },
  }));
  const { title, link, language, author } = feed;
  const json = generateJsonFeed({
    title,
    home_page_url: link,
    feed_url: self,
    language,
    authors: [{ name: author }],
    items,
  }) as { items?: unknown[] };
  // An entry stored by an older release may have a lone surrogate, which makes strict parsers refuse the whole feed.
  const dropLoneSurrogates = (_: string, value: unknown) =>
    typeof value === 'string' ? value.replace(/\p{Cs}/gu, '') : value;
  // The format requires `items`, and feedsmith leaves out an empty list.
  return `${JSON.stringify({ ...json, items: json.items ?? [] }, dropLoneSurrogates)}\n`;
}
