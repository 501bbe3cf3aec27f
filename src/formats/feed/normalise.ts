// Four formats, as feedsmith gives them, into one.
import type { parseAtomFeed, parseJsonFeed, parseRdfFeed, parseRssFeed } from 'feedsmith';
import { parseDate } from '../date/parse.js';
import { guessedToText, htmlToText, textToHtml } from '../html/plain.js';
import { resolveUrl, safeLink } from '../location.js';
import type { Credit, Enclosure } from '../records/feed.js';
import { oneLine, truncate } from '../text.js';
import type { RawEntry, RawFeed } from './raw.js';

type Rss = ReturnType<typeof parseRssFeed<string>>;
type Rdf = ReturnType<typeof parseRdfFeed<string>>;
type Atom = ReturnType<typeof parseAtomFeed<string>>;
type Json = ReturnType<typeof parseJsonFeed<string>>;
type RssItem = NonNullable<Rss['items']>[number] & Pick<NonNullable<Rdf['items']>[number], 'rdf'>;
type AtomText = { value?: string; type?: string } | undefined;
type AtomLinks = { href?: string; rel?: string; type?: string; length?: number }[] | undefined;
type Maybe = string | undefined;

const MAX_TEXT = 500;
const MAX_URL = 4096;

/** What the normalisers need besides the feed. */
export interface Context {
  base: Maybe;
  /** For a date that names no zone. */
  zone?: string;
  onBadDate(text: string): void;
}

const short = (text: Maybe) => truncate(oneLine(text ?? ''), MAX_TEXT) || undefined;
const words = (text: Maybe) => short(guessedToText(text ?? ''));
const link = (url: Maybe, base: Maybe) => (url && url.length <= MAX_URL ? safeLink(resolveUrl(url, base)) : undefined);
const names = (texts: Maybe[] = []) => [...new Set(texts.flatMap((text) => words(text) ?? []))].slice(0, 20);
const people = (persons: { name?: string; email?: string }[] = []) =>
  short(names(persons.map(({ name, email }) => name ?? email)).join(', '));

function date({ zone, onBadDate }: Context, ...texts: Maybe[]): number | undefined {
  for (const text of texts) {
    const time = text === undefined ? undefined : parseDate(text, zone);
    if (time !== undefined) return time > 0 ? time : undefined;
    if (text) onBadDate(text);
  }
  return undefined;
}

function enclosures(items: Partial<Enclosure>[] = [], base: Maybe): Enclosure[] {
  return items.slice(0, 20).flatMap(({ url: written, type, length }) => {
    const url = link(written, base);
    return url ? [{ url, type: short(type), length }] : [];
  });
}

function credit(title: Maybe, url: Maybe, feedUrl: Maybe): Credit | undefined {
  return title || url || feedUrl ? { title, url, feedUrl } : undefined;
}

export function fromRss(format: string, feed: Rss, context: Context): RawFeed {
  const { base } = context;
  return {
    format,
    title: words(feed.title ?? feed.dc?.titles?.[0]) ?? '',
    link: link(feed.link ?? related(feed.atom?.links, 'alternate'), base),
    description: words(feed.description),
    author: short(names(feed.dc?.creators).join(', ')) ?? words(feed.managingEditor?.name),
    language: short(feed.language ?? feed.dc?.languages?.[0]),
    image: link(feed.image?.url, base),
    entries: (feed.items ?? []).map((item) => fromRssItem(item, context)),
  };
}

function fromRssItem(item: RssItem, context: Context): RawEntry {
  const { guid, dc, dcterms, source } = item;
  const base = item.xml?.base ?? context.base;
  const id = guid?.value ?? item.rdf?.about;
  const description = item.description ?? dc?.descriptions?.[0];
  return {
    id: short(id),
    url:
      link(item.link ?? related(item.atom?.links, 'alternate'), base) ??
      (guid?.isPermaLink === false ? undefined : link(id, guid?.isPermaLink ? base : undefined)),
    title: words(item.title ?? dc?.titles?.[0]) ?? '',
    author: short(names(dc?.creators).join(', ')) ?? people(item.authors),
    published: date(
      context,
      item.pubDate,
      dcterms?.issued?.[0],
      dc?.dates?.[0],
      dcterms?.created?.[0],
      item.atom?.published,
    ),
    updated: date(context, item.atom?.updated, dcterms?.modified?.[0]),
    unsafeContent: item.content?.encoded ?? description ?? '',
    unsafeSummary: description,
    base,
    categories: names([...(item.categories?.map(({ name }) => name) ?? []), ...(dc?.subjects ?? [])]),
    enclosures: enclosures(item.enclosures, base),
    credit: credit(words(source?.title), undefined, link(source?.url, base)),
  };
}

const isMarkup = (text: AtomText) => /html/i.test(text?.type ?? '');
const atomWords = (text: AtomText) => short(isMarkup(text) ? htmlToText(text?.value ?? '') : text?.value);
const atomHtml = (text: AtomText) =>
  text?.value && (isMarkup(text) ? text.value : /^(text|$)/.test(text.type ?? '') ? textToHtml(text.value) : undefined);

function related(links: AtomLinks, relation: string): Maybe {
  const matching = links?.filter(({ rel = 'alternate' }) => rel === relation);
  return (matching?.find(({ type }) => /html/.test(type ?? 'html')) ?? matching?.[0])?.href;
}

export function fromAtom(feed: Atom, context: Context): RawFeed {
  const entries = (feed.entries ?? []).map((entry): RawEntry => {
    const { source, links, content, summary, media } = entry;
    const base = entry.xml?.base ?? context.base;
    // YouTube describes a video only in the Media RSS elements.
    const caption = (media?.groups?.[0] ?? media)?.description?.value;
    const files = links
      ?.filter(({ rel }) => rel === 'enclosure')
      .map(({ href, type, length }) => ({ url: href, type, length }));
    return {
      id: short(entry.id),
      url: link(related(links, 'alternate'), base) ?? link(entry.id, undefined),
      title: atomWords(entry.title) ?? words(entry.dc?.titles?.[0]) ?? '',
      author: people(entry.authors ?? source?.authors ?? feed.authors),
      published: date(context, entry.published),
      updated: date(context, entry.updated, entry.dc?.dates?.[0]),
      unsafeContent: atomHtml(content) ?? atomHtml(summary) ?? textToHtml(caption ?? ''),
      unsafeSummary: atomHtml(summary),
      base: (content?.value ? content : summary)?.xml?.base ?? base,
      categories: names(entry.categories?.map(({ label, term }) => label ?? term)),
      enclosures: enclosures(files, base),
      credit: credit(
        atomWords(source?.title),
        link(related(source?.links, 'alternate'), base),
        link(related(source?.links, 'self'), base),
      ),
    };
  });
  return {
    format: 'atom',
    title: atomWords(feed.title) ?? words(feed.dc?.titles?.[0]) ?? '',
    link: link(related(feed.links, 'alternate'), context.base),
    description: atomWords(feed.subtitle),
    author: people(feed.authors),
    language: short(feed.xml?.lang),
    image: link(feed.icon ?? feed.logo, context.base),
    entries,
  };
}

export function fromJson(feed: Json, context: Context): RawFeed {
  const { base } = context;
  const entries = (feed.items ?? []).map(
    (item): RawEntry => ({
      id: short(item.id),
      url: link(item.url ?? item.external_url, base) ?? link(item.id, undefined),
      title: short(item.title) ?? '',
      author: people(item.authors ?? feed.authors),
      published: date(context, item.date_published),
      updated: date(context, item.date_modified),
      unsafeContent: item.content_html ?? textToHtml(item.content_text ?? ''),
      unsafeSummary: textToHtml(item.summary ?? ''),
      base,
      categories: names(item.tags),
      enclosures: enclosures(
        item.attachments?.map(({ url, mime_type, size_in_bytes }) => ({ url, type: mime_type, length: size_in_bytes })),
        base,
      ),
    }),
  );
  return {
    format: 'json-feed',
    title: short(feed.title) ?? '',
    link: link(feed.home_page_url, base),
    description: short(feed.description),
    author: people(feed.authors),
    language: short(feed.language),
    image: link(feed.icon ?? feed.favicon, base),
    entries,
  };
}
