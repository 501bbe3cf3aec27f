import type { Root } from 'hast';
import { select, selectAll } from 'hast-util-select';
import { resolveUrl } from '../location.js';

/** The address of the first feed that a page announces, passing over a feed of its comments. */
export function announcedFeed(tree: Root, pageUrl: string): string | undefined {
  const base = resolveUrl(select('base[href]', tree)?.properties.href?.toString(), pageUrl) ?? pageUrl;
  const feeds = selectAll('link[href]', tree).flatMap(({ properties: { rel, type, href, title } }) => {
    const isFeed = /\b(alternate|feed)\b/i.test(String(rel)) && /(rss|atom|rdf)\+xml|feed\+json/i.test(String(type));
    const url = isFeed ? resolveUrl(String(href), base) : undefined;
    return url ? [{ url, isOfComments: /comment|コメント/i.test(`${title} ${href}`) }] : [];
  });
  return (feeds.find(({ isOfComments }) => !isOfComments) ?? feeds[0])?.url;
}
