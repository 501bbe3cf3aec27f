import type { parseRdfFeed, parseRssFeed } from 'feedsmith';
import { MINUTE } from '../../base/units.js';
import { atomHtml, atomWords, hubLinks, related } from './atom.js';
import {
  authorOf,
  type Context,
  credit,
  date,
  enclosures,
  languageOf,
  link,
  looseHtml,
  names,
  short,
  words,
} from './fields.js';
import { mediaFiles, mediaHtml, mediaThumbnail } from './media.js';
import type { RawEntry, RawFeed } from './raw.js';

type Rss = ReturnType<typeof parseRssFeed<string>>;
type Rdf = ReturnType<typeof parseRdfFeed<string>>;
type Item = NonNullable<Rss['items']>[number] & Pick<NonNullable<Rdf['items']>[number], 'rdf'>;

/** For RSS 2.0 and its forerunners, and for RSS 1.0, which is RDF. */
export function fromRss(format: string, feed: Rss, context: Context): RawFeed {
  const { dc, atom, itunes } = feed;
  const language = languageOf(feed.language, dc?.languages?.[0], context.language);
  const inFeed = { ...context, language };
  return {
    format,
    title: words(feed.title ?? dc?.titles?.[0]) ?? atomWords(atom?.title) ?? '',
    link: link(feed.link ?? related(atom?.links, 'alternate'), context.base),
    description: words(feed.description ?? itunes?.summary ?? itunes?.subtitle) ?? atomWords(atom?.subtitle),
    author: authorOf(dc?.creators, [feed.managingEditor?.name], atom?.authors, [itunes?.author]),
    language,
    image: link(feed.image?.url, context.base),
    hints: { ...hubLinks(atom?.links, context), ttl: feed.ttl && feed.ttl > 0 ? feed.ttl * MINUTE : undefined },
    entries: (feed.items ?? []).map((item) => fromItem(item, inFeed)),
  };
}

function fromItem(item: Item, context: Context): RawEntry {
  const { guid, dc, dcterms, source, atom, itunes, media } = item;
  const base = item.xml?.base ?? context.base;
  const id = guid?.value ?? item.rdf?.about;
  const summary = item.description ?? dc?.descriptions?.[0] ?? atomHtml(atom?.summary);
  const content = item.content?.encoded ?? atomHtml(atom?.content) ?? summary;
  const html = content ?? looseHtml(itunes?.summary ?? itunes?.subtitle) ?? mediaHtml(media, looseHtml) ?? '';
  return {
    id: short(id),
    url:
      link(item.link ?? related(atom?.links, 'alternate'), base) ??
      (guid?.isPermaLink === false ? undefined : link(id, guid?.isPermaLink ? base : undefined)),
    title: words(item.title ?? dc?.titles?.[0]) ?? atomWords(atom?.title) ?? words(itunes?.title) ?? '',
    author: authorOf(dc?.creators, item.authors, atom?.authors, [itunes?.author]),
    language: languageOf(atom?.content?.xml?.lang, item.xml?.lang, dc?.languages?.[0]) ?? context.language,
    published: date(
      context,
      item.pubDate,
      dcterms?.issued?.[0],
      dc?.dates?.[0],
      dcterms?.created?.[0],
      atom?.published,
    ),
    updated: date(context, atom?.updated, dcterms?.modified?.[0]),
    unsafeContent: html,
    unsafeSummary: summary,
    base: atom?.content?.xml?.base ?? base,
    thumbnail: link(mediaThumbnail(media), base),
    categories: names([...(item.categories?.map(({ name }) => name) ?? []), ...(dc?.subjects ?? [])]),
    enclosures: enclosures(item.enclosures ?? mediaFiles(media, html), base),
    credit: credit(words(source?.title), undefined, link(source?.url, base)),
  };
}
