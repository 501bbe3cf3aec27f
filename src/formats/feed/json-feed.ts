import { parseJsonFeed } from 'feedsmith';
import { withWindowsPunctuation } from '../charset/decode.js';
import { textToHtml } from '../html/plain.js';
import { authorOf, type Context, date, enclosures, languageOf, link, names, short } from './fields.js';
import type { RawEntry, RawFeed } from './raw.js';
import { MAX_ENTRIES } from './types.js';

/** A control character is not allowed in a JSON string, and between values it means nothing. */
function repairJson(text: string): string {
  return text
    .replace(/\\\\|\\u00([89][\da-f])/gi, (whole, code) =>
      code ? withWindowsPunctuation(String.fromCharCode(Number(`0x${code}`))) : whole,
    )
    .replace(/\r\n?|\n/g, ' ')
    .replace(/\p{Cc}/gu, '');
}

export function readJsonFeed(text: string, outer: Context): RawFeed {
  const feed = parseJsonFeed(JSON.parse(repairJson(text)), { maxItems: MAX_ENTRIES });
  const [author, language] = [authorOf(feed.authors), languageOf(feed.language)];
  const [{ base }, context] = [outer, { ...outer, language }];
  const entries = (feed.items ?? []).map(
    (item): RawEntry => ({
      id: short(item.id),
      url: link(item.url ?? item.external_url, base) ?? link(item.id, undefined),
      title: short(item.title) ?? '',
      author: authorOf(item.authors) ?? author,
      language: languageOf(item.language) ?? language,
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
    author,
    language,
    image: link(feed.icon ?? feed.favicon, base),
    hints: {
      hub: link(feed.hubs?.find(({ type = '' }) => /^(websub|pubsubhubbub)$/i.test(type))?.url, base),
      self: link(feed.feed_url, base),
    },
    entries,
  };
}
