// A feed's archive: the entries that are kept, and a record of every entry that has been seen.
import { digestOf } from '../../base/digest.js';
import { DAY, MINUTE } from '../../base/units.js';
import { wholeSecond } from '../../formats/date/format.js';
import { newestFirst } from '../../formats/feed/order.js';
import { cleanEntry } from '../../formats/feed/raw.js';
import type { Entry, Feed, StoredEntry } from '../../formats/feed/types.js';
import { htmlToText } from '../../formats/html/plain.js';
import type { FeedSource } from '../../model/source.js';
import { byFormerClock, type ClockReading } from '../clock.js';
import { duplicateKey, type EntryIdentity, fingerprint, identityOf, uniqueBy } from './identity.js';
import type { ParsedFeed } from './parse.js';
import { type Misreading, recognise } from './recognise.js';

const CLOCK_SLACK = 10 * MINUTE;
/** How many entries that have left a feed are still recognised if they return. */
const MAX_DEPARTED = 5000;
/** A new entry that is dated this long before the feed's newest is old, and so no news. */
const ALWAYS_OLD_AFTER = 30 * DAY;
/** For one that is also older than every known entry, this much is enough. */
const OLDEST_OLD_AFTER = 7 * DAY;

type EntryRecord = Pick<
  StoredEntry,
  'key' | 'globalId' | 'firstSeen' | 'batch' | 'date' | 'isBacklog' | 'isOld' | 'leftAt'
>;

/** All that is stored of a feed. */
export interface Archive {
  /** Its entries are those that pass the source's filters and limit, newest first. */
  feed: Feed<StoredEntry>;
  /** Every entry that we know of, kept or not, so that none comes back as new. */
  seen: (EntryIdentity & EntryRecord)[];
  /** The charset that the feed was last read in. Older releases, which misread more, did not record it. */
  charset?: string;
}

export function passesFilters(
  { include, exclude }: FeedSource,
  entry: Pick<Entry, 'title' | 'author' | 'categories'>,
  html: string,
): boolean {
  if (include.length + exclude.length === 0) return true;
  const text = [entry.title, entry.author, ...entry.categories, htmlToText(html)].join('\n');
  const matches = (pattern: string) => new RegExp(pattern, 'im').test(text);
  return (include.length === 0 || include.some(matches)) && !exclude.some(matches);
}

/** Merges what a feed now holds into its archive. */
export function updateArchive(source: FeedSource, parsed: ParsedFeed, last: Archive | undefined, now: number): Archive {
  const { feed: raw, charset } = parsed;
  const identified = raw.entries.map((entry) => ({ ...identityOf(entry), entry }));
  const current = [...new Map(identified.map((item) => [duplicateKey(item), item])).values()];
  const kept = new Map(last?.feed.entries.map((entry) => [entry.key, entry]));
  // Older releases recorded these only with the entries that they kept.
  const known = (last?.seen ?? []).map((seen) => {
    const { updated, enclosures } = kept.get(seen.key) ?? {};
    return { ...seen, updated: seen.updated ?? updated, file: seen.file ?? enclosures?.[0]?.url };
  });
  const pairs = recognise(current, known, {
    misreadings: last ? misreadingsOf(last, parsed) : [],
    contentOf: (item) => ('key' in item ? kept.get(item.key) : cleanEntry(item.entry))?.content,
  });
  const [ids, urls] = [uniqueBy(current, ({ id }) => id), uniqueBy(current, ({ url }) => url)];
  const takenIds = new Set(known.map(({ globalId }) => globalId));
  const newsFrom = startOfNews(known);
  const batch = (last?.feed.lastBatch ?? 0) + (pairs.size < current.length ? 1 : 0);

  const present = current.map((item) => {
    const { entry, ...identity } = item;
    const before = pairs.get(item);
    if (before) {
      const { published: date } = entry;
      const redated = date !== undefined && date <= before.firstSeen && { date, isBacklog: undefined };
      return { entry, seen: { ...before, ...identity, leftAt: undefined, ...redated } };
    }
    const key = digestOf(fingerprint(identity) + now);
    // An entry keeps its own id where it can, so that planets which read each other recognise it.
    const ownIds = [
      /^[a-z][\w+.-]*:\S+$/i.test(identity.id ?? '') && ids.has(identity.id ?? '') && identity.id,
      urls.has(identity.url ?? '') && identity.url,
    ];
    const globalId =
      ownIds.find((id) => id && !takenIds.has(id)) ||
      `urn:hinad:entry:${digestOf(source.label + fingerprint(identity))}`;
    // An entry with no date, or with one in the future, is dated by when it was first seen.
    const own = ownDate(entry, now);
    const isBacklog = (own === undefined && known.length === 0) || undefined;
    const isOld = (own !== undefined && own < newsFrom) || undefined;
    const date = own ?? wholeSecond(now);
    return { entry, seen: { ...identity, key, globalId, firstSeen: now, batch, date, isBacklog, isOld } };
  });

  const matched = new Set(pairs.values());
  const departed = known.filter((seen) => !matched.has(seen)).map((seen) => ({ ...seen, leftAt: seen.leftAt ?? now }));
  const leftAt = new Map(departed.map(({ key, leftAt: time }) => [key, time]));

  // Cleaning is costly, so it is put off until the limit has been applied.
  const candidates = [
    ...present
      .filter(({ entry }) => passesFilters(source, entry, entry.unsafeContent))
      .map(({ entry, seen }) => ({ record: recordOf(seen), make: () => cleanEntry(entry) })),
    ...(last?.feed.entries ?? [])
      .filter(({ key }) => leftAt.has(key))
      .map((entry) => ({ record: { ...recordOf(entry), leftAt: leftAt.get(entry.key) }, make: () => entry })),
  ];
  const entries = candidates
    .sort((a, b) => newestFirst(a.record, b.record))
    .slice(0, source.limit)
    .map(({ record, make }) => ({ ...make(), ...record }));
  return {
    feed: { ...raw, entries, lastBatch: batch },
    seen: [...present.map(({ seen }) => seen), ...departed.slice(0, MAX_DEPARTED)],
    charset,
  };
}

/** New entries before this date are no news. It ignores the clock, so a long outage loses no news. */
function startOfNews(seen: Archive['seen']): number {
  const dated = seen.filter(({ date, published, firstSeen }) => date === published || date !== wholeSecond(firstSeen));
  const dates = dated.map(({ date }) => date).sort((a, b) => a - b);
  const [oldest = 0, newest = 0] = [dates[0], dates.at(-1)];
  return Math.min(newest - OLDEST_OLD_AFTER, Math.max(oldest, newest - ALWAYS_OLD_AFTER));
}

function misreadingsOf(last: Archive, { charset, isDoubtful }: ParsedFeed): Misreading[] {
  if (last.charset === charset) return [];
  if (last.charset !== undefined) return ['charset'];
  // If the charset is certain, older releases found the same one.
  return isDoubtful ? ['release', 'charset'] : ['release'];
}

function recordOf({ key, globalId, firstSeen, batch, date, isBacklog, isOld, leftAt }: EntryRecord): EntryRecord {
  return { key, globalId, firstSeen, batch, date, isBacklog, isOld, leftAt };
}

type Dated = Pick<Entry, 'published' | 'updated'>;

const ownDate = ({ published, updated }: Dated, now: number) =>
  [published, updated].find((time) => time !== undefined && time <= now + CLOCK_SLACK);

/** Drops the entries that left their feed before `time`. */
export function withoutLeftBefore(archive: Archive, time: number): Archive {
  const stays = ({ leftAt }: EntryRecord) => leftAt === undefined || leftAt >= time;
  return { ...archive, feed: { ...archive.feed, entries: archive.feed.entries.filter(stays) } };
}

/** After a jump of the clock, corrects the times of the entries that were first seen while it was wrong. */
export function withCorrectedTimes({ feed, seen, ...rest }: Archive, { now, undone }: ClockReading): Archive {
  const correct = <R extends EntryRecord & Dated>(record: R): R => {
    const isMistimed = undone && (record.batch ?? 0) > (undone.lastNews ?? 0);
    const firstSeen = isMistimed ? byFormerClock(record.firstSeen, undone, now) : record.firstSeen;
    if (record.date !== wholeSecond(record.firstSeen)) return { ...record, firstSeen };
    // `updated` is otherwise ignored, so that an undated entry does not rise when it is edited.
    const own = ownDate({ published: record.published ?? (isMistimed ? record.updated : undefined) }, now);
    return { ...record, firstSeen, date: own ?? wholeSecond(firstSeen), isBacklog: own ? undefined : record.isBacklog };
  };
  return { feed: { ...feed, entries: feed.entries.map(correct).sort(newestFirst) }, seen: seen.map(correct), ...rest };
}
