import { fileURLToPath } from 'node:url';
import { readDinolog } from '../formats/dinolog.js';
import { readFeedList } from '../formats/feed-list.js';
import { decodeMarkup } from '../formats/html/parse.js';
import { isLocal, looksLikeUrl, resolveUrl } from '../formats/location.js';
import { readOpml } from '../formats/opml.js';
import type { Problem } from '../formats/problems.js';
import { sniff } from '../formats/sniff.js';
import { quote } from '../formats/text.js';
import type { WrittenFeed } from './written.js';

export interface FeedList {
  title?: string;
  feeds: (WrittenFeed & { line?: number })[];
  /** What was passed over. */
  problems: (Omit<Problem, 'line'> & { line?: number })[];
}

/** Reads OPML, a Dinolog's follow block, or a list in feed-cli's format, as items for `feeds`. */
export function readAnyFeedList(bytes: Buffer, location: string): FeedList {
  const list = readByKind(bytes, location);
  const feeds = list.feeds.flatMap((feed) => {
    const url = looksLikeUrl(feed.url) ? feed.url : (resolveUrl(feed.url, location) ?? feed.url);
    if (!isLocal(url.toLowerCase())) return [{ ...feed, url }];
    if (isLocal(location) && /^file:\/\/\//.test(url)) return [{ ...feed, url: fileURLToPath(url) }];
    list.problems.push({
      line: feed.line,
      severity: 'error',
      message: `${quote(url)} is a file that this list may not name`,
    });
    return [];
  });
  return { ...list, feeds };
}

function readByKind(bytes: Buffer, location: string): FeedList {
  const [kind, problems] = [sniff(bytes), [] as Problem[]];
  if (kind === 'opml') {
    const { title, subscriptions, skipped } = readOpml(bytes);
    const message = (name: string) => `the outline ${quote(name)} has no xmlUrl`;
    return {
      title,
      feeds: subscriptions,
      problems: skipped.map((name) => ({ severity: 'warning', message: message(name) })),
    };
  }
  const { text } = decodeMarkup(bytes);
  if (kind === 'dinolog') return { feeds: readDinolog(text, location, []).follows, problems };
  return { feeds: readFeedList(text, problems), problems };
}
