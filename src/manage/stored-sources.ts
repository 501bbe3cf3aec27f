import { dirname, resolve } from 'node:path';
import { UsageError } from '../base/errors.js';
import { leadingHost } from '../base/schemeless.js';
import { hideCredentials } from '../base/url.js';
import type { Settings } from '../model/settings.js';
import { locationOf } from '../model/source-id.js';
import { urlKey } from '../relay/page-key.js';

const folderOf = ({ file }: Settings) => dirname(resolve(file));

/** A test for the addresses in the settings or the store that `typed` names. A typed path starts where the command runs, or at the settings. */
export function sameAddress(typed: string, settings: Settings): (written: string) => boolean {
  const keyOf = (address: string, folder: string) => urlKey(locationOf(address, folder));
  const keys = [keyOf(typed, '.'), keyOf(typed, folderOf(settings))];
  return (written) => keys.includes(keyOf(written, folderOf(settings)));
}

/** What a typed address stands for. One with no scheme gets the scheme under which it `isKnown`. */
export function withKnownScheme(typed: string, isKnown: (address: string) => boolean): string {
  if (!leadingHost(typed)) return typed;
  const known = [typed, `https://${typed}`, `http://${typed}`].filter(isKnown);
  if (known.length < 2) return known[0] ?? typed;
  const meanings = known.map((address) => (address === typed ? 'a peer or file of that name' : address));
  throw new UsageError(`${typed} could mean ${meanings.join(' or ')}. Give the full address.`);
}

/** Like `sameAddress`, where `typed` may lack the scheme that it has in one of `addresses`. */
export function sameAmong(typed: string, addresses: string[], settings: Settings): (written: string) => boolean {
  const isKnown = (address: string) => addresses.some(sameAddress(address, settings));
  return sameAddress(withKnownScheme(typed, isKnown), settings);
}

export function notInSettings(address: string, { file }: Settings): UsageError {
  return new UsageError(
    `${hideCredentials(address)} is not in ${file}. Give a source's address as it stands there. A feed of a live list is changed in that list.`,
  );
}
