import { readAntenna } from '../formats/antenna.js';
import { HinadError } from '../formats/errors.js';
import { folderOrigin, isWebUrl } from '../formats/location.js';
import { ANTENNA_FORMATS } from '../formats/records/antenna-file.js';
import type { Access, Source } from '../formats/records/source.js';
import { sniff } from '../formats/sniff.js';
import { plural, quote } from '../formats/text.js';
import { isFolder } from './feed/lektor.js';
import { Retriever } from './feed/retrieve.js';
import type { Fetcher } from './fetch/fetcher.js';

const MAX_ORIGINS = 10;

export interface Identity {
  kind: Source['kind'];
  summary: string;
  /** A peer's busiest origins. */
  origins?: string[];
}

/** What kind of source an address is. A page that announces a working feed is followed by that. */
export async function identify(access: Access, fetcher: Fetcher): Promise<Identity> {
  if (await isFolder(access.location)) return asFeed(access, fetcher);
  const { body } = await fetcher.read(access);
  const kind = sniff(body);
  if (ANTENNA_FORMATS.some((format) => format === kind)) return asPeer(body, access);
  if (kind === 'feed' || kind === 'dinolog' || kind === 'opml') return asFeed(access, fetcher);
  const page: Identity = { kind: 'page', summary: 'it has no feed' };
  if (kind !== 'html') return page;
  return asFeed(access, fetcher).catch((error) => {
    if (error instanceof HinadError) return page;
    throw error;
  });
}

function asPeer(body: Buffer, { location }: Access): Identity {
  const blocks = [...readAntenna(body, { origin: folderOrigin(location) }).blocks];
  const counts = new Map<string, number>();
  for (const { origin } of blocks) {
    // A stranger chooses this text. With a star in it, a rule would trust far more than one origin.
    if (origin && isWebUrl(origin.url) && !origin.url.includes('*'))
      counts.set(origin.url, (counts.get(origin.url) ?? 0) + 1);
  }
  const origins = [...counts]
    .sort(([, a], [, b]) => b - a)
    .slice(0, MAX_ORIGINS)
    .map(([url]) => url);
  return { kind: 'peer', summary: `an antenna file with ${plural(blocks.length, 'block')}`, origins };
}

async function asFeed(access: Access, fetcher: Fetcher): Promise<Identity> {
  const { feed, subscriptions = [] } = await new Retriever(access, { fetcher }).retrieve([]);
  const summary = feed
    ? `${quote(feed.title)}, with ${plural(feed.entries.length, 'entry', 'entries')}`
    : `a live list of ${plural(subscriptions.length, 'feed')}`;
  return { kind: 'feed', summary };
}
