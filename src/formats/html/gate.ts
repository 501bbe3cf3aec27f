// A cookie gate is a page that sets a cookie and makes the browser request the same address again at once.
import { Parser } from 'htmlparser2';
import { KIB } from '../../base/units.js';
import { resolveUrl } from '../../base/url.js';

const HEAD_LENGTH = 32 * KIB;
/** A page that waits more seconds than this before it reloads, such as a chat, is meant to be read. */
const MAX_DELAY = 2;

/** `url` is the address after any redirects, and `requested` is the address before them. */
export function isGate(body: Buffer, url: string, requested: string): boolean {
  // This cheap test rules out most pages before any parsing.
  if (!/http-equiv\s*=\s*["']?refresh/i.test(body.toString('latin1', 0, HEAD_LENGTH))) return false;
  let content: string | undefined;
  const parser = new Parser({
    onopentag(name, attributes) {
      // A feed is never a gate, even if one of its entries contains a refresh tag.
      if (/^(rss|feed|rdf:rdf)$/.test(name)) content ??= '';
      if (name === 'meta' && /^refresh$/i.test(attributes['http-equiv'] ?? '')) content ??= attributes.content;
    },
  });
  parser.end(body.toString('utf8', 0, HEAD_LENGTH));
  const [, delay, link] = /^\s*(\d+)[\d.]*[\s;,]*(?:url\s*=\s*)?['"]?([^'"]*)/i.exec(content ?? '') ?? [];
  const pageOf = (address?: string) => resolveUrl(address, url)?.replace(/#.*/, '');
  return Number(delay) <= MAX_DELAY && [url, requested].map(pageOf).includes(pageOf(link?.trim() || url));
}
