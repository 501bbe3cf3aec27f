import { wholeSecond } from '../../formats/date/format.js';
import { digestOf } from '../../formats/digest.js';
import { cleanEntry, type RawEntry, type RawFeed } from '../../formats/feed/raw.js';
import { htmlToText } from '../../formats/html/plain.js';
import type { Entry, Feed, StoredEntry } from '../../formats/records/feed.js';
import type { FeedSource } from '../../formats/records/source.js';
import { MINUTE } from '../../formats/units.js';
import { fingerprint, type Marks, marksOf, recognise, uniqueBy } from './identity.js';

const CLOCK_SLACK = 10 * MINUTE;
/** How many entries that have left a feed are still recognised if they return. */
const MAX_DEPARTED = 5000;

type Filing = Pick<StoredEntry, 'key' | 'globalId' | 'firstSeen' | 'date' | 'isBacklog' | 'leftAt'>;

/** All that is stored of a feed. */
export interface Archive {
  /** With the entries that pass the source's filters and limit, newest first. */
  feed: Feed<StoredEntry>;
  /** Every entry that we know of, kept or not, so that none comes back as new. */
  seen: (Marks & Filing)[];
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

const newestFirst = (a: Filing, b: Filing) =>
  Number(a.isBacklog ?? false) - Number(b.isBacklog ?? false) || b.date - a.date;

/** Takes in what a feed now holds. */
export async function absorb(
  source: FeedSource,
  raw: RawFeed,
  last: Archive | undefined,
  now: number,
): Promise<Archive> {
  const marked = raw.entries.map((entry) => ({ ...marksOf(entry), entry }));
  const current = [...new Map(marked.map((item) => [fingerprint(item), item])).values()];
  const pairs = recognise(current, last?.seen ?? []);
  const [ids, urls] = [uniqueBy(current, ({ id }) => id), uniqueBy(current, ({ url }) => url)];
  const takenIds = new Set(last?.seen.map(({ globalId }) => globalId));

  const present = current.map((item) => {
    const { entry, ...marks } = item;
    const before = pairs.get(item);
    if (before) {
      const isRedated = entry.published !== undefined && entry.published <= before.firstSeen;
      return {
        entry,
        seen: {
          ...before,
          ...marks,
          leftAt: undefined,
          ...(isRedated && { date: entry.published, isBacklog: undefined }),
        } as Marks & Filing,
      };
    }
    const key = digestOf(fingerprint(marks) + now);
    // An entry keeps its id from planet to planet, which is how each can tell that it has the entry already.
    const candidates = [
      /^[a-z][\w+.-]*:\S+$/i.test(marks.id ?? '') && ids.has(marks.id ?? '') && marks.id,
      urls.has(marks.url ?? '') && marks.url,
    ];
    const globalId =
      candidates.find((id) => id && !takenIds.has(id)) ||
      `urn:hinad:entry:${digestOf(source.label + fingerprint(marks))}`;
    return { entry, seen: { ...marks, key, globalId, ...firstFiling(entry, !last?.seen.length, now) } };
  });

  const matched = new Set(pairs.values());
  const departed = (last?.seen ?? [])
    .filter((seen) => !matched.has(seen))
    .map((seen) => ({ ...seen, leftAt: seen.leftAt ?? now }));
  const leftAt = new Map(departed.map(({ key, leftAt: time }) => [key, time]));

  const offers = [
    ...present
      .filter(({ entry }) => passesFilters(source, entry, entry.unsafeContent))
      .map(({ entry, seen }) => ({ filing: filingOf(seen), make: () => cleanEntry(entry) })),
    ...(last?.feed.entries ?? [])
      .filter(({ key }) => leftAt.has(key))
      .map((entry) => ({ filing: { ...filingOf(entry), leftAt: leftAt.get(entry.key) }, make: async () => entry })),
  ];
  const entries: StoredEntry[] = [];
  for (const { filing, make } of offers.sort((a, b) => newestFirst(a.filing, b.filing)).slice(0, source.limit)) {
    entries.push({ ...(await make()), ...filing });
  }
  return { feed: { ...raw, entries }, seen: [...present.map(({ seen }) => seen), ...departed.slice(0, MAX_DEPARTED)] };
}

const filingOf = ({ key, globalId, firstSeen, date, isBacklog, leftAt }: Filing): Filing => ({
  key,
  globalId,
  firstSeen,
  date,
  isBacklog,
  leftAt,
});

/** An entry with no date, or one in the future, is stamped once, at first sight. */
function firstFiling(
  { published, updated }: RawEntry,
  isFirstVisit: boolean,
  now: number,
): Pick<Filing, 'firstSeen' | 'date' | 'isBacklog'> {
  const own = [published, updated].find((time) => time !== undefined && time <= now + CLOCK_SLACK);
  return { firstSeen: now, date: own ?? wholeSecond(now), isBacklog: (own === undefined && isFirstVisit) || undefined };
}

/** Lets go of entries that left their feed before `time`. Returns `archive` itself if there are none. */
export function withoutLeftBefore(archive: Archive, time: number): Archive {
  const stays = ({ leftAt }: Filing) => leftAt === undefined || leftAt >= time;
  if (archive.feed.entries.every(stays)) return archive;
  return { ...archive, feed: { ...archive.feed, entries: archive.feed.entries.filter(stays) } };
}
