// The style sheets, scripts, images and fonts that a planet's pages and style sheets use.
import { isWebUrl, percentDecode } from '../../base/url.js';

const REFERENCE = /(?:\s(?:href|src)\s*=\s*|@import\s*(?=["'])|\burl\(\s*)(?:"([^"<>]*)"|'([^'<>]*)'|([^\s"'()<>]+))/gi;
const ASSET = /\.(css|js|png|jpe?g|gif|svg|ico|webp|avif|bmp|cur|woff2?|[ot]tf|eot)$/i;

/** The names, below the planet's address, of the files that one of its documents uses. */
export function filesUsedBy(document: string, text: string, planetUrl = ''): string[] {
  const site = new URL(isWebUrl(planetUrl) ? planetUrl : 'http://planet.invalid/');
  const folder = site.pathname.replace(/[^/]*\.html?$/, '').replace(/\/?$/, '/');
  const base = new URL(folder + encodeURI(document), site.origin).href;
  const written = /\.css$/i.test(document) ? text.replace(/\/\*.*?(\*\/|$)/gs, '') : text;
  return Array.from(written.matchAll(REFERENCE)).flatMap(([, double, single, bare]) => {
    const link = double ?? single ?? bare ?? '';
    // What a variable holds is not known yet.
    const url = /[{}]/.test(link) ? null : URL.parse(link, base);
    const isOurs = url?.host === site.host && url.pathname.startsWith(folder) && ASSET.test(url.pathname);
    return isOurs ? [percentDecode(url.pathname.slice(folder.length))] : [];
  });
}
