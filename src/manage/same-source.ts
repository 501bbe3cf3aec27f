// Finds the source that already follows a page, feed or antenna, perhaps under another address.

import { ignoreHinadError } from '../base/errors.js';
import type { Fetcher } from '../fetch/fetcher.js';
import type { Settings } from '../model/settings.js';
import type { Source } from '../model/source.js';
import { withStore } from '../node/inspect.js';
import { SourceState } from '../node/source-state.js';
import { nodeContextOf } from '../node/source-states.js';
import { urlKey } from '../relay/page-key.js';
import { asFeed, type Identity } from '../sources/identify.js';

/** The most sites that are fetched to find out which feed they announce. */
const MAX_ASKED = 5;
/** A node's Hina-Di files all hold the same blocks. */
const HINA_DI_FILE = /\/(for\/[^/]+\/)?hina(\.utf8)?\.di(\.gz)?$/;

export const hasAddress = (source: Source, url: string): boolean =>
  [source.location, source.label].map(urlKey).includes(urlKey(url));

/** Like `hasAddress`, but ignores the fragment, which is never sent to the server. */
export function fetchesUrl({ location, label }: Source, url: string): boolean {
  const sent = (address: string) => urlKey(address.replace(/#.*/s, ''));
  return [location, label].map(sent).includes(sent(url));
}

/** The peer that reads this file, or a copy of it in another charset or compression. */
export function samePeer(sources: readonly Source[], file: string): Source | undefined {
  const antennaOf = (url: string) => urlKey(url.replace(HINA_DI_FILE, '/hina.di'));
  return sources.find(({ kind, location }) => kind === 'peer' && antennaOf(location) === antennaOf(file));
}

/** The addresses of each source's feed, by source id. It lasts for one command, so that no source is looked up twice. */
export type FeedUrlCache = Map<string, readonly string[]>;

/** The source that reads this feed, either directly or through a site that announces it. */
export async function sameFeed(
  settings: Settings,
  { feedUrls, site }: Identity & { kind: 'feed' },
  fetcher: Fetcher,
  cache: FeedUrlCache,
): Promise<Source | undefined> {
  const keys = feedUrls.map(urlKey);
  const isThisFeed = (url: string) => keys.includes(urlKey(url));
  const readsThisFeed = ({ id, location }: Source) => isThisFeed(location) || cache.get(id)?.some(isThisFeed);
  const feeds = settings.sources.filter(({ kind }) => kind === 'feed');
  const known = feeds.find(readsThisFeed);
  if (known) return known;

  const hosts = [...feedUrls, site ?? ''].map((url) => URL.parse(url)?.host).filter(Boolean);
  const onSameHost = feeds.filter(({ id, location }) => !cache.has(id) && hosts.includes(URL.parse(location)?.host));
  if (onSameHost.length === 0) return undefined;
  const unchecked: Source[] = [];
  const stored = await withStore(settings.data, async (store) => {
    for (const source of onSameHost) {
      const { feedUrl } = (await SourceState.restore(source, store, nodeContextOf(settings))).latest?.content ?? {};
      // The feed's own site is the likeliest to announce it, so it is asked first.
      if (feedUrl === undefined) unchecked[site && hasAddress(source, site) ? 'unshift' : 'push'](source);
      else cache.set(source.id, [feedUrl]);
      if (readsThisFeed(source)) return source;
    }
    return undefined;
  });
  if (stored) return stored;
  for (const source of unchecked.slice(0, MAX_ASKED)) {
    cache.set(source.id, (await asFeed(source, fetcher).catch(ignoreHinadError))?.feedUrls ?? []);
    if (readsThisFeed(source)) return source;
  }
  return undefined;
}
