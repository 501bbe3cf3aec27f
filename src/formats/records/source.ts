import type { Block } from '../hina-di/block.js';
import type { Feed, StoredEntry, Subscription } from './feed.js';
import type { Variables } from './settings.js';

/** How to reach a source. */
export interface Access {
  /** The http, https or file URL to fetch. It never holds credentials. */
  location: string;
  /** The URL that the operator wrote. Only its origin gets `headers`, and only its origin passes the address guard. */
  home: string;
  headers: Record<string, string>;
  timeout?: number;
}

interface SourceBase extends Access {
  /** Its key in the store. */
  id: string;
  name: string;
  /** What strangers may see of its address. */
  label: string;
  schedule: string;
  charset?: string;
}

export interface PeerSource extends SourceBase {
  kind: 'peer';
  origin?: string;
  keepFor: number;
}

export interface PageSource extends SourceBase {
  kind: 'page';
  /** The page's public URL. `location` is the address that is checked. */
  url: string;
  title?: string;
  author?: string;
  keywords: string[];
  select?: string;
  ignore: string[];
  date?: string;
  timezone: string;
  method: 'auto' | 'get' | 'remote';
  always: boolean;
}

export interface FeedSource extends SourceBase {
  kind: 'feed';
  /** The operator's name for the feed, which goes before its own title. */
  title?: string;
  link?: string;
  folder?: string;
  maxAge?: number;
  limit: number;
  include: string[];
  exclude: string[];
  variables: Variables;
}

export type Source = PeerSource | PageSource | FeedSource;

/** What a source last said, as it is stored. */
export interface Snapshot<Memo = unknown> {
  /** JSON: validators, and whatever else its reader must remember. */
  memo: Memo;
  files: ReadonlyMap<string, Buffer>;
}

/** What a source last said, as it is used. While nothing changes, it stays the same object. */
export interface Content {
  blocks: readonly Block[];
  feed?: Feed<StoredEntry>;
  /** Where the feed is, which differs from `location` if a site led to it. */
  feedUrl?: string;
  /** The feeds that a live subscription list names. */
  subscriptions?: Subscription[];
}

export interface Health {
  lastTry?: number;
  lastSuccess?: number;
  nextTry?: number;
  /** How many tries in a row have failed. */
  failures: number;
  error?: string;
  /** What the operator should know although the last try worked. */
  notes?: string[];
}
