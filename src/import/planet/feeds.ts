// Reads the sections of Planet's settings that name feeds.
import { resolve } from 'node:path';
import { decodeHTMLStrict } from 'entities/decode';
import { looksLikeUrl } from '../../base/url.js';
import { guessedToText } from '../../formats/html/plain.js';
import { isFile } from '../files.js';
import type { Imported } from '../imported.js';
import { toJsPattern } from '../pattern.js';
import type { Options, Section } from './ini.js';

/** Options that Planet or Venus acts on. Any other is a variable for templates. */
const PLANET_OPTIONS =
  /^(output_(dir|theme)|template_(files|directories)|bill_of_materials|(items|days)_per_page|activity_threshold|(new_)?date_format|locale|encoding|feed(type|_timeout)?|filter|exclude|owner_(name|email))$/;
const LOST_OPTIONS =
  /^(cache_\w+|log_(level|format)|new_feed_items|filters|filter_directories|spider_threads|ignore_in_feed|future_dates|xml_base|(name|title|summary|content)_type|pubsubhubbub_\w+|http_cache_directory|generator(_uri)?|django_autoescape|depth|online_accounts)$/;

export const hasTags = (value = ''): boolean => /<\/?[a-z][^<>]*>/i.test(value);

/** Returns the options that are variables, and notes the lost ones. Planet's values are HTML, and ours are text. */
export function variablesOf(section: Section, htmlKeys: ReadonlySet<string>, into: Imported) {
  const variables = Object.entries(section.options).flatMap(([key, value = '']) => {
    if (key === 'filters') into.loseAt(section, key, `filters are programs, and are not run: ${value}`);
    else if (LOST_OPTIONS.test(key)) into.loseAt(section, key, `${key} has no equivalent`);
    else if (!PLANET_OPTIONS.test(key)) return [[key, htmlKeys.has(key) ? value : decodeHTMLStrict(value)] as const];
    return [];
  });
  return variables.length > 0 ? Object.fromEntries(variables) : undefined;
}

interface FeedContext {
  planet: Options;
  defaults: Options;
  runFolder: string;
  htmlKeys: ReadonlySet<string>;
}

export function importFeed(section: Section, context: FeedContext, into: Imported): void {
  const { name: address, place, options } = section;
  const { planet, defaults, runFolder, htmlKeys } = context;
  const lose = (what: string, key = '') => into.loseAt(section, key, what);
  const { name, link, hidden, content_type: type = '', ...rest } = { ...defaults, ...options };
  const url = looksLikeUrl(address) ? address : resolve(runFolder, address);
  if (/^(https?\W|www\.)/i.test(address) && !looksLikeUrl(address) && !isFile(url)) {
    lose(`${address} is no address, so the feed is left out`);
    return;
  }
  // Of the reading lists, only OPML can become a live list.
  if (/foaf|csv|config/i.test(type)) {
    lose(`a reading list of the type ${type} has no equivalent, so its feeds are left out`, 'content_type');
    return;
  }
  if (type && !/opml/i.test(type)) lose('content_type has no equivalent', 'content_type');

  const patterns = (key: string) =>
    [...new Set([planet[key], rest[key]])].flatMap((text) => (text ? toJsPattern(text) : []));
  const [include, exclude] = [patterns('filter'), hidden === undefined ? patterns('exclude') : ['^']];
  const seconds = rest.feed_timeout ?? planet.feed_timeout;
  into.feeds.push({
    place,
    url,
    name: name && guessedToText(name),
    link,
    timeout: Number(seconds) > 0 ? `${seconds}s` : undefined,
    include: include.length > 1 ? matchingAll(include) : include[0],
    exclude: exclude.length > 1 ? exclude : exclude[0],
    variables: variablesOf({ ...section, options: rest }, htmlKeys, into),
  });
}

/**
 * An entry must match both the planet's filter and the feed's, so they become one pattern of lookaheads. For speed,
 * that pattern is tried only at the start of the text.
 */
const matchingAll = (patterns: string[]) => `(?<![^])${patterns.map((pattern) => `(?=[^]*?(?:${pattern}))`).join('')}`;
