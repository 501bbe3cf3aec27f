import type { parseRdfFeed, parseRssFeed } from 'feedsmith';
import { MINUTE } from '../../base/units.js';
import { atomHtml, atomPlainText, hrefByRel, hubLinks } from './atom.js';
import type { Context } from './fields.js';
import * as field from './fields.js';
import { mediaFiles, mediaHtml, mediaThumbnail } from './media.js';
import type { RawEntry, RawFeed } from './raw.js';

type Rss = ReturnType<typeof parseRssFeed<string>>;
type Rdf = ReturnType<typeof parseRdfFeed<string>>;
type Item = NonNullable<Rss['items']>[number] & Pick<NonNullable<Rdf['items']>[number], 'rdf'>;

/** Converts RSS 2.0, its forerunners, and RSS 1.0, which is RDF. */
export function fromRss(format: string, feed: Rss, context: Context): RawFeed {
  const { dc, atom, itunes } = feed;
  const language = field.language(feed.language, dc?.languages?.[0], context.language);
  const inFeed = { ...context, language };
  return {
    format,
    title: field.guessedText(feed.title ?? dc?.titles?.[0]) ?? atomPlainText(atom?.title) ?? '',
    link: field.link(feed.link ?? hrefByRel(atom?.links, 'alternate'), context.base),
    description:
      field.guessedText(feed.description ?? itunes?.summary ?? itunes?.subtitle) ?? atomPlainText(atom?.subtitle),
    author: field.author(dc?.creators, [feed.managingEditor?.name], atom?.authors, [itunes?.author]),
    language,
    image: field.link(feed.image?.url, context.base),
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
  const html =
    content ?? field.looseHtml(itunes?.summary ?? itunes?.subtitle) ?? mediaHtml(media, field.looseHtml) ?? '';
  return {
    id: field.plainText(id),
    url:
      field.link(item.link ?? hrefByRel(atom?.links, 'alternate'), base) ??
      (guid?.isPermaLink === false ? undefined : field.link(id, guid?.isPermaLink ? base : undefined)),
    title:
      field.guessedText(item.title ?? dc?.titles?.[0]) ??
      atomPlainText(atom?.title) ??
      field.guessedText(itunes?.title) ??
      '',
    author: field.author(dc?.creators, item.authors, atom?.authors, [itunes?.author]),
    language: field.language(atom?.content?.xml?.lang, item.xml?.lang, dc?.languages?.[0]) ?? context.language,
    published: field.date(
      context,
      item.pubDate,
      dcterms?.issued?.[0],
      dc?.dates?.[0],
      dcterms?.created?.[0],
      atom?.published,
    ),
    updated: field.date(context, atom?.updated, dcterms?.modified?.[0]),
    unsafeContent: html,
    unsafeSummary: summary,
    base: atom?.content?.xml?.base ?? base,
    thumbnail: field.link(mediaThumbnail(media), base),
    categories: field.names([...(item.categories?.map(({ name }) => name) ?? []), ...(dc?.subjects ?? [])]),
    enclosures: field.enclosures(item.enclosures ?? mediaFiles(media, html), base),
    credit: field.credit(field.guessedText(source?.title), undefined, field.link(source?.url, base)),
  };
}
