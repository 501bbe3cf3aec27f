import { MIB } from '../../base/units.js';

export interface Enclosure {
  url: string;
  type?: string;
  length?: number;
}

/** Where an entry was first published, when it reached us through another planet. */
export interface Credit {
  title?: string;
  url?: string;
  feedUrl?: string;
}

/** `title` and `author` are plain text; `content` and `summary` are sanitised HTML; every URL is absolute. */
export interface Entry {
  /** The id that the feed gives it, which may be missing or shared. */
  id?: string;
  url?: string;
  title: string;
  author?: string;
  /** The entry's language tag, or else its feed's. */
  language?: string;
  content: string;
  summary?: string;
  published?: number;
  updated?: number;
  categories: string[];
  enclosures: Enclosure[];
  credit?: Credit;
}

export interface StoredEntry extends Entry {
  /** Its identity within its feed, which never changes. */
  key: string;
  /** The id that we publish it under. */
  globalId: string;
  firstSeen: number;
  /** The entries that one check found share a batch number, counted from 1. Stores before format 10 lack it. */
  batch?: number;
  /** The time that it is sorted by: its own date if that is plausible, or else `firstSeen`. */
  date: number;
  /** It had no plausible date and was present at our first visit, so it is not news. */
  isBacklog?: boolean;
  /** It appeared with a date long before the feed's newest entry, so it is sorted by that date and is not news. */
  isOld?: boolean;
  /** When we noticed that it had left the feed. */
  leftAt?: number;
}

export interface Feed<E extends Entry = Entry> {
  format: string;
  title: string;
  /** The site's address. */
  link?: string;
  description?: string;
  author?: string;
  language?: string;
  image?: string;
  entries: E[];
  /** A stored feed records its newest batch number here, even if no entry of that batch was kept. */
  lastBatch?: number;
}

/** A site in a list. The keys are part of the store's format. */
export interface Subscription {
  url: string;
  /** It has no feed, so `url` is a page to check. Stores before format 11 have only feeds. */
  isPage?: boolean;
  name?: string;
  link?: string;
  folder?: string;
}

/** An entry or a page update in one of our own feeds. */
export interface OutgoingEntry extends Entry {
  id: string;
  published: number;
  credit: Credit;
}

export interface OutgoingFeed {
  title: string;
  link: string;
  author: string;
  email?: string;
  language: string;
  entries: OutgoingEntry[];
}

export const MAX_FEED_SIZE = 32 * MIB;
export const MAX_ENTRIES = 100_000;

/** What a feed says about when to fetch it again. */
export interface FeedHints {
  /** RSS's `ttl`, in milliseconds. */
  ttl?: number;
  /** Its WebSub hub, and the address that the hub knows it by. */
  hub?: string;
  self?: string;
}
