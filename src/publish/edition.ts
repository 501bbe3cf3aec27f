import type { Block } from '../formats/antenna/hina-di/block.js';
import type { Feed, StoredEntry } from '../formats/feed/types.js';
import type { Settings } from '../model/settings.js';
import type { FeedSource, PageSource } from '../model/source.js';
import type { HealthState } from '../model/status.js';
import type { Candidate } from '../relay/choose.js';
import type { DropCounts } from '../relay/drop-counts.js';
import type { Sender } from '../relay/judge.js';
import type { OriginCounts } from '../relay/origin-counts.js';
import type { Trust } from '../relay/trust.js';
import type { Winners } from '../relay/winners.js';

/** A page or a feed that the operator follows. */
export interface Followed {
  source: PageSource | FeedSource;
  /** The page that it stands for. A feed has none until its site is known. */
  key: string | undefined;
  /** Our own last good block for it, even if that has expired. */
  block: Block | undefined;
  feed: Feed<StoredEntry> | undefined;
  feedUrl: string | undefined;
  state: HealthState;
  /** What its server answered, if that is why it fails. */
  httpStatus?: number;
}

/** A folder that holds some source. */
export interface Folder {
  name: string;
  /** Where its documents are, with a slash at the end. */
  place: string;
  hasFeeds: boolean;
  /** Its part of the edition's winners. */
  winners: Winners;
}

/** All that the documents are made from, at one moment. It holds nothing of a private source. */
export interface Edition {
  settings: Settings;
  trust: Trust;
  now: number;
  winners: Winners;
  /** This, `dropCounts` and `origins` follow the merge, so they may be ahead of an edition that has been replaced. */
  winnerFor(pageKey: string | undefined): Candidate | undefined;
  /** By the name of each mutual peer: the winners among the blocks that are not from it. */
  winnersForPeers: ReadonlyMap<string, Winners>;
  followed: readonly Followed[];
  /** By name. */
  folders: readonly Folder[];
  /** By name. */
  failingPeers: readonly string[];
  dropCounts: DropCounts;
  origins: OriginCounts;
  /** How many blocks of each source were judged. */
  judged: ReadonlyMap<Sender, number>;
  /** When the clock alone will next change the result. */
  nextChange: number;
}
