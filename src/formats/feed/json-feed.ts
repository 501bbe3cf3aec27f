import { parseJsonFeed } from 'feedsmith';
import { withWindowsPunctuation } from '../charset/decode.js';
import { textToHtml } from '../html/plain.js';
import type { Context } from './fields.js';
import * as field from './fields.js';
import type { RawEntry, RawFeed } from './raw.js';
import { MAX_ENTRIES } from './types.js';

/**
 * Removes control characters, which are invalid in a JSON string and mean nothing between values. Escapes from U+0080
 * to U+009F become the Windows punctuation that they were meant as.
 */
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
  const [author, language] = [field.author(feed.authors), field.language(feed.language)];
  const [{ base }, context] = [outer, { ...outer, language }];
  const entries = (feed.items ?? []).map(
    (item): RawEntry => ({
      id: field.plainText(item.id),
      url: field.link(item.url ?? item.external_url, base) ?? field.link(item.id, undefined),
      title: field.plainText(item.title) ?? '',
      author: field.author(item.authors) ?? author,
      language: field.language(item.language) ?? language,
      published: field.date(context, item.date_published),
      updated: field.date(context, item.date_modified),
      unsafeContent: item.content_html ?? textToHtml(item.content_text ?? ''),
      unsafeSummary: textToHtml(item.summary ?? ''),
      base,
      categories: field.names(item.tags),
      enclosures: field.enclosures(
        item.attachments?.map(({ url, mime_type, size_in_bytes }) => ({ url, type: mime_type, length: size_in_bytes })),
        base,
      ),
    }),
  );
  return {
    format: 'json-feed',
    title: field.plainText(feed.title) ?? '',
    link: field.link(feed.home_page_url, base),
    description: field.plainText(feed.description),
    author,
    language,
    image: field.link(feed.icon ?? feed.favicon, base),
    hints: {
      hub: field.link(feed.hubs?.find(({ type = '' }) => /^(websub|pubsubhubbub)$/i.test(type))?.url, base),
      self: field.link(feed.feed_url, base),
    },
    entries,
  };
}
