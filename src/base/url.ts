import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Servers refuse longer addresses, and a long base would be copied into every link under it. */
const MAX_LINK = 8192;

export const isLocal = (location: string): boolean => location.startsWith('file:');

/** The path that a file URL names. One with a host or an encoded slash names none. */
export function localPath(location: string): string | undefined {
  try {
    return fileURLToPath(location);
  } catch {
    return undefined;
  }
}

/** Not by `URL.canParse`: once Node 20 has optimised a call of it, it misreads Latin-1 letters as UTF-8. */
export const isWebUrl = (text: string): boolean => /^https?:\/\//i.test(text) && URL.parse(text) !== null;

/** Anything with a scheme is meant as a URL; a drive letter is no scheme. */
export const looksLikeUrl = (text: string): boolean => /^[a-z][\w+.-]+:\/\//i.test(text);

export function percentDecode(text: string): string {
  return text.replace(/(%[0-9a-f]{2})+/gi, (escapes) => Buffer.from(escapes.replaceAll('%', ''), 'hex').toString());
}

/** The same for text in any charset. A parsed URL is all ASCII. */
export function percentDecodeToBytes(ascii: string): Buffer {
  const byteOf = (_: string, hex: string) => String.fromCharCode(Number.parseInt(hex, 16));
  return Buffer.from(ascii.replace(/%([0-9a-f]{2})/gi, byteOf), 'latin1');
}

/** Decodes the escapes that stand for plain characters, such as `%7E`, and puts the others in upper case. */
export function normaliseEscapes(text: string): string {
  return text.replace(/%[0-9a-f]{2}/gi, (escaped) => {
    const char = String.fromCharCode(Number.parseInt(escaped.slice(1), 16));
    return /[\w.~-]/.test(char) ? char : escaped.toUpperCase();
  });
}

/** Escapes the bytes outside ASCII in a text that has one character for each byte, whatever their charset. */
export function escapeBytes(latin1: string): string {
  return latin1.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
}

export function withoutCredentials(url: URL): URL {
  return Object.assign(new URL(url), { username: '', password: '' });
}

/** The text as it was typed, less any credentials. */
export function hideCredentials(written: string): string {
  return looksLikeUrl(written) ? written.replace(/\/\/[^/?#]*@/, '//') : written;
}

/** The last part of the path, without its extensions. */
export function stemOf(location: string): string {
  return percentDecode(basename(new URL(location).pathname))
    .replace(/(?<=.)\.gz$/i, '')
    .replace(/(?<=.)\.[^.]*$/, '');
}

/** The absolute form of a link, if it has one within the limit of length. */
export function resolveUrl(link: string | undefined, base: string | undefined): string | undefined {
  if (!link?.trim() || link.length > MAX_LINK) return undefined;
  const url = URL.parse(link, base);
  const href = url && (url.username || url.password ? withoutCredentials(url) : url).href;
  return href && href.length <= MAX_LINK ? href : undefined;
}

/** The link if following it can only fetch a page. */
export function safeLink(link: string | undefined): string | undefined {
  return link && /^(https?|ftp|gopher|gemini):\/\//i.test(link) ? link : undefined;
}

/** The host without the brackets of an IPv6 address. */
export const bareHost = (url: URL): string => url.hostname.replace(/^\[|\]$/g, '');

export const portOf = (url: URL): string | undefined => url.port || { 'http:': '80', 'https:': '443' }[url.protocol];
