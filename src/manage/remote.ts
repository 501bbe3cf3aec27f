// What a form or the API may set and see.
import { ignoreFault, UsageError } from '../base/errors.js';
import { isWebUrl } from '../base/url.js';
import { msg } from '../i18n/message.js';
import { expandFeedScheme } from '../model/access.js';
import { hasCredentials } from '../model/credentials.js';
import type { Source } from '../model/source.js';
import { KEYS, type Kind, type NamedKey } from '../model/source-keys.js';
import { readingsOf } from './typed-address.js';

/** A page's credentials go to the address that is checked, so a remote client must not choose that, nor see it. */
export function remoteKeysOf(kind: Kind, source?: Source): NamedKey[] {
  const isCheckOpen =
    source?.kind !== 'page' || (isWebUrl(source.location) && !hasCredentials(source) && !source.command);
  return KEYS[kind].filter(({ name, form }) => form && (name !== 'check' || isCheckOpen));
}

/** The one way in which a remote client gives an address. What comes back starts with http:// or https://. */
export function webAddress(typed: string): string {
  try {
    const address = expandFeedScheme(readingsOf(typed, false)[0].written);
    // A URL parser passes over these, and would make a host of what looks like a path.
    if (!/[\s\p{Cc}\\]|^https?:\/\/\//iu.test(address)) return address;
  } catch (error) {
    ignoreFault(error);
  }
  throw new UsageError(msg('not-web-address'));
}

/** For an address that goes back to a client, however wrongly it was typed. */
export const withoutPassword = (typed = ''): string =>
  typed.replace(/^(?:(\s*(?:[\w+.-]+:){1,2}\/\/)|[^/?#:]*:)[^/?#]*@/, '$1');
