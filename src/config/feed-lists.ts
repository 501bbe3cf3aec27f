import { quote } from '../base/text.js';
import { isLocal, localPath, looksLikeUrl, resolveUrl } from '../base/url.js';
import { readDinolog } from '../formats/feed/dinolog.js';
import { readFeedList } from '../formats/feed/list.js';
import { readOpml } from '../formats/feed/opml.js';
import { decodeMarkup } from '../formats/html/parse.js';
import { type Problem, problemAt } from '../formats/problems.js';
import { sniff } from '../formats/sniff.js';
import { msg } from '../i18n/message.js';
import { expandFeedScheme, isTwitter } from '../model/access.js';
import type { WrittenFeed, WrittenPage } from './written.js';

export interface FeedList {
  title?: string;
  feeds: (WrittenFeed & { line?: number })[];
  /** The sites of an OPML list that have no feed. */
  pages?: WrittenPage[];
  /** What was skipped, and why. The line is 0 where it is not known. */
  problems: Problem[];
}

/** Reads OPML, a Dinolog's follow block, or a list in feed-cli's format, as items for the settings. */
export function readAnyFeedList(bytes: Buffer, location: string): FeedList {
  const list = readByKind(bytes, location);
  const feeds = list.feeds.flatMap((feed) => {
    const url = addressOf(feed.url, location);
    if (url !== undefined) return [{ ...feed, url }];
    const fault = msg(isLocal(location) ? 'listed-no-file' : 'listed-file', { address: quote(feed.url) });
    list.problems.push(problemAt(feed.line ?? 0, 'error', fault));
    return [];
  });
  return { ...list, feeds };
}

/** The settings read anything that is not a URL as a path. Only a list on this machine may name a path. */
function addressOf(written: string, location: string): string | undefined {
  const url = looksLikeUrl(written) ? written : (resolveUrl(written, location) ?? written);
  if (isLocal(url.toLowerCase())) return isLocal(location) ? localPath(url) : undefined;
  return isLocal(location) || isTwitter(url) || looksLikeUrl(expandFeedScheme(url)) ? url : undefined;
}

function readByKind(bytes: Buffer, location: string): FeedList {
  const kind = sniff(bytes);
  if (kind === 'opml') {
    const { title, subscriptions, doubts } = readOpml(bytes);
    const absolute = (url: string) =>
      looksLikeUrl(url) || isLocal(location) ? url : (resolveUrl(url, location) ?? url);
    const pages = subscriptions.flatMap(({ isPage, url, name, folder }) =>
      isPage ? { url: absolute(url), title: name, folder } : [],
    );
    return { title, feeds: subscriptions.filter(({ isPage }) => !isPage), pages, problems: doubts };
  }
  const { text, doubt } = decodeMarkup(bytes);
  const problems = doubt ? [doubt] : [];
  if (kind === 'dinolog') return { feeds: readDinolog(text, location, []).follows, problems };
  return { feeds: readFeedList(text, problems), problems };
}
