import { basename, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import {
  isLocal,
  isWebUrl,
  localPath,
  looksLikeUrl,
  percentDecode,
  percentDecodeToBytes,
  resolveUrl,
  withoutCredentials,
} from '../base/url.js';
import { msg } from '../i18n/message.js';
import type { ProxySetting } from './proxy.js';

/** How to reach a source. */
export interface Access {
  /** The http, https or file URL to fetch. It never holds credentials. */
  location: string;
  /** The URL that the operator wrote. Only its origin gets `headers`, and is exempt from the address guard. */
  home: string;
  headers: Record<string, string>;
  timeout?: number;
  /** It overrides `network.proxy`. */
  proxy?: ProxySetting;
  /** The path of certificates that are trusted as well as the system's. */
  ca?: string;
}

/** Turns a URL or a path, as someone typed it, into an `Access`. Credentials in the URL become a header. */
export function accessOf(written: string, folder: string): Access | undefined {
  if (!looksLikeUrl(written)) {
    const { href } = pathToFileURL(resolve(folder, written));
    return { location: href, home: href, headers: {} };
  }
  if (!isWebUrl(written) && !(/^file:\/\/\//i.test(written) && localPath(written))) return undefined;
  const url = new URL(written);
  const headers = loginHeaderOf(url);
  const location = withoutCredentials(url).href;
  return { location, home: location, headers };
}

/** The header for a URL's credentials, if it has any. A `%` that starts no escape stands for itself. */
export function loginHeaderOf({ username, password }: URL): Record<string, string> {
  return username || password ? basicAuth(percentDecodeToBytes(`${username}:${password}`)) : {};
}

/** `login` is `user:password`. */
export function basicAuth(login: string | Buffer): Record<string, string> {
  return { authorization: `Basic ${Buffer.from(login).toString('base64')}` };
}

/** What strangers may see of a location: a URL, or only the name of a file. */
export function publicLabel(location: string): string {
  return isLocal(location) ? basename(percentDecode(URL.parse(location)?.pathname ?? '')) : location;
}

/** The origin of records that name none: the folder of their file. A local path is never published. */
export function folderOrigin(location: string): string {
  return isLocal(location) ? 'file:///' : new URL('.', location).href;
}

/** Turns `feed:` and `youtube_user:` addresses, which feed readers use, into web addresses. */
export function expandFeedScheme(written: string): string {
  return written
    .replace(/^youtube_user:\/\/@?/i, 'https://www.youtube.com/@')
    .replace(/^feed:(?=https?:)/i, '')
    .replace(/^feed:\/\//i, 'http://');
}

export const isTwitter = (written: string): boolean => /^twitter:/i.test(written);

export const TWITTER_IS_CLOSED = msg('twitter-closed');

/** Where a member of a live list is fetched from, if it can be. Only a local list may name a file, and only as a feed. */
export function memberLocation(written: string, isPage: boolean | undefined, list: string): string | undefined {
  const location = resolveUrl(expandFeedScheme(written), undefined);
  return location && (isWebUrl(location) || (!isPage && isLocal(list) && localPath(location))) ? location : undefined;
}
