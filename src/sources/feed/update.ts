import { asBuffer } from '../../base/bytes.js';
import type { Feed, StoredEntry } from '../../formats/feed/types.js';
import type { Text } from '../../i18n/message.js';
import type { FeedSource } from '../../model/source.js';
import { type Archive, passesFilters, updateArchive, withoutFutureTimes, withoutLeftBefore } from './archive.js';
import { type FeedInput, parseFeed } from './parse.js';

export interface FeedTask {
  source: FeedSource;
  /** The stored JSON. */
  archive?: Uint8Array;
  /** Absent when the archive is only to be read. */
  check?: { input?: FeedInput; now: number; keepEntriesFor: number; ownPlanet: string };
}

export interface FeedUpdate {
  /** The JSON to store, if it differs. */
  archive?: Uint8Array;
  feed: Feed<StoredEntry>;
  /** The keys of the entries in `feed` that fail the source's filters. */
  hidden: string[];
  /** What the file lost or may be misread in, if one was read. */
  doubts?: Text[];
}

/** Brings a feed's archive up to date. It runs in a worker, and only the entries that are kept come back. */
export function updateFeed({ source, archive: stored, check }: FeedTask): FeedUpdate | undefined {
  const before = stored && asBuffer(stored).toString();
  let archive: Archive | undefined = before && JSON.parse(before);
  const parsed = check?.input && parseFeed(check.input);
  if (parsed) {
    const { feed } = parsed;
    // Our own planet tells us nothing, and would keep alive what its real sources have withdrawn.
    const raw = feed.link === check.ownPlanet ? { ...feed, entries: [] } : feed;
    archive = updateArchive(source, { ...parsed, feed: raw }, archive, check.now);
  }
  if (!archive) return undefined;
  if (check) archive = withoutLeftBefore(withoutFutureTimes(archive, check.now), check.now - check.keepEntriesFor);

  // Many feeds differ at every request, in their build date alone.
  const after = check ? JSON.stringify(archive) : before;
  const { feed } = archive;
  return {
    archive: after === before ? undefined : Buffer.from(after ?? ''),
    feed,
    doubts: parsed?.doubts,
    hidden: feed.entries.filter((entry) => !passesFilters(source, entry, entry.content)).map(({ key }) => key),
  };
}
