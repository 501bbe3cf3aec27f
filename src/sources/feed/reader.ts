import { digestOf } from '../../formats/digest.js';
import { isLocal, planetUrlOf } from '../../formats/location.js';
import type { Feed, StoredEntry, Subscription } from '../../formats/records/feed.js';
import type { Content, FeedSource } from '../../formats/records/source.js';
import { ownBlock, restate, type Statement } from '../own-block.js';
import type { Reader, Reading, Surroundings } from '../reader.js';
import { type Archive, absorb, passesFilters, withoutLeftBefore } from './archive.js';
import { Retriever, type Trace } from './retrieve.js';

const ARCHIVE = 'archive.json';
const MAX_SUBSCRIPTIONS = 2000;

interface Memo {
  traces: Trace[];
  /** Of the settings that decide what is kept. Under others, the feed is read afresh. */
  viewpoint: string;
  statement?: Statement;
  subscriptions?: Subscription[];
}

interface FeedReading extends Reading<Memo> {
  archive?: Archive;
}

export const feedReader: Reader<FeedSource, FeedReading> = {
  async restore(source, snapshot, surroundings) {
    const stored = snapshot.files.get(ARCHIVE);
    const archive: Archive | undefined = stored && JSON.parse(stored.toString());
    const feed = archive && narrowed(source, archive.feed);
    return { snapshot, archive, content: contentOf(source, snapshot.memo, feed, surroundings) };
  },

  async check(source, last, context) {
    const before = last?.snapshot.memo;
    const viewpoint = digestOf(JSON.stringify([source.include, source.exclude, source.limit, source.charset]));
    const retrieval = await new Retriever(source, context).retrieve(
      before?.viewpoint === viewpoint ? before.traces : [],
    );
    const { traces, notes } = retrieval;
    if (retrieval.subscriptions || (before?.subscriptions && !retrieval.feed)) {
      return { ...listReading(retrieval.subscriptions, { traces, viewpoint }, last), notes };
    }

    const now = Date.now();
    const raw = retrieval.feed && withoutEcho(retrieval.feed, context.nodeUrl);
    const absorbed = raw ? await absorb(source, raw, last?.archive, now) : last?.archive;
    let archive = absorbed && withoutLeftBefore(absorbed, now - context.keepEntriesFor);
    let files = last?.snapshot.files ?? new Map<string, Buffer>();
    if (archive !== last?.archive) {
      // Many feeds differ at every request, in their build date alone.
      const bytes = Buffer.from(JSON.stringify(archive));
      if (files.get(ARCHIVE)?.equals(bytes)) archive = last?.archive;
      else files = new Map([[ARCHIVE, bytes]]);
    }

    const feed = archive === last?.archive ? last?.content.feed : archive && narrowed(source, archive.feed);
    const newest = feed?.entries.find(({ isBacklog }) => !isBacklog)?.date;
    const finding = {
      method: isLocal(source.location) ? 'FILE' : 'GET',
      // A feed that has emptied has not become older.
      modified: newest ?? before?.statement?.modified,
      title: feed?.title,
      server: retrieval.server ?? before?.statement?.server,
    } as const;
    const memo = { traces, viewpoint, statement: restate(before?.statement, finding, context.plan) };
    const isSame = last && feed === last.content.feed && memo.statement === before?.statement;
    return {
      snapshot: { memo, files },
      archive,
      notes,
      content: isSame ? last.content : contentOf(source, memo, feed, context),
    };
  },
};

/** One empty reply clears nothing. */
function listReading(fresh: Subscription[] | undefined, memo: Memo, last: FeedReading | undefined): FeedReading {
  const before = last?.snapshot.memo.subscriptions;
  const subscriptions = fresh?.length ? fresh.slice(0, MAX_SUBSCRIPTIONS) : (before ?? []);
  const isSame = last && JSON.stringify(subscriptions) === JSON.stringify(before);
  return {
    snapshot: { memo: { ...memo, subscriptions }, files: new Map() },
    content: isSame ? last.content : { blocks: [], subscriptions },
  };
}

/** Our own planet tells us nothing, and would keep alive what its real sources have withdrawn. */
function withoutEcho<F extends { link?: string; entries: unknown[] }>(feed: F, nodeUrl: string): F {
  return feed.link === planetUrlOf(nodeUrl) ? { ...feed, entries: [] } : feed;
}

/** Stricter settings hold at once, with no fetch. */
function narrowed(source: FeedSource, feed: Feed<StoredEntry>): Feed<StoredEntry> {
  return {
    ...feed,
    entries: feed.entries.filter((entry) => passesFilters(source, entry, entry.content)).slice(0, source.limit),
  };
}

function contentOf(
  source: FeedSource,
  memo: Memo,
  feed: Feed<StoredEntry> | undefined,
  surroundings: Surroundings,
): Content {
  const { statement, subscriptions, traces } = memo;
  const feedUrl = [traces[0]?.url ?? source.location].find((url) => !isLocal(url));
  const url = source.link ?? feed?.link ?? feedUrl;
  if (!feed || !statement || !url) return { blocks: [], feed, subscriptions };
  const subject = { url, virtual: feedUrl === url ? undefined : feedUrl, title: source.title, author: feed.author };
  return { blocks: [ownBlock(subject, statement, surroundings)], feed, feedUrl };
}
