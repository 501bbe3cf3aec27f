// Finds the sources that a typed id, address, name or title refers to.

import { dirname, resolve } from 'node:path';
import { UsageError } from '../base/errors.js';
import { leadingHost } from '../base/schemeless.js';
import { hideCredentials } from '../base/url.js';
import { type Message, msg } from '../i18n/message.js';
import type { Settings } from '../model/settings.js';
import type { PageSource, PeerSource, Source } from '../model/source.js';
import { addressInId, locationOf, publicIdOf } from '../model/source-id.js';
import { urlKey } from '../relay/page-key.js';

/**
 * Returns a test for whether an address in the settings or the store is the typed one. A typed path may be relative to
 * the working folder or to the settings file.
 */
export function sameAddress(typed: string, { file }: Settings): (written: string) => boolean {
  const settingsFolder = dirname(resolve(file));
  const keyOf = (address: string, folder: string) => urlKey(locationOf(address, folder));
  const keys = [keyOf(typed, '.'), keyOf(typed, settingsFolder)];
  return (written) => keys.includes(keyOf(written, settingsFolder));
}

/** Adds the scheme under which a typed address is known, if it has none. It throws if several would fit. */
export function withKnownScheme(typed: string, isKnown: (address: string) => boolean): string {
  if (!leadingHost(typed)) return typed;
  const known = [typed, `https://${typed}`, `http://${typed}`].filter(isKnown);
  if (known.length < 2) return known[0] ?? typed;
  const meanings = known.map((address) => (address === typed ? 'a peer or file of that name' : address));
  throw new UsageError(msg('ambiguous', { typed, meanings }));
}

/** Like `sameAddress`, but `typed` may lack its scheme, which is then taken from one of `addresses`. */
export function sameAmong(typed: string, addresses: string[], settings: Settings): (written: string) => boolean {
  const isKnown = (address: string) => addresses.some(sameAddress(address, settings));
  return sameAddress(withKnownScheme(typed, isKnown), settings);
}

/** The sources that have this id or address, or the peer that has this name. */
export function sourcesAt(choice: string, settings: Settings, among = settings.sources): Source[] {
  const matching = (typed: string) => {
    const matches = sameAddress(typed, settings);
    return among.filter(
      ({ id, kind, name }) =>
        matches(addressInId(id)) || publicIdOf(id) === typed || (kind === 'peer' && name === typed),
    );
  };
  // A peer's default name is its host, which may be its whole address too. Those two meanings are not ambiguous.
  const asTyped = matching(choice);
  const isKnown = (typed: string) => matching(typed).some((source) => typed === choice || !asTyped.includes(source));
  const meant = withKnownScheme(choice, isKnown);
  return meant === choice ? asTyped : matching(meant);
}

/**
 * Like `sourcesAt`, but falls back to the one peer that has this title or passes `alsoMatches`. A title comes last,
 * since the peer may have chosen it, and could copy the address or name of another source.
 */
export function sourcesNamed(
  choice: string,
  settings: Settings,
  among = settings.sources,
  alsoMatches?: (peer: PeerSource) => boolean,
): Source[] {
  const sources = sourcesAt(choice, settings, among);
  if (sources.length > 0) return sources;
  const peers = among.filter((one) => one.kind === 'peer' && (one.title === choice || alsoMatches?.(one)));
  return refuseSeveral(peers, choice);
}

export function refuseSeveral(peers: Source[], typed: string): Source[] {
  if (peers.length > 1) throw new UsageError(msg('ambiguous', { typed, meanings: peers.map(({ name }) => name) }));
  return peers;
}

/** The pages that have this address, or are checked at it. */
export function pagesNamed(choice: string, settings: Settings, among = settings.sources): PageSource[] {
  const pages = among.filter((source) => source.kind === 'page');
  const addresses = pages.flatMap(({ url, location }) => [url, location]);
  const matches = sameAmong(choice, addresses, settings);
  return pages.filter(({ id, url, location }) => matches(url) || matches(location) || publicIdOf(id) === choice);
}

/** It throws if `choice` has matched no source. */
export function idsOf(sources: readonly Source[], choice: string, settings: Settings): string[] {
  if (sources.length === 0) throw new UsageError(notInSettings(choice, settings));
  return sources.map(({ id }) => id);
}

export const notInSettings = (address: string, { file }: Settings): Message =>
  msg('not-in-settings', { address: hideCredentials(address), file });
