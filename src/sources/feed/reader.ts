import { asBuffer } from '../../base/bytes.js';
import { digestOf } from '../../base/digest.js';
import { LimitError } from '../../base/errors.js';
import { truncate } from '../../base/text.js';
import { DAY, HOUR, MIB } from '../../base/units.js';
import { isLocal } from '../../base/url.js';
import { MAX_EXCERPT } from '../../formats/antenna/hina-di/display.js';
import { newestFirst } from '../../formats/feed/order.js';
import type { Feed, FeedHints, StoredEntry, Subscription } from '../../formats/feed/types.js';
import { msg, type Text } from '../../i18n/message.js';
import { planetUrlOf } from '../../model/settings.js';
import { type FeedSource, givenDate, type SourceContent, type StoredData } from '../../model/source.js';
import { type ClockReading, readClock, type Setback, shownTime } from '../clock.js';
import { ownBlock, type PublishedFacts, publishesExcerpt, renewFacts } from '../own-block.js';
import { type CheckResult, type NodeContext, nextCheck, type Reader } from '../reader.js';
import { workers } from '../workers.js';
import { type FeedFileRecord, type Retrieval, Retriever } from './retrieve.js';
import type { FeedTask, FeedUpdate } from './update.js';

const ARCHIVE = 'archive.json';
/** The most heap that a feed's entries take, for each byte of their JSON. */
const HEAP_PER_BYTE = 2;
const TAKEOVER_NOTED_FOR = 30 * DAY;

/** The keys are part of the store's format. */
interface FeedMetadata {
  /** The files that the feed was last read from. */
  traces: FeedFileRecord[];
  /** A digest of the address and the settings that decide what is kept. When it changes, the feed is read again. */
  viewpoint: string;
  /** The keys of the entries that fail the filters, so that a restart need not run the patterns. */
  hidden?: string[];
  /** Notes on what was lost or may be misread in the file. The status shows them until the file changes. */
  doubts?: Text[];
  /** When its title, site and entries all changed at once, and the title that it had before. */
  takeover?: { at: number; title: string };
  hints?: FeedHints;
  /** What our block for the feed says. */
  statement?: PublishedFacts;
  subscriptions?: Subscription[];
}

type FeedResult = CheckResult<FeedMetadata>;

const settingsDigest = ({ label, include, exclude, limit, charset }: FeedSource) =>
  digestOf(JSON.stringify([label, include, exclude, limit, charset]));

const patternsOf = (source: FeedSource) => (['include', 'exclude'] as const).filter((key) => source[key].length > 0);

function update(task: FeedTask, size: number, signal: AbortSignal | undefined): Promise<FeedUpdate | undefined> {
  const input = task.check?.input;
  const transfer = input && 'files' in input ? input.files.map(({ body }) => body) : [];
  const options = { size: size + (task.archive?.length ?? 0), patterns: patternsOf(task.source), transfer, signal };
  return workers.run('updateFeed', task, options);
}

export const feedReader: Reader<FeedSource, FeedResult> = {
  async restore(source, stored, nodeContext) {
    try {
      const archive = stored.metadata.subscriptions ? undefined : await readArchive(source, stored, nodeContext);
      const feed = archive && shownFeed(source, archive, stored.metadata.statement?.setback, nodeContext);
      return { stored, content: contentOf(source, stored.metadata, feed, nodeContext) };
    } catch (error) {
      if (!(error instanceof LimitError)) throw error;
      // The archive is not damaged, so it is kept for the next check to build on.
      return { stored, content: { blocks: [] }, error: error.text };
    }
  },

  async check(source, last, context) {
    const { signal, keepEntriesFor } = context;
    const before = last?.stored.metadata;
    const archive = last?.stored.files.get(ARCHIVE);
    const viewpoint = settingsDigest(source);
    const { detected: checkedAt, setback } = before?.statement ?? {};
    const clock = readClock({ checkedAt, setback, lastNews: last?.content.feed?.lastBatch });
    // This counts from the last check, so that a single check while the clock runs ahead deletes nothing.
    const keepLeftSince = Math.min(checkedAt ?? clock.now, clock.now) - keepEntriesFor;
    const check = { clock, keepLeftSince, ownPlanet: planetUrlOf(context.nodeUrl) };
    const retrieval = await new Retriever(source, context, (input, size) =>
      update({ source, archive, check: { ...check, input } }, size, signal),
    ).retrieve(before?.viewpoint === viewpoint ? before.traces : []);

    const { traces } = retrieval;
    const doubts = retrieval.feed?.doubts ?? retrieval.doubts ?? before?.doubts ?? [];
    const notes = [...retrieval.notes, ...doubts];
    const isList = retrieval.subscriptions?.length || (!retrieval.feed && (before?.subscriptions || !archive));
    if (isList)
      return { ...listResult(retrieval.subscriptions, { ...before, traces, viewpoint, doubts }, last), notes };
    if (retrieval.subscriptions) notes.push(msg('list-emptied'));

    const isStale = isStaleByClock(last, clock, context);
    const needsUpdate = !retrieval.feed && (before?.viewpoint !== viewpoint || isStale);
    const updated = needsUpdate ? await update({ source, archive, check }, 0, signal) : retrieval.feed;
    context.needRoom?.(HEAP_PER_BYTE * ((updated?.archive ?? archive)?.length ?? 0));
    const keepsFeed = !updated || (!updated.archive && !isStale);
    const feed = keepsFeed ? last?.content.feed : shownFeed(source, updated, clock.setback, context);
    const facts = {
      method: isLocal(source.location) ? 'FILE' : 'GET',
      // An emptied feed keeps its last date.
      modified:
        feed?.entries.find(({ isBacklog }) => !isBacklog)?.date ?? before?.statement?.modified ?? givenDate(source),
      isExcerptPrivate: retrieval.isPrivate ?? true,
      title: feed?.title,
      setback: clock.setback,
      server: retrieval.server ?? before?.statement?.server,
    } as const;
    const hints = retrieval.feed ? hintsOf(retrieval) : before?.hints;
    const statement = renewFacts(before?.statement, facts, nextCheck(source, context, hints?.ttl));
    const takeover = takeoverOf(before, updated);
    if (takeover) notes.push(msg('taken-over', { title: takeover.title }));
    const metadata = {
      traces,
      viewpoint,
      hidden: updated?.hidden ?? before?.hidden,
      doubts,
      takeover,
      hints,
      statement,
    };
    const files = updated?.archive ? new Map([[ARCHIVE, asBuffer(updated.archive)]]) : last?.stored.files;
    const isSame =
      last &&
      feed === last.content.feed &&
      statement === before?.statement &&
      JSON.stringify(hints) === JSON.stringify(before?.hints);
    return {
      stored: { metadata, files: files ?? new Map() },
      notes,
      ttl: hints?.ttl,
      content: isSame ? last.content : contentOf(source, metadata, feed, context),
    };
  },
};

/** WebSub says that a link in the headers wins over one in the feed. */
function hintsOf({ feed, hints: headers }: Retrieval<FeedUpdate | undefined>): FeedHints {
  const { ttl, hub, self } = feed?.hints ?? {};
  return { ttl, hub: headers?.hub ?? hub, self: headers?.self ?? self };
}

/** A takeover is noted until it expires, or until the feed has its former title again. */
function takeoverOf(before: FeedMetadata | undefined, updated: FeedUpdate | undefined): FeedMetadata['takeover'] {
  const last = before?.takeover;
  if (last && Date.now() - last.at < TAKEOVER_NOTED_FOR) return updated?.feed.title === last.title ? undefined : last;
  const title = updated?.formerTitle;
  return title === undefined ? undefined : { at: Date.now(), title };
}

/** A small archive whose filters need not run is read on this thread, so that a restart need not start the workers. */
async function readArchive(
  source: FeedSource,
  { metadata, files }: StoredData<FeedMetadata>,
  { signal, needRoom }: NodeContext,
): Promise<FeedUpdate | undefined> {
  const archive = files.get(ARCHIVE);
  if (!archive) return undefined;
  needRoom?.(HEAP_PER_BYTE * archive.length);
  const known = metadata.viewpoint === settingsDigest(source) ? metadata.hidden : undefined;
  const hidden = patternsOf(source).length === 0 ? [] : known;
  if (!hidden || archive.length > MIB) return update({ source, archive }, 0, signal);
  return { feed: JSON.parse(archive.toString()).feed, hidden };
}

const hasLapsed = ({ leftAt }: StoredEntry, { keepEntriesFor }: NodeContext) =>
  leftAt !== undefined && leftAt < Date.now() - keepEntriesFor;

/** Whether time has made the archive or the shown entries out of date, although the feed is unchanged. */
function isStaleByClock(last: FeedResult | undefined, { now, setback, hasJumped }: ClockReading, context: NodeContext) {
  const { setback: before, detected = now } = last?.stored.metadata.statement ?? {};
  // During a setback, the stored times stop being in the future one after another.
  if (hasJumped || setback !== before || (setback && now - detected >= HOUR)) return true;
  return last?.content.feed?.entries.some((entry) => hasLapsed(entry, context)) ?? true;
}

/** An empty list does not clear the last one, and a list does not delete the archive of a feed that had its address. */
function listResult(
  fresh: Subscription[] | undefined,
  metadata: FeedMetadata,
  last: FeedResult | undefined,
): FeedResult {
  const before = last?.stored.metadata.subscriptions;
  const subscriptions = fresh?.length ? fresh : (before ?? []);
  const isSame = last && JSON.stringify(subscriptions) === JSON.stringify(before);
  return {
    stored: { metadata: { ...metadata, hidden: undefined, subscriptions }, files: last?.stored.files ?? new Map() },
    content: isSame ? last.content : { blocks: [], subscriptions },
  };
}

/** The feed as it is shown. Stricter settings apply at once, with no fetch, and no entry has a time in the future. */
function shownFeed(
  { limit }: FeedSource,
  { feed, hidden }: FeedUpdate,
  setback: Setback | undefined,
  context: NodeContext,
) {
  const keys = new Set(hidden);
  const now = Date.now();
  const clamp = (entry: StoredEntry) => {
    const [firstSeen, date] = [shownTime(entry.firstSeen, setback, now), shownTime(entry.date, setback, now)];
    return entry.firstSeen > now || entry.date > now + HOUR ? { ...entry, firstSeen, date } : entry;
  };
  const entries = feed.entries.filter((entry) => !keys.has(entry.key) && !hasLapsed(entry, context)).slice(0, limit);
  return { ...feed, entries: entries.map(clamp).sort(newestFirst) };
}

function contentOf(
  source: FeedSource,
  metadata: FeedMetadata,
  feed: Feed<StoredEntry> | undefined,
  nodeContext: NodeContext,
): SourceContent {
  const { statement, subscriptions, traces, hints } = metadata;
  const address = traces[0]?.url ?? source.location;
  const feedUrl = isLocal(address) ? undefined : address;
  const url = source.link ?? feed?.link ?? feedUrl;
  if (!feed || !statement || !url) return { blocks: [], feed, subscriptions };
  const description = { url, virtual: feedUrl === url ? undefined : feedUrl, title: source.title, author: feed.author };
  const excerpt = truncate(feed.entries[0]?.title ?? '', MAX_EXCERPT) || undefined;
  // An older store does not say whether the feed's address is public, so it counts as private until the next check.
  const isPublished = publishesExcerpt(source, { isExcerptPrivate: true, ...statement }, nodeContext);
  const block = ownBlock({ ...description, excerpt: isPublished ? excerpt : undefined }, statement, nodeContext);
  const changeTimes = feed.entries.slice(0, 6).map(({ date }) => date);
  return { blocks: [block], feed, feedUrl, hints, excerpt, changeTimes };
}
