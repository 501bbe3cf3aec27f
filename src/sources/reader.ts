import type { KeyObject } from 'node:crypto';
import type { Plan } from '../formats/date/schedule.js';
import type { Block } from '../formats/hina-di/block.js';
import type { Content, Snapshot, Source } from '../formats/records/source.js';
import type { Fetcher } from './fetch/fetcher.js';

/** What a source said at its last good check. */
export interface Reading<Memo = unknown> {
  snapshot: Snapshot<Memo>;
  content: Content;
  /** For the operator: a permanent redirect, a pointer that failed. */
  notes?: string[];
  /** Whether the source can hold a request until it has news, and whether it did so just now. */
  hold?: 'offered' | 'declined';
}

/** What a reader needs to know of the node. */
export interface Surroundings {
  nodeUrl: string;
  timezone: string;
  /** Signs our own blocks. A command that publishes nothing has none. */
  key?: KeyObject;
  /** How long an entry is kept after it has left its feed. */
  keepEntriesFor: number;
}

export interface CheckContext extends Surroundings {
  fetcher: Fetcher;
  plan: Plan;
  signal?: AbortSignal;
  /** How long the source may hold the request. */
  wait?: number;
  /** The block that now wins for a page, if it is a peer's. */
  peerBlockFor(url: string): Block | undefined;
}

/** One kind of source. Neither method changes anything: the caller stores a reading, and only then uses it. */
export interface Reader<S extends Source = Source, R extends Reading = Reading> {
  /** Turns what was stored back into a reading, with no network. */
  restore(source: S, snapshot: R['snapshot'], surroundings: Surroundings): Promise<R>;
  /** Asks the source. If it has no news, the result has the same `content` as `last`. */
  check(source: S, last: R | undefined, context: CheckContext): Promise<R>;
}

export function movedNote(movedTo: string | undefined): string[] {
  return movedTo ? [`it has moved for good to ${movedTo}`] : [];
}
