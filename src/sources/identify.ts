import { ignoreHinadError } from '../base/errors.js';
import { quote } from '../base/text.js';
import { isLocal, isWebUrl } from '../base/url.js';
import type { Fetcher } from '../fetch/fetcher.js';
import type { FetchedBody, FetchOptions } from '../fetch/types.js';
import { countSites } from '../formats/feed/list.js';
import { sniff } from '../formats/sniff.js';
import { plural } from '../i18n/numbers.js';
import type { Access } from '../model/access.js';
import { isFolder } from './feed/lektor.js';
import { Retriever } from './feed/retrieve.js';
import { antennaIn, type FoundAntenna, firstAntenna, isAntenna, linksIn } from './peer/find.js';
import { downloadOf } from './reader.js';
import { workers } from './workers.js';

export type Identity = { summary: string } & (
  | { kind: 'page' }
  | { kind: 'peer'; antenna: FoundAntenna }
  | {
      kind: 'feed';
      /** The URL at which the feed itself was requested, and the one that answered. */
      feedUrls: string[];
      /** The site that the feed names as its own. */
      site?: string;
    }
);

/** Finds what kind of source an address is. An antenna's home page leads to its file, and a site to its feed. */
export async function identify(access: Access, fetcher: Fetcher, firstLook?: FetchOptions): Promise<Identity> {
  if (await isFolder(access.location)) return asFeed(access, fetcher);
  const fetched = await fetcher.read(access, firstLook);
  if (isAntenna(fetched.body)) return asPeer(await antennaIn(fetched.body, access.location));
  const kind = sniff(fetched.body);
  if (kind === 'feed' || kind === 'dinolog' || kind === 'opml') return asFeed(access, fetcher);
  const page: Identity = { kind: 'page', summary: 'it has no feed' };
  if (kind !== 'html') return page;
  const antenna = await antennaBehind(fetched, access, fetcher);
  if (antenna) return asPeer(antenna);
  // Reading a site as a feed fetches it again, so first see whether it announces one.
  const hasFeed = await workers
    .run('findFeed', downloadOf(fetched), { size: fetched.body.length })
    .catch(ignoreHinadError);
  return (hasFeed && (await asFeed(access, fetcher).catch(ignoreHinadError))) || page;
}

/** The file of the antenna whose home page this is, if it is one. */
async function antennaBehind(page: FetchedBody, access: Access, fetcher: Fetcher) {
  if (isLocal(page.url)) return undefined;
  const { announced = [], linked = [] } = (await linksIn(page).catch(ignoreHinadError)) ?? {};
  if (announced.length > 0) return firstAntenna(announced, access, fetcher);
  if (!/\/(index\.\w+)?$/.test(new URL(page.url).pathname)) return undefined;
  const antenna = await firstAntenna(linked, access, fetcher).catch(ignoreHinadError);
  // Diary programs link to a Hina-Di or LIRS file too, but one that lists only the diary itself.
  const isOnSite = (url = '') => url.startsWith(new URL('.', page.url).href.replace(/\/$/, ''));
  const isDiary = antenna?.blocks.length && antenna.blocks.every(({ url }) => isOnSite(url));
  return isDiary ? undefined : antenna;
}

const asPeer = (antenna: FoundAntenna): Identity => ({
  kind: 'peer',
  summary: `an antenna file with ${plural(antenna.blocks.length, 'block')}`,
  antenna,
});

export async function asFeed(access: Access, fetcher: Fetcher): Promise<Identity & { kind: 'feed' }> {
  const retriever = new Retriever(access, { fetcher }, (input, size) => workers.run('summariseFeed', input, { size }));
  const { feed, subscriptions = [], traces } = await retriever.retrieve([]);
  const summary = feed
    ? `${quote(feed.title)}, with ${plural(feed.entries, 'entry', 'entries')}`
    : `a live list of ${countSites(subscriptions)}`;
  const feedUrls = [traces[0]?.url, traces[0]?.validators?.url].filter((url) => url !== undefined);
  return { kind: 'feed', summary, feedUrls, site: feed?.link && isWebUrl(feed.link) ? feed.link : undefined };
}
