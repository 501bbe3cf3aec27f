import { quote } from '../base/text.js';
import { isLocal, localPath, looksLikeUrl, resolveUrl } from '../base/url.js';
import { readDinolog } from '../formats/feed/dinolog.js';
import { readFeedList } from '../formats/feed/list.js';
import { readOpml } from '../formats/feed/opml.js';
import { decodeMarkup } from '../formats/html/parse.js';
import type { Problem } from '../formats/problems.js';
import { sniff } from '../formats/sniff.js';
import { expandFeedScheme, isTwitter } from '../model/access.js';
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
    const url = addressOf(feed.url, location);
    if (url !== undefined) return [{ ...feed, url }];
    const fault = isLocal(location) ? 'names no file on this machine' : 'is a file that this list may not name';
    list.problems.push({ line: feed.line, severity: 'error', message: `${quote(feed.url)} ${fault}` });
    return [];
  });
  return { ...list, feeds };
}

/** The settings take whatever is no URL for a path, and only a list on this machine may name a path. */
function addressOf(written: string, location: string): string | undefined {
  const url = looksLikeUrl(written) ? written : (resolveUrl(written, location) ?? written);
  if (isLocal(url.toLowerCase())) return isLocal(location) ? localPath(url) : undefined;
  return isLocal(location) || isTwitter(url) || looksLikeUrl(expandFeedScheme(url)) ? url : undefined;
}

function readByKind(bytes: Buffer, location: string): FeedList {
  const kind = sniff(bytes);
  if (kind === 'opml') {
    const { title, subscriptions, doubts } = readOpml(bytes);
    return { title, feeds: subscriptions, problems: doubts };
  }
  const { text, doubt } = decodeMarkup(bytes);
  const problems = doubt ? [doubt] : [];
  if (kind === 'dinolog') return { feeds: readDinolog(text, location, []).follows, problems };
  return { feeds: readFeedList(text, problems), problems };
}
