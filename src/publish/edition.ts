import type { Block } from '../formats/hina-di/block.js';
import type { Feed, StoredEntry } from '../formats/records/feed.js';
import type { Settings } from '../formats/records/settings.js';
import type { FeedSource, PageSource } from '../formats/records/source.js';
import type { Candidate } from '../relay/merger.js';
import type { Trust } from '../relay/trust.js';

/** A page or a feed that the operator follows. */
export interface Followed {
  source: PageSource | FeedSource;
  /** Our own last good block for it, even if that has expired. */
  block: Block | undefined;
  feed: Feed<StoredEntry> | undefined;
  feedUrl: string | undefined;
  isFailing: boolean;
}

/** All that the documents are made from, at one moment. */
export interface Edition {
  settings: Settings;
  trust: Trust;
  now: number;
  /** Newest first. */
  winners: readonly Candidate[];
  winnerFor(pageKey: string | undefined): Candidate | undefined;
  followed: readonly Followed[];
}
