import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Servers refuse longer addresses, and a long base would be copied into every link under it. */
const MAX_LINK = 8192;

export const isLocal = (location: string): boolean => location.startsWith('file:');

/** Returns the path of a file URL, or undefined if the URL has a host or an encoded slash. */
export function localPath(location: string): string | undefined {
  try {
    return fileURLToPath(location);
  } catch {
    return undefined;
  }
}

/** This avoids `URL.canParse`, which on Node 20 misreads Latin-1 letters as UTF-8 once the call has been optimised. */
export const isWebUrl = (text: string): boolean => /^https?:\/\//i.test(text) && URL.parse(text) !== null;

/** Whether text starts with a scheme. A single letter does not count, since it is a Windows drive. */
export const looksLikeUrl = (text: string): boolean => /^[a-z][\w+.-]+:\/\//i.test(text);

export function percentDecode(text: string): string {
  return text.replace(/(%[0-9a-f]{2})+/gi, (escapes) => Buffer.from(escapes.replaceAll('%', ''), 'hex').toString());
}

/** Decodes escapes to bytes, for text that may be in any charset. The input must be ASCII, as a parsed URL is. */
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

/**
 * Percent-encodes the bytes outside ASCII. The text must have one character for each byte, as Latin-1 decoding gives.
 */
export function escapeBytes(latin1: string): string {
  return latin1.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
}

export function withoutCredentials(url: URL): URL {
  return Object.assign(new URL(url), { username: '', password: '' });
}

/** Removes the user name and password from a URL, and leaves the rest as it was typed. */
export function hideCredentials(written: string): string {
  return looksLikeUrl(written) ? written.replace(/\/\/[^/?#]*@/, '//') : written;
}

/** The last part of the path, without its extensions. */
export function stemOf(location: string): string {
  return percentDecode(basename(new URL(location).pathname))
    .replace(/(?<=.)\.gz$/i, '')
    .replace(/(?<=.)\.[^.]*$/, '');
}

/** Makes a link absolute and removes its credentials. Returns undefined if the link is invalid or too long. */
export function resolveUrl(link: string | undefined, base: string | undefined): string | undefined {
  if (!link?.trim() || link.length > MAX_LINK) return undefined;
  const url = URL.parse(link, base);
  const href = url && (url.username || url.password ? withoutCredentials(url) : url).href;
  return href && href.length <= MAX_LINK ? href : undefined;
}

/** Returns the link only if its scheme fetches a page, which rules out `javascript:` and the like. */
export function safeLink(link: string | undefined): string | undefined {
  return link && /^(https?|ftp|gopher|gemini):\/\//i.test(link) ? link : undefined;
}

/** The host without the brackets of an IPv6 address. */
export const bareHost = (url: URL): string => url.hostname.replace(/^\[|\]$/g, '');

export const portOf = (url: URL): string | undefined => url.port || { 'http:': '80', 'https:': '443' }[url.protocol];
