import { basename, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Access } from './records/source.js';

export const isLocal = (location: string): boolean => location.startsWith('file:');

export const isWebUrl = (text: string): boolean => /^https?:\/\//i.test(text) && URL.canParse(text);

/** Anything with a scheme is meant as a URL; a drive letter is no scheme. */
export const looksLikeUrl = (text: string): boolean => /^[a-z][\w+.-]+:\/\//i.test(text);

/** Turns a URL or a path, as someone typed it, into an `Access`. Credentials in the URL become a header. */
export function accessOf(written: string, folder: string): Access | undefined {
  if (!looksLikeUrl(written)) {
    const { href } = pathToFileURL(resolve(folder, written));
    return { location: href, home: href, headers: {} };
  }
  if (!isWebUrl(written) && !(/^file:\/\/\//i.test(written) && URL.canParse(written))) return undefined;
  const url = new URL(written);
  const headers =
    url.username || url.password ? basicAuth(percentDecode(url.username), percentDecode(url.password)) : {};
  const location = withoutCredentials(url).href;
  return { location, home: location, headers };
}

export function basicAuth(user: string, password: string): Record<string, string> {
  return { authorization: `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}` };
}

function percentDecode(text: string): string {
  return text.replace(/(%[0-9a-f]{2})+/gi, (escapes) => Buffer.from(escapes.replaceAll('%', ''), 'hex').toString());
}

export function withoutCredentials(url: URL): URL {
  return Object.assign(new URL(url), { username: '', password: '' });
}

/** The text as it was typed, less any credentials. */
export function hideCredentials(written: string): string {
  return looksLikeUrl(written) ? written.replace(/\/\/[^/?#]*@/, '//') : written;
}

/** What strangers may see of a location: a URL, or only the name of a file. */
export function publicLabel(location: string): string {
  return isLocal(location) ? basename(fileURLToPath(location)) : location;
}

/** The last part of the path, without its extensions. */
export function stemOf(location: string): string {
  return percentDecode(basename(new URL(location).pathname))
    .replace(/(?<=.)\.gz$/i, '')
    .replace(/(?<=.)\.[^.]*$/, '');
}

/** The absolute form of a link, if it has one. */
export function resolveUrl(link: string | undefined, base: string | undefined): string | undefined {
  return link?.trim() && URL.canParse(link, base) ? withoutCredentials(new URL(link, base)).href : undefined;
}

/** The link if following it can only fetch a page. */
export function safeLink(link: string | undefined): string | undefined {
  return link && /^(https?|ftp|gopher|gemini):\/\//i.test(link) ? link : undefined;
}

/** The origin of records that name none: the folder of their file. A local folder is nobody else's business. */
export function folderOrigin(location: string): string {
  return isLocal(location) ? 'file:///' : new URL('.', location).href;
}

/** The public address of one of a node's documents. `node.url` is its folder, or a page in that folder. */
export function publicUrlOf(nodeUrl: string, name: string): string {
  const base = new URL(nodeUrl);
  if (!/\/$|\.(s?html?|cgi|php)$/i.test(base.pathname)) base.pathname += '/';
  return new URL(name.split('/').map(encodeURIComponent).join('/'), base).href;
}

/** What a node's own feeds give as their site. */
export const planetUrlOf = (nodeUrl: string): string => publicUrlOf(nodeUrl, 'planet.html');

/** The web address behind the schemes that feed readers made up. */
export function expandFeedScheme(written: string): string {
  return written
    .replace(/^youtube_user:\/\/@?/i, 'https://www.youtube.com/@')
    .replace(/^feed:(?=https?:)/i, '')
    .replace(/^feed:\/\//i, 'http://');
}

export const isTwitter = (written: string): boolean => /^twitter:/i.test(written);

export const TWITTER_IS_CLOSED = 'twitter:// needs an API that is no longer open to the public, so it cannot be read';
