import { type Address, keyOfAddress, parseAddress, trimPath } from './page-key.js';

export type UrlPattern = (address: Address | undefined) => boolean;

/** This replaces `*` while a pattern goes through the URL parser, so that patterns are normalised like addresses. */
const STAR = 'hinad-star-0';

/**
 * Compiles an exact URL, a path with `*`, a host that starts with `*.`, or `*` alone. Anything else gives undefined.
 */
export function compileUrlPattern(text: string): UrlPattern | undefined {
  if (text === '*') return () => true;
  const pattern = parseAddress(text.replaceAll('*', STAR));
  if (!pattern) return undefined;

  const anySubdomain = pattern.host.startsWith(`${STAR}.`);
  const host = anySubdomain ? pattern.host.slice(STAR.length) : pattern.host;
  if (`${pattern.user}${host}`.includes(STAR)) return undefined;

  const matchesPath = compilePath(pattern);
  return (address) =>
    address !== undefined &&
    address.scheme === pattern.scheme &&
    address.user === pattern.user &&
    (anySubdomain ? address.host.endsWith(host) : address.host === host) &&
    matchesPath(address);
}

/** Whether a rule with this text covers one address and no other. */
export function isExactUrl(text: string): boolean {
  const address = parseAddress(text);
  return address !== undefined && ![STAR, '*'].some((star) => keyOfAddress(address).includes(star));
}

function compilePath(pattern: Address): (address: Address) => boolean {
  const parts = (pattern.path + pattern.rest).split(STAR);
  if (parts.length === 1) {
    const key = keyOfAddress({ ...pattern, host: '' });
    return (address) => keyOfAddress({ ...address, host: '' }) === key;
  }
  // A page's URL may have any of these endings, and a rule must match whichever is used.
  const endings = ['', '/', '/index.html', '/index.htm'];
  return ({ path, rest }) => endings.some((ending) => matchesGlob(parts, trimPath(path) + ending + rest));
}

/** `parts` are the pieces of a pattern between its stars. Unlike a regular expression, this never backtracks. */
export function matchesGlob(parts: readonly string[], text: string): boolean {
  const [first = '', last = ''] = [parts[0], parts.at(-1)];
  if (parts.length === 1) return text === first;
  if (!text.startsWith(first) || !text.endsWith(last)) return false;
  let at = first.length;
  for (const part of parts.slice(1, -1)) {
    at = text.indexOf(part, at);
    if (at < 0) return false;
    at += part.length;
  }
  return at <= text.length - last.length;
}
