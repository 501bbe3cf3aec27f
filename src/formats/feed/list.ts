import { numberedLines, quote, unquoted } from '../../base/text.js';
import { plural } from '../../i18n/numbers.js';
import { type Problem, report } from '../problems.js';
import type { Subscription } from './types.js';

/** A feed from a list, with the keys that the settings use. */
export interface ListedFeed {
  line: number;
  url: string;
  name?: string;
  maxAge?: string;
  limit?: number;
  timeout?: string;
  variables?: Record<string, string>;
}

const NUMBER_KEYS: Record<string, (value: number) => Partial<ListedFeed>> = {
  daysold: (days) => ({ maxAge: `${days}d` }),
  limit: (limit) => ({ limit: Math.ceil(limit) }),
  timeout: (seconds) => ({ timeout: `${seconds}s` }),
};

/**
 * Reads feed-cli's list, where each line is an address and `key=value` pairs. Unknown keys become template variables.
 */
export function readFeedList(text: string, problems: Problem[]): ListedFeed[] {
  const feeds: ListedFeed[] = [];
  for (const [line, content] of numberedLines(text)) {
    const [url = '', ...pairs] = content
      .replace(/(^|\s)#.*/, '')
      .trim()
      .split(/(?<!\s)\s+(?=[\w-]+=)/);
    if (url === '') continue;
    if (/\s/.test(url)) {
      report(problems, line, 'error', 'a line must be an address, followed by any key=value pairs');
      continue;
    }
    const feed: ListedFeed = { line, url };
    const variables = new Map<string, string>();
    for (const pair of pairs) {
      const key = pair.slice(0, pair.indexOf('='));
      const value = unquoted(pair.slice(key.length + 1));
      const fromNumber = Object.hasOwn(NUMBER_KEYS, key.toLowerCase()) ? NUMBER_KEYS[key.toLowerCase()] : undefined;
      if (key.toLowerCase() === 'nameoverride') feed.name = value;
      else if (!fromNumber) variables.set(key, value);
      else if (/^\d{1,4}(\.\d{1,2})?$/.test(value) && Number(value) > 0) Object.assign(feed, fromNumber(Number(value)));
      else report(problems, line, 'warning', `${key} must be a positive number, not ${quote(value)}`);
    }
    if (variables.size > 0) feed.variables = Object.fromEntries(variables);
    feeds.push(feed);
  }
  return feeds;
}

/** Describes a list by its size, such as `80 feeds and 120 pages`. */
export function countSites(subscriptions: readonly Subscription[]): string {
  const pages = subscriptions.filter(({ isPage }) => isPage).length;
  return plural(subscriptions.length - pages, 'feed') + (pages > 0 ? ` and ${plural(pages, 'page')}` : '');
}
