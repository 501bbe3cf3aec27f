import type { Collection } from '../base/collection.js';
import type { Block } from '../formats/antenna/hina-di/block.js';
import type { Summary } from '../formats/antenna/hina-di/display.js';
import { wholeSecond } from '../formats/date/format.js';
import type { Feed, FeedHints, StoredEntry, Subscription } from '../formats/feed/types.js';
import type { Text } from '../i18n/message.js';
import type { Access } from './access.js';
import { KEYS, type KeyValues, type Kind } from './source-keys.js';

interface SourceBase extends Access {
  /** Its key in the store. */
  id: string;
  name: string;
  /** What strangers may see of its address. */
  label: string;
  schedule: string;
}

/** The keys that a source has just as they were read. */
type PlainKeys<K extends Kind> = Omit<KeyValues<K>, keyof SourceBase | 'auth' | 'check' | 'command'>;

export interface PeerSource extends SourceBase, PlainKeys<'peer'> {
  kind: 'peer';
  keepFor: number;
}

export interface PageSource extends SourceBase, PlainKeys<'page'> {
  kind: 'page';
  /** The page's public URL. `location` is the address that is checked. */
  url: string;
  /** What all spellings of `url` share. */
  key: string | undefined;
  hasCheckAddress: boolean;
  /** A program and its arguments, run in `folder`, whose output stands for the page. */
  command?: { words: string[]; folder: string };
  timezone: string;
  /** A live list names it, and not the settings. */
  isFromList?: boolean;
}

export interface FeedSource extends SourceBase, PlainKeys<'feed'> {
  kind: 'feed';
}

const RULES = KEYS.page.filter(({ isRule }) => isRule);

/** The values of the keys that say what counts in a page. */
export const rulesOf = (page: PageSource): unknown[] =>
  RULES.map(({ name }) => (name === 'command' ? page.command?.words : page[name as keyof PageSource]));

/** Whether the operator has said what counts in a page. Nobody else's check can then stand for ours. */
export function hasRules(page: PageSource): boolean {
  // `date: true` only asks for the date that any antenna would find.
  const isSet = (rule: unknown, index: number) =>
    Array.isArray(rule) ? rule.length > 0 : rule !== RULES[index]?.default && rule !== true;
  return rulesOf(page).some(isSet) || page.countText.length > 0;
}

/** A private page is its owner's own reading, as in a browser. */
export const obeysRobots = (page: { private?: unknown; robots?: unknown }): boolean =>
  !page.private && page.robots !== false;

/** The date that the settings give a source until a check finds one. A date in the future counts as none. */
export function givenDate({ modified }: PageSource | FeedSource, now = Date.now()): number | undefined {
  return modified !== undefined && modified <= now ? wholeSecond(modified) : undefined;
}

export type Source = PeerSource | PageSource | FeedSource;

/** What a source last said, as it is stored. */
export interface StoredData<Metadata = unknown> {
  /** JSON: validators, and whatever else its reader must remember. */
  metadata: Metadata;
  files: ReadonlyMap<string, Buffer>;
  /** As loaded: the deltas that have come since a peer's files were written, oldest first. */
  deltas?: readonly Buffer[];
}

/** The one block of a page or a feed, if it has one. */
export function ownBlockOf(content: SourceContent | undefined): Block | undefined {
  const [block] = content?.blocks ?? [];
  return block;
}

/** What a check adds to the store, beside what it replaces. */
export interface Additions {
  page?: StoredPage;
  delta?: Buffer;
  /** Files that are too large for their reader to hold on to. One with no bytes stays as it is stored. */
  files?: ReadonlyMap<string, Buffer | undefined>;
}

/** What is stored of a page that was read, packed. */
export interface StoredPage {
  snapshot: Uint8Array;
  /** Its bytes, to be read again under other rules. */
  files: Uint8Array;
  /** Its text before and after a change that was news. */
  change?: { time: number; before: Uint8Array; after: Uint8Array };
}

/** What the store has of a page for its next check. One that was last read before format 9 has only a text. */
export type KeptPage = Partial<Pick<StoredPage, 'snapshot' | 'files'>> & { olderText?: Uint8Array };

/** One version of a page's text. */
export interface StoredText {
  time: number;
  /** It moved the page's date. Any other is the text just before such a change. */
  isNews: boolean;
  gzipped: Buffer;
}

/** What a source last said, as it is used, published or not. While nothing changes, it stays the same object. */
export interface SourceContent extends Summary {
  blocks: Collection<Block>;
  feed?: Feed<StoredEntry>;
  /** Where the feed is, which differs from `location` if a site led to it. */
  feedUrl?: string;
  hints?: FeedHints;
  /** The feeds and pages that a live subscription list names. */
  subscriptions?: Subscription[];
  /** What a value was before its last change. */
  previous?: string;
  /** When it last changed, newest first. For a page, the oldest may be our first check. */
  changeTimes?: number[];
}

export interface Health {
  lastTry?: number;
  lastSuccess?: number;
  nextTry?: number;
  /** The last good answer said that it stays fresh until this time. Only `schedule: auto` records it. */
  freshUntil?: number;
  /** How many tries in a row have failed. */
  failures: number;
  /** Of the last try, if it failed by what the server answered. */
  httpStatus?: number;
  /** Stores before format 8 hold it, and the notes, as English strings. */
  error?: Text;
  /** It has answered 404 or 410, and has never worked. */
  isMissing?: boolean;
  /** The last try was answered with 410. This is a digest of how it asked, since asking otherwise may be the cure. */
  goneFor?: string;
  /** Every try since this time has met another page in its place. Zero if the operator has accepted that page. */
  standInSince?: number;
  /** What the operator should know although the last try worked. */
  notes?: Text[];
}

/** A source, with what it last said and how it has been doing. */
export interface SourceReport {
  readonly source: Source;
  readonly name: string;
  /** We check it ourselves: it is a page or a feed. */
  readonly own: boolean;
  readonly health: Health;
  readonly latest: { content: SourceContent } | undefined;
}

export type Variables = Record<string, string | number | boolean>;

/** A lasting record of which entries have been read, or delivered. Entries go by their source's id and their key. */
export interface EntryLog {
  of(source: string): Promise<Set<string>>;
  add(source: string, keys: readonly string[]): Promise<void>;
  /** Forgets the oldest entries that are no longer among `current`, so that the record stays bounded. */
  prune(source: string, current: readonly string[]): Promise<void>;
}
