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
  /** The key of its page. A feed has none until its site is known. */
  key: string | undefined;
  /** Our own last good block for it, even if that has expired. */
  block: Block | undefined;
  feed: Feed<StoredEntry> | undefined;
  feedUrl: string | undefined;
  state: HealthState;
  /** The HTTP status of its last check, if that is why it fails. */
  httpStatus?: number;
}

/** A folder that has at least one source. */
export interface Folder {
  name: string;
  /** The prefix of its documents' names, which ends in a slash. */
  place: string;
  hasFeeds: boolean;
  /** Its part of the edition's winners. */
  winners: Winners;
}

/** Everything that the documents are made from, at one moment. It holds nothing from a private source. */
export interface Edition {
  settings: Settings;
  trust: Trust;
  now: number;
  winners: Winners;
  /** This, `dropCounts` and `origins` read the live merge, so in an old edition they may give newer data. */
  winnerFor(pageKey: string | undefined): Candidate | undefined;
  /** For each mutual peer, by name: the winners among the blocks that did not come from it. */
  winnersForPeers: ReadonlyMap<string, Winners>;
  followed: readonly Followed[];
  /** Sorted by name. */
  folders: readonly Folder[];
  /** The names of the peers that are failing. */
  failingPeers: readonly string[];
  dropCounts: DropCounts;
  origins: OriginCounts;
  /** How many blocks of each source were judged. */
  judged: ReadonlyMap<Sender, number>;
  /** When the passing of time will next change the edition, as when a block expires. */
  nextChange: number;
}
