import { normaliseEscapes } from '../base/url.js';
import type { Block } from '../formats/antenna/hina-di/block.js';

const SLASH = 0x2f;
const SCHEMES = new Set(['http:', 'https:', 'ftp:', 'gopher:', 'gemini:']);
/** The URL parser knows the default ports of the other schemes. */
const DEFAULT_PORTS: Record<string, string> = { 'gopher:': '70', 'gemini:': '1965' };

/**
 * Most URLs are already in normal form, and this pattern detects that several times faster than the URL parser. It
 * matches a lower-case host with no port, and a path with no escapes, no query and no segment that starts with a dot.
 */
const ALREADY_NORMAL = /^https?:\/\/(?:(?!xn--)[a-z0-9-]+\.)*(?!xn--)[a-z][a-z0-9-]*(?:\/(?!\.)[\w~.,=+@:-]*)*$/;

/** A page's address in the parts that trust patterns look at, each in normal form. */
export interface Address {
  scheme: string;
  /** The user name and password with their `@`, or an empty string. */
  user: string;
  /** This includes the port, unless that is the default. */
  host: string;
  path: string;
  /** The query and the fragment. */
  rest: string;
}

export function parseAddress(url: string): Address | undefined {
  // The URL parser would repair `http:host` and drop tabs. Other antennas might not, so such a URL is refused.
  const parsed = /^[a-z]+:\/\/[^/\\\s][^\t]*$/i.test(url) && URL.parse(url);
  if (!parsed) return undefined;
  const { protocol, username, password, hostname, port, pathname, search, hash } = parsed;
  if (!SCHEMES.has(protocol) || hostname === '') return undefined;
  return {
    scheme: protocol,
    user: username || password ? `${username}:${password}@` : '',
    host: hostname.toLowerCase() + (port && port !== DEFAULT_PORTS[protocol] ? `:${port}` : ''),
    path: normaliseEscapes(pathname),
    rest: normaliseEscapes(search + hash),
  };
}

/** Removes a final `index.html`, `index.htm` or slash. */
export function trimPath(path: string): string {
  if (path.endsWith('/')) return path.slice(0, -1);
  if (path.endsWith('/index.html')) return path.slice(0, -11);
  return path.endsWith('/index.htm') ? path.slice(0, -10) : path;
}

export function keyOfAddress({ scheme, user, host, path, rest }: Address): string {
  return `${scheme}//${user}${host}${trimPath(path)}${rest}`;
}

/**
 * Returns the key that all spellings of a page's URL share, or undefined for an invalid URL. Keys are never published.
 */
export function pageKey(url: string): string | undefined {
  if (ALREADY_NORMAL.test(url) && !url.includes('//index.htm')) return trimPath(url);
  const address = parseAddress(url);
  return address && keyOfAddress(address);
}

/** Returns the block's page key, and caches it on the block. */
export function pageKeyOf(block: Block): string | undefined {
  block.pageKey ??= keyInBytes(block) ?? pageKey(block.url ?? '');
  return block.pageKey;
}

/**
 * This is the fast path for a URL that is already normal, except perhaps for a final slash. The key is decoded straight
 * from the bytes, because a slice of another string is much slower as a Map key.
 */
function keyInBytes({ bytes, urlStart, urlEnd }: Block): string | undefined {
  const key = bytes.toString('latin1', urlStart, bytes[urlEnd - 1] === SLASH ? urlEnd - 1 : urlEnd);
  return ALREADY_NORMAL.test(key) && !key.includes('/index.htm') ? key : undefined;
}

/** Works like `pageKey`, but returns the text itself if it is not a valid URL. */
export const urlKey = (url: string): string => pageKey(url) ?? url;
