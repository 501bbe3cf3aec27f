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

/** The keys that go from the settings into a source unchanged. */
type PlainKeys<K extends Kind> = Omit<KeyValues<K>, keyof SourceBase | 'auth' | 'check' | 'command'>;

export interface PeerSource extends SourceBase, PlainKeys<'peer'> {
  kind: 'peer';
  keepFor: number;
}

export interface PageSource extends SourceBase, PlainKeys<'page'> {
  kind: 'page';
  /** The page's public URL. `location` is the address that is checked. */
  url: string;
  /** The normalised form of `url`, which is the same for all its spellings. */
  key: string | undefined;
  hasCheckAddress: boolean;
  /** A program and its arguments, run in `folder`, whose output is checked in place of the page. */
  command?: { words: string[]; folder: string };
  timezone: string;
  /** It comes from a live list, rather than from the settings. */
  isFromList?: boolean;
}

export interface FeedSource extends SourceBase, PlainKeys<'feed'> {
  kind: 'feed';
}

const RULES = KEYS.page.filter(({ isRule }) => isRule);

/** The values of the keys that say what counts in a page. */
export const rulesOf = (page: PageSource): unknown[] =>
  RULES.map(({ name }) => (name === 'command' ? page.command?.words : page[name as keyof PageSource]));

/** Whether the operator has said what counts in a page. A peer's check cannot then replace ours. */
export function hasRules(page: PageSource): boolean {
  // `date: true` only asks for the date that any antenna would find.
  const isSet = (rule: unknown, index: number) =>
    Array.isArray(rule) ? rule.length > 0 : rule !== RULES[index]?.default && rule !== true;
  return rulesOf(page).some(isSet) || page.countText.length > 0;
}

/** A private page is fetched for its owner alone, as a browser would do, so robots.txt does not apply. */
export const obeysRobots = (page: { private?: unknown; robots?: unknown }): boolean =>
  !page.private && page.robots !== false;

/** The date that the settings give a source until a check finds one. A date in the future counts as none. */
export function givenDate({ modified }: PageSource | FeedSource, now = Date.now()): number | undefined {
  return modified !== undefined && modified <= now ? wholeSecond(modified) : undefined;
}

export type Source = PeerSource | PageSource | FeedSource;

/** A peer's own file is stored under this name. A file that a pointer led to is stored under its URL. */
export const MAIN_FILE = '';

/** What a source last said, as it is stored. */
export interface StoredData<Metadata = unknown> {
  /** JSON: validators, and whatever else its reader must remember. */
  metadata: Metadata;
  files: ReadonlyMap<string, Buffer>;
  /** The deltas that came after a peer's own file was written, oldest first. Only loaded data has them. */
  deltas?: readonly Buffer[];
}

/** The one block of a page or a feed, if it has one. */
export function ownBlockOf(content: SourceContent | undefined): Block | undefined {
  const [block] = content?.blocks ?? [];
  return block;
}

/** What a check stores in addition to its `StoredData`. */
export interface Additions {
  page?: StoredPage;
  delta?: Buffer;
  /**
   * Files that are too large for their reader to keep in memory. An undefined value leaves the stored file as it is.
   */
  files?: ReadonlyMap<string, Buffer | undefined>;
}

/** The compressed data that is stored after a page was read. */
export interface StoredPage {
  snapshot: Uint8Array;
  /** The fetched bytes, so that the page can be read again when its rules change. */
  files: Uint8Array;
  /** Its text before and after a change that was news. */
  change?: { time: number; before: Uint8Array; after: Uint8Array };
}

/** What a page's next check loads from the store. A page last read before store format 9 has only `olderText`. */
export type KeptPage = Partial<Pick<StoredPage, 'snapshot' | 'files'>> & { olderText?: Uint8Array };

/** One version of a page's text. */
export interface StoredText {
  time: number;
  /** Whether this version changed the page's date. Any other version is the text just before such a change. */
  isNews: boolean;
  gzipped: Buffer;
}

/** What a source last said, in parsed form. It stays the same object until something changes. */
export interface SourceContent extends Summary {
  blocks: Collection<Block>;
  feed?: Feed<StoredEntry>;
  /** The feed's address. It differs from `location` if the feed was discovered from a site's page. */
  feedUrl?: string;
  hints?: FeedHints;
  /** The feeds and pages that a live subscription list names. */
  subscriptions?: Subscription[];
  /** The earlier value, for a page that is watched for one value. */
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
  /** The status of the last try, if the server's answer was the cause of its failure. */
  httpStatus?: number;
  /** Stores before format 8 hold the error and the notes as English strings. */
  error?: Text;
  /** It has answered 404 or 410, and has never worked. */
  isMissing?: boolean;
  /** If the last try was answered with 410, this is a digest of its request, since a different request may work. */
  goneFor?: string;
  /**
   * Since this time, every try has got some other page, such as a login form. Zero if the operator accepted that page.
   */
  standInSince?: number;
  /** What the operator should know although the last try worked. */
  notes?: Text[];
}

/** A source, with its latest content and its health. */
export interface SourceReport {
  readonly source: Source;
  readonly name: string;
  /** We check it ourselves: it is a page or a feed. */
  readonly own: boolean;
  readonly health: Health;
  readonly latest: { content: SourceContent } | undefined;
}

export type Variables = Record<string, string | number | boolean>;

/** A lasting record of which entries have been read, or delivered. An entry is known by its source's id and its key. */
export interface EntryLog {
  of(source: string): Promise<Set<string>>;
  add(source: string, keys: readonly string[]): Promise<void>;
  /** Forgets the oldest entries that are no longer among `current`, so that the record stays bounded. */
  prune(source: string, current: readonly string[]): Promise<void>;
}
