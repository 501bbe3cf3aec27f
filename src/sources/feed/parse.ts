// The tasks that read a feed's files. They run in a worker.

import { asBuffer } from '../../base/bytes.js';
import { quote } from '../../base/text.js';
import { hideCredentials, resolveUrl } from '../../base/url.js';
import { readOpml } from '../../formats/feed/opml.js';
import type { RawFeed } from '../../formats/feed/raw.js';
import { readFeed } from '../../formats/feed/read.js';
import type { Subscription } from '../../formats/feed/types.js';
import { notesOn } from '../../formats/problems.js';
import { msg, type Text } from '../../i18n/message.js';
import { memberLocation } from '../../model/access.js';
import { foldersHolding } from '../../model/folder.js';
import type { Download } from '../reader.js';

const MAX_SUBSCRIPTIONS = 2000;
/** Folders are limited because each is published as an antenna. */
const MAX_FOLDERS = 200;

/** A feed's files with the site that announced it, or the entries of a lektor-dir. */
export type FeedInput = { files: [Download, ...Download[]]; site?: string } | { raw: RawFeed };

export interface ParsedFeed {
  feed: RawFeed;
  /** It is absent for a lektor-dir, whose files each have their own. */
  charset?: string;
  isDoubtful?: boolean;
  doubts: Text[];
}

const read = (file: Download) => readFeed(asBuffer(file.body), file);

export function readList({ body, url, contentType }: Download): { subscriptions: Subscription[]; doubts: Text[] } {
  const { subscriptions: all, doubts } = readOpml(asBuffer(body), contentType);
  const subscriptions = all.slice(0, MAX_SUBSCRIPTIONS);
  const cut = all.length > MAX_SUBSCRIPTIONS ? [msg('many-feeds', { limit: MAX_SUBSCRIPTIONS })] : [];
  const folders = [...new Set(subscriptions.flatMap(({ folder }) => foldersHolding(folder)))];
  const kept = new Set(folders.slice(0, MAX_FOLDERS));
  if (folders.length > MAX_FOLDERS) cut.push(msg('many-folders', { limit: MAX_FOLDERS }));
  const absolute = (item: Subscription) => resolveUrl(item.url, url) ?? item.url;
  const unusable = subscriptions.filter((item) => !memberLocation(absolute(item), item.isPage, url));
  if (unusable[0])
    cut.push(msg('unusable-members', { count: unusable.length, first: quote(hideCredentials(unusable[0].url)) }));
  return {
    subscriptions: subscriptions.map((item) => ({
      ...item,
      url: absolute(item),
      folder: foldersHolding(item.folder).findLast((folder) => kept.has(folder)),
    })),
    doubts: [...cut, ...notesOn(doubts)],
  };
}

/** The other pages that a page of a Dinolog leads to. */
export function findPages({ file, limit }: { file: Download; limit: number }): string[] {
  const { origin, pages = [] } = read(file);
  return [...new Set([...(origin ? [origin] : []), ...pages].map((page) => page.replace(/#.*/, '')))].slice(0, limit);
}

export function parseFeed(input: FeedInput): ParsedFeed {
  if ('raw' in input) return { feed: input.raw, doubts: [] };
  const [first, ...rest] = input.files;
  const { feed, charset, isDoubtful, doubts } = read(first);
  for (const { feed: page } of rest.map(read)) {
    feed.title ||= page.title;
    feed.author ??= page.author;
    feed.entries = feed.entries.concat(page.entries);
  }
  return { feed: { ...feed, link: feed.link ?? input.site }, charset, isDoubtful, doubts: notesOn(doubts) };
}

export function summariseFeed(input: FeedInput): { title: string; link?: string; entries: number } {
  const { title, link, entries } = parseFeed(input).feed;
  return { title, link, entries: entries.length };
}
