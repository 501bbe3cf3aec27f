// A cookie gate: a page that has the browser ask for the same address again at once.
import { Parser } from 'htmlparser2';
import { KIB } from '../../base/units.js';
import { resolveUrl } from '../../base/url.js';

const HEAD_LENGTH = 32 * KIB;
/** In seconds. A chat that reloads itself leaves time to read. */
const MAX_DELAY = 2;

/** `url` is the address that answered, and `asked` the one that led there. */
export function isGate(body: Buffer, url: string, asked: string): boolean {
  // Few pages get past this, so only they pay for decoding.
  if (!/http-equiv\s*=\s*["']?refresh/i.test(body.toString('latin1', 0, HEAD_LENGTH))) return false;
  let content: string | undefined;
  const parser = new Parser({
    onopentag(name, attributes) {
      // A feed's entry may hold any markup.
      if (/^(rss|feed|rdf:rdf)$/.test(name)) content ??= '';
      if (name === 'meta' && /^refresh$/i.test(attributes['http-equiv'] ?? '')) content ??= attributes.content;
    },
  });
  parser.end(body.toString('utf8', 0, HEAD_LENGTH));
  const [, delay, link] = /^\s*(\d+)[\d.]*[\s;,]*(?:url\s*=\s*)?['"]?([^'"]*)/i.exec(content ?? '') ?? [];
  const pageOf = (address?: string) => resolveUrl(address, url)?.replace(/#.*/, '');
  return Number(delay) <= MAX_DELAY && [url, asked].map(pageOf).includes(pageOf(link?.trim() || url));
}
