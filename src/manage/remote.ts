// What a form or the API may set and see.
import { ignoreHinadError, UsageError } from '../base/errors.js';
import { isWebUrl } from '../base/url.js';
import { msg } from '../i18n/message.js';
import { expandFeedScheme } from '../model/access.js';
import { hasCredentials } from '../model/credentials.js';
import type { Source } from '../model/source.js';
import { KEYS, type Kind, type NamedKey } from '../model/source-keys.js';
import { candidatesFor } from './typed-address.js';

/**
 * The keys that a form or the API may set and see. `check` is withheld if it is a path, or if the page has a command or
 * credentials, which a client could otherwise have sent to its own server.
 */
export function remoteKeysOf(kind: Kind, source?: Source): NamedKey[] {
  const isCheckOpen =
    source?.kind !== 'page' || (isWebUrl(source.location) && !hasCredentials(source) && !source.command);
  return KEYS[kind].filter(({ name, form }) => form && (name !== 'check' || isCheckOpen));
}

/** Every address from a remote client must pass through this. The result starts with http:// or https://. */
export function webAddress(typed: string): string {
  try {
    const address = expandFeedScheme(candidatesFor(typed, false)[0].written);
    // A URL parser skips these characters, and could then read a host out of what looks like a path.
    if (!/[\s\p{Cc}\\]|^https?:\/\/\//iu.test(address)) return address;
  } catch (error) {
    ignoreHinadError(error);
  }
  throw new UsageError(msg('not-web-address'));
}

/** Removes credentials from an address before a client sees it again, even if it is not a valid URL. */
export const withoutPassword = (typed = ''): string =>
  typed.replace(/^(?:(\s*(?:[\w+.-]+:){1,2}\/\/)|[^/?#:]*:)[^/?#]*@/, '$1');
