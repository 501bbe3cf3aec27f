import { ParseError, parseAtomFeed, parseRdfFeed, parseRssFeed } from 'feedsmith';
import { causeOf, FormatError, HinadError } from '../../base/errors.js';
import { quote } from '../../base/text.js';
import { isLocal } from '../../base/url.js';
import { msg } from '../../i18n/message.js';
import { plural } from '../../i18n/numbers.js';
import { tooLarge } from '../gzip.js';
import { decodeMarkup } from '../html/parse.js';
import { JSON_FEED_START, looksLike, sniff } from '../sniff.js';
import { fromAtom } from './atom.js';
import { type Dinolog, readDinolog } from './dinolog.js';
import { Faults } from './faults.js';
import type { Context } from './fields.js';
import { readJsonFeed } from './json-feed.js';
import type { RawEntry, RawFeed } from './raw.js';
import { fromRss } from './rss.js';
import { MAX_ENTRIES, MAX_FEED_SIZE } from './types.js';
import { type RepairedFeed, repairFeed } from './xml/repair.js';

/** Only a Dinolog has an `origin`, `pages` and `follows`. */
export interface FeedFile extends Partial<Dinolog>, Pick<Faults, 'problems' | 'doubts'> {
  feed: RawFeed;
  charset: string;
  /** The charset is a guess that may well be wrong. */
  isDoubtful?: boolean;
}

export interface FeedOptions {
  /** Where the bytes came from, after any redirects. */
  url: string;
  contentType?: string;
  charset?: string;
}

/** Reads RSS, RDF, Atom, JSON Feed or Dinolog. */
export function readFeed(bytes: Buffer, options: FeedOptions): FeedFile {
  if (bytes.length > MAX_FEED_SIZE) throw tooLarge(MAX_FEED_SIZE);
  const kind = sniff(bytes);
  if (kind !== 'feed' && kind !== 'dinolog') throw new FormatError(msg('not-feed', { content: looksLike(bytes) }));
  const decoded = decodeMarkup(bytes, options.contentType, options.charset);
  const [{ text, charset, isDoubtful }, faults] = [decoded, new Faults(decoded)];
  const { problems, doubts } = faults;
  const file = { charset, isDoubtful, problems, doubts };
  if (kind === 'dinolog') return { ...readDinolog(text, options.url, problems), ...file };

  const onBadDate = (date: string) => {
    // Only the first few are reported, since finding each line takes a pass over the text.
    if (problems.length < 10) faults.warn(text.indexOf(date), `${quote(date)} is not a date`);
  };
  const context = { base: isLocal(options.url) ? undefined : options.url, onBadDate };
  try {
    const json = extractJson(text, faults);
    const feed = json === undefined ? readXml(text, context, faults) : readJsonFeed(json, context);
    if (feed.entries.length === MAX_ENTRIES) faults.doubt(0, 'warning', msg('many-items', { limit: MAX_ENTRIES }));
    const entries = feed.entries.filter((entry) => !isBlank(entry, feed));
    if (entries.length < feed.entries.length)
      faults.warn(0, `it has ${plural(feed.entries.length - entries.length, 'item')} with nothing to show`);
    return { feed: { ...feed, entries }, ...file };
  } catch (error) {
    throw error instanceof HinadError ? error : new FormatError(msg('bad-feed', { reason: causeOf(error) }));
  }
}

function isBlank(entry: RawEntry, feed: RawFeed): boolean {
  const { id, url, title, unsafeContent, published, updated, enclosures, categories, author } = entry;
  const hasField = id || url || title || unsafeContent || published || updated || enclosures[0] || categories[0];
  return !hasField && (!author || author === feed.author);
}

/** Returns the JSON without any text around it, or undefined if the document is not a JSON Feed. */
function extractJson(text: string, faults: Faults): string | undefined {
  const first = /^\s*\{|<(?:[\w.-]+:)?(?:rss|rdf|feed)[\s/>]/i.exec(text);
  const start = first?.[0].endsWith('{') ? 0 : text.slice(0, first?.index).search(JSON_FEED_START);
  if (start < 0) return undefined;
  const end = text.lastIndexOf('}') + 1;
  if (start > 0 || text.slice(end).trim()) faults.repaired(start > 0 ? 0 : end, 'there is other text around the feed');
  return text.slice(start, end);
}

function readXml(text: string, context: Context, faults: Faults): RawFeed {
  const repaired = repairFeed(text, context.base, faults);
  const feed = parseXml(repaired, { ...context, base: repaired.base, language: repaired.language });
  const lost = Math.min(repaired.count, MAX_ENTRIES) - feed.entries.length;
  if (lost > 0) faults.doubt(0, 'error', msg('items-lost', { count: lost, total: repaired.count }));
  return feed;
}

function parseXml({ format, xml, itemOrder }: RepairedFeed, context: Context): RawFeed {
  const options = { maxItems: MAX_ENTRIES };
  try {
    if (format === 'atom') return fromAtom(parseAtomFeed(xml, options), context);
    if (format === 'rss') return fromRss(format, parseRssFeed(xml, options), context);
    const feed = parseRdfFeed(xml, options);
    const positionOf = (about = '') => itemOrder.get(about) ?? itemOrder.size;
    feed.items?.sort((a, b) => positionOf(a.rdf?.about) - positionOf(b.rdf?.about));
    return fromRss(format, feed, context);
  } catch (error) {
    // feedsmith throws this for a well-formed feed that has no content.
    if (error instanceof ParseError) return { format, title: '', entries: [] };
    throw error;
  }
}
