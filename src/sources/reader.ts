import type { KeyObject } from 'node:crypto';
import type { NeedRoom } from '../base/heap.js';
import { shellWord } from '../base/text.js';
import type { Fetcher } from '../fetch/fetcher.js';
import type { FetchedBody } from '../fetch/types.js';
import type { Block } from '../formats/antenna/hina-di/block.js';
import type { Text } from '../i18n/message.js';
import { freshUntil, type Plan } from '../model/schedule.js';
import type { Additions, KeptPage, Source, SourceContent, StoredData } from '../model/source.js';

/** What a source said at its last good check. */
export interface CheckResult<Metadata = unknown> extends Additions {
  stored: StoredData<Metadata>;
  content: SourceContent;
  /** What the operator should know, such as a permanent redirect or a pointer that failed. */
  notes?: Text[];
  /** Why the stored data cannot be shown under the present settings. */
  error?: Text;
  /** Whether the source holds a request until it has news. `cut` means that a proxy or the like ended it. */
  hold?: 'offered' | 'declined' | 'cut';
  /** How long a feed asks us to wait before the next check. */
  ttl?: number;
  /** The next check must come by this time, whatever the schedule says. */
  dueBy?: number;
}

/** What a reader needs to know of the node. */
export interface NodeContext {
  nodeUrl: string;
  timezone: string;
  /** Signs our own blocks. A command that publishes nothing has none. */
  key?: KeyObject;
  /** How long an entry is kept after it has left its feed. */
  keepEntriesFor: number;
  /** `antenna.excerpts`. */
  excerpts: boolean;
  needRoom?: NeedRoom;
  signal?: AbortSignal;
}

export interface CheckContext extends NodeContext {
  fetcher: Fetcher;
  plan: Plan;
  /** How long the source may hold the request. */
  wait?: number;
  /** The source has answered 404 or 410, and has never worked. */
  wasMissing: boolean;
  /** The operator waits for this check. */
  isAskedFor?: boolean;
  /** A ping has brought this check forward. */
  isPinged?: boolean;
  /** Since when a stand-in has been served in this page's place. */
  standInSince?: number;
  /** Loads what the page's last check stored. */
  keptPage(): KeptPage;
  /** The block that now wins for a page, if it is a peer's. */
  peerBlockFor(url: string): Block | undefined;
}

/** Reads one kind of source. Neither method changes any state: the caller stores a result, and only then uses it. */
export interface Reader<S extends Source = Source, R extends CheckResult = CheckResult> {
  /** Turns the stored data back into a result, without the network. */
  restore(source: S, stored: R['stored'], nodeContext: NodeContext): Promise<R>;
  /** Checks the source. If it has no news, the result has the same `content` object as `last`. */
  check(source: S, last: R | undefined, context: CheckContext): Promise<R>;
}

/** When the next check will be. Call it after the fetch, since a response that stays fresh postpones that. */
export const nextCheck = ({ schedule }: Source, { plan, fetcher }: CheckContext, ttl?: number): number =>
  Math.max(plan.next, freshUntil(schedule, fetcher.freshFor, ttl) ?? 0);

/** A fetched file, as a worker gets it. */
export interface Download {
  body: Uint8Array;
  /** The URL that answered, after any redirects. */
  url: string;
  contentType?: string;
  charset?: string;
}

export function downloadOf({ body, url, headers }: FetchedBody, charset?: string): Download {
  return { body, url, contentType: headers['content-type'], charset };
}

/** The note about a permanent redirect. No wording shows `to`, which is there for a form that offers the move. */
export function movedNote(to: string | undefined, location: string): Text[] {
  return to ? [{ code: 'moved', values: { command: `hinad move ${shellWord(location)} ${shellWord(to)}`, to } }] : [];
}
