// Which sources someone means by what they type.

import { dirname, resolve } from 'node:path';
import { UsageError } from '../base/errors.js';
import { leadingHost } from '../base/schemeless.js';
import { hideCredentials } from '../base/url.js';
import { type Message, msg } from '../i18n/message.js';
import type { Settings } from '../model/settings.js';
import type { PageSource, Source } from '../model/source.js';
import { addressInId, locationOf, publicIdOf } from '../model/source-id.js';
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
  throw new UsageError(msg('ambiguous', { typed, meanings }));
}

/** Like `sameAddress`, where `typed` may lack the scheme that it has in one of `addresses`. */
export function sameAmong(typed: string, addresses: string[], settings: Settings): (written: string) => boolean {
  const isKnown = (address: string) => addresses.some(sameAddress(address, settings));
  return sameAddress(withKnownScheme(typed, isKnown), settings);
}

/** The sources that an id, an address or a peer's name stands for. */
export function sourcesNamed(choice: string, settings: Settings, among = settings.sources): Source[] {
  const named = (typed: string) => {
    const matches = sameAddress(typed, settings);
    const isAt = (id: string) => matches(addressInId(id)) || publicIdOf(id) === typed;
    return among.filter(({ id, kind, name }) => isAt(id) || (kind === 'peer' && name === typed));
  };
  // A peer's default name is its host, which may be its whole address too.
  const asTyped = named(choice);
  const isKnown = (typed: string) => named(typed).some((source) => typed === choice || !asTyped.includes(source));
  const meant = withKnownScheme(choice, isKnown);
  return meant === choice ? asTyped : named(meant);
}

/** The pages that have this address, or are checked at it. */
export function pagesNamed(choice: string, settings: Settings, among = settings.sources): PageSource[] {
  const pages = among.filter((source) => source.kind === 'page');
  const addresses = pages.flatMap(({ url, location }) => [url, location]);
  const matches = sameAmong(choice, addresses, settings);
  return pages.filter(({ id, url, location }) => matches(url) || matches(location) || publicIdOf(id) === choice);
}

export function idsOf(sources: readonly Source[], choice: string, settings: Settings): string[] {
  if (sources.length === 0) throw new UsageError(notInSettings(choice, settings));
  return sources.map(({ id }) => id);
}

export const notInSettings = (address: string, { file }: Settings): Message =>
  msg('not-in-settings', { address: hideCredentials(address), file });
