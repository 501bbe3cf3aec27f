import type { parseAtomFeed } from 'feedsmith';
import { htmlToText, textToHtml } from '../html/plain.js';
import type { Context, OptionalText } from './fields.js';
import * as field from './fields.js';
import { mediaFiles, mediaHtml, mediaThumbnail } from './media.js';
import type { RawEntry, RawFeed } from './raw.js';
import type { FeedHints } from './types.js';

type Atom = ReturnType<typeof parseAtomFeed<string>>;
type AtomText = { value?: string; type?: string } | undefined;
type AtomLinks = { href?: string; rel?: string; type?: string; length?: number }[] | undefined;

const isMarkup = (text: AtomText) => /html/i.test(text?.type ?? '');

export const atomPlainText = (text: AtomText): OptionalText =>
  field.plainText(isMarkup(text) ? htmlToText(text?.value ?? '') : text?.value);

export const atomHtml = (text: AtomText): OptionalText =>
  text?.value && (isMarkup(text) ? text.value : /^(text|$)/.test(text.type ?? '') ? textToHtml(text.value) : undefined);

export function hrefByRel(links: AtomLinks, relation: string): OptionalText {
  const matching = links?.filter(({ rel = 'alternate' }) => rel === relation);
  return (matching?.find(({ type }) => /html/.test(type ?? 'html')) ?? matching?.[0])?.href;
}

export const hubLinks = (links: AtomLinks, { base }: Context): FeedHints => ({
  hub: field.link(hrefByRel(links, 'hub'), base),
  self: field.link(hrefByRel(links, 'self'), base),
});

export function fromAtom(feed: Atom, context: Context): RawFeed {
  const author = field.author(feed.authors, feed.dc?.creators, [feed.itunes?.author]);
  const language = field.language(context.language, feed.dc?.languages?.[0]);
  const inFeed = { ...context, language };
  return {
    format: 'atom',
    title: atomPlainText(feed.title) ?? field.guessedText(feed.dc?.titles?.[0]) ?? '',
    link: field.link(hrefByRel(feed.links, 'alternate'), context.base),
    description: atomPlainText(feed.subtitle),
    author,
    language,
    image: field.link(feed.icon ?? feed.logo, context.base),
    hints: hubLinks(feed.links, context),
    entries: (feed.entries ?? []).map((entry) => fromEntry(entry, author, inFeed)),
  };
}

function fromEntry(entry: NonNullable<Atom['entries']>[number], feedAuthor: OptionalText, context: Context): RawEntry {
  const { source, links, content, summary, media, dc, itunes } = entry;
  const base = entry.xml?.base ?? context.base;
  const text = content?.value ? content : summary;
  // YouTube describes a video only in the Media RSS elements.
  const html =
    atomHtml(content) ?? atomHtml(summary) ?? field.looseHtml(itunes?.summary) ?? mediaHtml(media, textToHtml) ?? '';
  const files = links
    ?.filter(({ rel }) => rel === 'enclosure')
    .map(({ href, type, length }) => ({ url: href, type, length }));
  return {
    id: field.plainText(entry.id),
    url: field.link(hrefByRel(links, 'alternate'), base) ?? field.link(entry.id, undefined),
    title: atomPlainText(entry.title) ?? field.guessedText(dc?.titles?.[0]) ?? '',
    author: field.author(entry.authors, dc?.creators, [itunes?.author], source?.authors) ?? feedAuthor,
    language: field.language(text?.xml?.lang, entry.xml?.lang, dc?.languages?.[0]) ?? context.language,
    published: field.date(context, entry.published),
    updated: field.date(context, entry.updated, dc?.dates?.[0]),
    unsafeContent: html,
    unsafeSummary: atomHtml(summary),
    base: text?.xml?.base ?? base,
    thumbnail: field.link(mediaThumbnail(media), base),
    categories: field.names(entry.categories?.map(({ label, term }) => label ?? term)),
    enclosures: field.enclosures(files?.length ? files : mediaFiles(media, html), base),
    credit: field.credit(
      atomPlainText(source?.title),
      field.link(hrefByRel(source?.links, 'alternate'), base),
      field.link(hrefByRel(source?.links, 'self'), base),
    ),
  };
}
