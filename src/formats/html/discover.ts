import type { Element, Root } from 'hast';
import { resolveUrl } from '../../base/url.js';

/** Returns the address of the first feed that a page announces. A comments feed is taken only if there is no other. */
export function announcedFeed(tree: Root, pageUrl: string): string | undefined {
  const base = baseUrlOf(tree, pageUrl);
  const feeds = withHref('link', tree).flatMap(({ properties: { rel, type, href, title } }) => {
    const isFeed = /\b(alternate|feed)\b/i.test(String(rel)) && /(rss|atom|rdf)\+xml|feed\+json/i.test(String(type));
    const url = isFeed ? resolveUrl(String(href), base) : undefined;
    return url ? [{ url, isOfComments: /comment|コメント/i.test(`${title} ${href}`) }] : [];
  });
  return (feeds.find(({ isOfComments }) => !isOfComments) ?? feeds[0])?.url;
}

/** Returns the base URL for a page's relative links. */
export const baseUrlOf = (tree: Root, pageUrl: string): string =>
  resolveUrl(withHref('base', tree)[0]?.properties.href?.toString(), pageUrl) ?? pageUrl;

const withHref = (tagName: string, tree: Root) =>
  elementsNamed(tagName, tree).filter(({ properties }) => properties.href !== undefined);

/** This avoids `selectAll`, which takes quadratic time in the number of matches. */
export function elementsNamed(tagName: string, parent: Root | Element, found: Element[] = []): Element[] {
  for (const child of parent.children) {
    if (child.type !== 'element') continue;
    if (child.tagName === tagName) found.push(child);
    elementsNamed(tagName, child, found);
  }
  return found;
}
