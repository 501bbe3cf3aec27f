import { ParseError, parseAtomFeed, parseJsonFeed, parseRdfFeed, parseRssFeed } from 'feedsmith';
import { readDinolog } from '../dinolog.js';
import { describeError, FormatError, HinadError } from '../errors.js';
import { tooLarge } from '../gzip.js';
import { decodeMarkup } from '../html/parse.js';
import { isLocal } from '../location.js';
import { type Problem, report } from '../problems.js';
import type { Subscription } from '../records/feed.js';
import { describeContent, sniff } from '../sniff.js';
import { lineAt, quote } from '../text.js';
import { MIB } from '../units.js';
import { type Context, fromAtom, fromJson, fromRss } from './normalise.js';
import type { RawFeed } from './raw.js';
import { repairXml } from './repair.js';

export const MAX_FEED_SIZE = 32 * MIB;
const MAX_ENTRIES = 100_000;

export interface FeedFile {
  feed: RawFeed;
  charset: string;
  problems: Problem[];
  /** A Dinolog's first page, its neighbouring pages, and the blogs that it follows. */
  origin?: string;
  pages?: string[];
  follows?: Subscription[];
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
  if (kind !== 'feed' && kind !== 'dinolog') throw new FormatError(`${describeContent(bytes)}, not a feed`);
  const { text, charset } = decodeMarkup(bytes, options.contentType, options.charset);
  const problems: Problem[] = [];
  const broken = text.indexOf('\ufffd');
  if (broken >= 0) report(problems, lineAt(text, broken), 'warning', `a character is not valid in ${charset}`);
  if (kind === 'dinolog') return { ...readDinolog(text, options.url, problems), charset, problems };

  const onBadDate = (date: string) => {
    // Finding the line takes a pass over the text.
    if (problems.length >= 10) return;
    report(problems, lineAt(text, text.indexOf(date)), 'warning', `${quote(date)} is not a date`);
  };
  const base = isLocal(options.url) ? undefined : options.url;
  try {
    const feed = /^\s*\{/.test(text)
      ? readJson(text, { base, onBadDate })
      : readXml(text, { base, onBadDate }, problems);
    return { feed, charset, problems };
  } catch (error) {
    throw error instanceof HinadError ? error : new FormatError(`it is not a valid feed: ${describeError(error)}`);
  }
}

function readJson(text: string, context: Context): RawFeed {
  // A control character is not allowed in a JSON string, and between values it means nothing.
  const value = JSON.parse(text.replace(/\r\n?|\n/g, ' ').replace(/\p{Cc}/gu, ''));
  return fromJson(parseJsonFeed(value, { maxItems: MAX_ENTRIES }), context);
}

function readXml(text: string, context: Context, problems: Problem[]): RawFeed {
  const { xml, base } = repairXml(text, /^(\w+:)?(rss|rdf|feed)$/i, context.base, problems);
  const root = /^<(?:\w+:)?(\w+)/.exec(xml)?.[1];
  const [options, inner] = [{ maxItems: MAX_ENTRIES }, { ...context, base }];
  const format = root === 'feed' ? 'atom' : (root ?? '');
  try {
    if (format === 'atom') return fromAtom(parseAtomFeed(xml, options), inner);
    return fromRss(format, format === 'rdf' ? parseRdfFeed(xml, options) : parseRssFeed(xml, options), inner);
  } catch (error) {
    // feedsmith's way to say that a well-formed feed holds nothing.
    if (error instanceof ParseError) return { format, title: '', entries: [] };
    throw error;
  }
}
