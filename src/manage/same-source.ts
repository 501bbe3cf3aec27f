// Whether the settings already follow something, under another address.

import { ignoreFault } from '../base/errors.js';
import type { Fetcher } from '../fetch/fetcher.js';
import type { Settings } from '../model/settings.js';
import type { Source } from '../model/source.js';
import { withStore } from '../node/inspect.js';
import { SourceState } from '../node/source-state.js';
import { nodeContextOf } from '../node/source-states.js';
import { urlKey } from '../relay/page-key.js';
import { asFeed, type Identity } from '../sources/identify.js';

/** So many sites that were never checked are asked for their feed. */
const MAX_ASKED = 5;
/** A node's Hina-Di files all hold the same blocks. */
const HINA_DI_FILE = /\/(for\/[^/]+\/)?hina(\.utf8)?\.di(\.gz)?$/;

export const isAt = (source: Source, url: string): boolean =>
  [source.location, source.label].map(urlKey).includes(urlKey(url));

/** A fragment is never sent to the server. */
export function isFetchedAlike({ location, label }: Source, url: string): boolean {
  const sent = (address: string) => urlKey(address.replace(/#.*/s, ''));
  return [location, label].map(sent).includes(sent(url));
}

/** The peer that reads this file, or the same in another charset or packing. */
export function samePeer(sources: readonly Source[], file: string): Source | undefined {
  const antennaOf = (url: string) => urlKey(url.replace(HINA_DI_FILE, '/hina.di'));
  return sources.find(({ kind, location }) => kind === 'peer' && antennaOf(location) === antennaOf(file));
}

/** Where sources' feeds were found, by the source's id. One command keeps it, so that it asks no source twice. */
export type FoundFeeds = Map<string, readonly string[]>;

/** The source that leads to this feed, be it by the feed's own address or by a site that announces it. */
export async function sameFeed(
  settings: Settings,
  { feedUrls, site }: Identity & { kind: 'feed' },
  fetcher: Fetcher,
  found: FoundFeeds,
): Promise<Source | undefined> {
  const keys = feedUrls.map(urlKey);
  const isIt = (url: string) => keys.includes(urlKey(url));
  const feeds = settings.sources.filter(({ kind }) => kind === 'feed');
  const direct = feeds.find(({ id, location }) => isIt(location) || found.get(id)?.some(isIt));
  if (direct) return direct;

  const hosts = [...feedUrls, site ?? ''].map((url) => URL.parse(url)?.host).filter(Boolean);
  const near = feeds.filter(({ id, location }) => !found.has(id) && hosts.includes(URL.parse(location)?.host));
  const unchecked: Source[] = [];
  const read = await withStore(settings.data, async (store) => {
    for (const source of near) {
      const { feedUrl } = (await SourceState.restore(source, store, nodeContextOf(settings))).latest?.content ?? {};
      if (feedUrl === undefined) unchecked[site && isAt(source, site) ? 'unshift' : 'push'](source);
      else if (isIt(feedUrl)) return source;
    }
    return undefined;
  });
  if (read) return read;
  for (const source of unchecked.slice(0, MAX_ASKED)) {
    const urls = (await asFeed(source, fetcher).catch(ignoreFault))?.feedUrls ?? [];
    found.set(source.id, urls);
    if (urls.some(isIt)) return source;
  }
  return undefined;
}
