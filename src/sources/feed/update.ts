import { asBuffer } from '../../base/bytes.js';
import type { Feed, FeedHints, StoredEntry } from '../../formats/feed/types.js';
import type { Text } from '../../i18n/message.js';
import { isOfPlanet } from '../../model/settings.js';
import type { FeedSource } from '../../model/source.js';
import { type ClockReading, stampOf } from '../clock.js';
import { type Archive, passesFilters, updateArchive, withCorrectedTimes, withoutLeftBefore } from './archive.js';
import { type FeedInput, parseFeed } from './parse.js';

export interface FeedTask {
  source: FeedSource;
  /** The stored JSON. */
  archive?: Uint8Array;
  /** It is absent when the archive is only to be read. */
  check?: { input?: FeedInput; clock: ClockReading; keepLeftSince: number; ownPlanet: string };
}

export interface FeedUpdate {
  /** The JSON to store, if it differs. */
  archive?: Uint8Array;
  feed: Feed<StoredEntry>;
  /** The keys of the entries in `feed` that fail the source's filters. */
  hidden: string[];
  /** Notes on what was lost or may be misread in the file, if one was read. */
  doubts?: Text[];
  hints?: FeedHints;
  /** Its former title, if its title, site and entries have just all changed. */
  formerTitle?: string;
}

/** Brings a feed's archive up to date. It runs in a worker, and only the entries that are kept come back. */
export function updateFeed({ source, archive: stored, check }: FeedTask): FeedUpdate | undefined {
  const before = stored && asBuffer(stored).toString();
  let archive: Archive | undefined = before && JSON.parse(before);
  const last = archive;
  if (archive && check?.clock.hasJumped) archive = withCorrectedTimes(archive, check.clock);
  const parsed = check?.input && parseFeed(check.input);
  if (parsed) {
    const { hints: _, ...feed } = parsed.feed;
    // Our own planet has nothing new for us, and would keep alive the entries that its real sources have withdrawn.
    const raw = isOfPlanet(feed.link, check.ownPlanet) ? { ...feed, entries: [] } : feed;
    archive = updateArchive(source, { ...parsed, feed: raw }, archive, stampOf(check.clock));
  }
  if (!archive) return undefined;
  if (check) archive = withoutLeftBefore(archive, check.keepLeftSince);

  // Many feeds differ at every request only in their build date, so the archive is stored only if it has changed.
  const after = check ? JSON.stringify(archive) : before;
  const { feed } = archive;
  return {
    archive: after === before ? undefined : Buffer.from(after ?? ''),
    feed,
    doubts: parsed?.doubts,
    hints: parsed?.feed.hints,
    formerTitle: last && isTakenOver(last, archive) ? last.feed.title : undefined,
    hidden: feed.entries.filter((entry) => !passesFilters(source, entry, entry.content)).map(({ key }) => key),
  };
}

/** Whether another site now answers at the feed's address. A site that only moves keeps its entries or its title. */
function isTakenOver(last: Archive, { feed, seen }: Archive): boolean {
  const [site, formerSite] = [siteOf(feed), siteOf(last.feed)];
  if (feed.title === last.feed.title || !site || !formerSite || site === formerSite) return false;
  const known = new Set(last.seen.map(({ key }) => key));
  return known.size > 0 && !seen.some(({ key, leftAt }) => leftAt === undefined && known.has(key));
}

/** The feed's site, or else the host of its entries, without the scheme, `www.` or a trailing slash. */
function siteOf({ link, entries }: Feed<StoredEntry>): string | undefined {
  const site = link ?? URL.parse(entries.find(({ leftAt }) => !leftAt)?.url ?? '')?.host;
  return site?.replace(/^(https?:\/\/)?(www\.)?|\/$/g, '');
}
