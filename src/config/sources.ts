import { resolve } from 'node:path';
import { ValueError } from '../base/errors.js';
import { leadingHost } from '../base/schemeless.js';
import { hideCredentials, isLocal, isWebUrl, looksLikeUrl, stemOf } from '../base/url.js';
import { basicAuth, expandFeedScheme, isTwitter, publicLabel } from '../model/access.js';
import type { FeedSource, PageSource, PeerSource, Source } from '../model/source.js';
import { pageKey, parseAddress } from '../relay/page-key.js';
import * as read from './values.js';
import type { WrittenFeed, WrittenPage, WrittenPeer, WrittenSettings, WrittenSource } from './written.js';

/** What a source takes from the rest of the settings. */
export interface Defaults {
  folder: string;
  schedule: string;
  timezone: string;
  keepFor: number;
}

export function resolveSources(written: WrittenSettings, defaults: Defaults): Source[] {
  const resolveAll = <W extends WrittenSource>(
    key: string,
    items: (string | W)[] | undefined,
    resolveOne: (item: W, path: read.Path, defaults: Defaults) => Source,
  ) =>
    (items ?? []).map((item, index) =>
      resolveOne(typeof item === 'string' ? ({ url: item } as W) : item, [key, index], defaults),
    );

  const peers = resolveAll('peers', written.peers, resolvePeer);
  checkFolderNames(written.peers ?? []);
  nameApart(peers, written.peers ?? []);
  const pages = resolveAll('pages', written.pages, resolvePage);
  return withDistinctIds([...peers, ...pages, ...resolveAll('feeds', written.feeds, resolveFeed)]);
}

function common(
  kind: Source['kind'],
  written: WrittenSource,
  target: [string, read.Path],
  path: read.Path,
  defaults: Defaults,
) {
  const access = read.access(target[0], defaults.folder, target[1]);
  const { auth } = written;
  return {
    ...access,
    headers: {
      ...access.headers,
      ...(auth && basicAuth(String(auth.user), String(auth.password ?? ''))),
      ...read.optional(read.headers, written.headers, [...path, 'headers']),
    },
    // As written, so that a node keeps its data when its folder moves or a password changes.
    id: `${kind}:${hideCredentials(written.url)}`,
    label: publicLabel(access.location),
    timeout: read.optional(read.duration, written.timeout, [...path, 'timeout']),
    proxy: read.optional(read.proxy, written.proxy, [...path, 'proxy']),
    ca: written.ca && resolve(defaults.folder, written.ca),
    schedule: read.optional(read.schedule, written.schedule, [...path, 'schedule']) ?? defaults.schedule,
    charset: read.optional(read.charset, written.charset, [...path, 'charset']),
  };
}

function resolvePeer(written: WrittenPeer, path: read.Path, defaults: Defaults): PeerSource {
  const base = common('peer', written, [written.url, [...path, 'url']], path, defaults);
  return {
    ...base,
    kind: 'peer',
    name: String(written.name ?? (isLocal(base.location) ? stemOf(base.location) : new URL(base.location).host)),
    origin: read.optional(read.publicUrl, written.origin, [...path, 'origin']),
    keepFor: read.optional(read.duration, written.keepFor, [...path, 'keepFor']) ?? defaults.keepFor,
    mutual: written.mutual ?? false,
  };
}

function resolvePage(written: WrittenPage, path: read.Path, defaults: Defaults): PageSource {
  const at = (key: string) => [...path, key];
  if (leadingHost(written.url)) throw new ValueError(at('url'), 'needs http:// or https:// before it');
  if (!looksLikeUrl(written.url) || isLocal(written.url)) {
    throw new ValueError(at('url'), "must be the page's public address; put the path of a local file under check");
  }
  const { command, check } = written;
  if (command && check) throw new ValueError(at('check'), 'cannot stand beside command, which says what is read');
  // A command can read what we cannot fetch, such as FTP.
  const isOtherScheme = command && !isWebUrl(written.url) && parseAddress(written.url) !== undefined;
  const url = hideCredentials(isOtherScheme ? written.url : read.webUrl(written.url, at('url')));
  const title = written.title?.toString();
  return {
    ...common(
      'page',
      written,
      check ? [check, at('check')] : [isOtherScheme ? '.' : written.url, at('url')],
      path,
      defaults,
    ),
    ...(isOtherScheme && { location: url, home: url }),
    kind: 'page',
    name: String(written.name ?? title ?? url),
    label: url,
    url,
    key: pageKey(url),
    hasCheckAddress: check !== undefined,
    title,
    author: written.author?.toString(),
    keywords: read.each((word) => word, written.keywords),
    select: written.select && read.selector(written.select, at('select')),
    ignore: read.each(read.selector, written.ignore, at('ignore')),
    ignoreText: read.each(read.pattern, written.ignoreText, at('ignoreText')),
    from: read.optional(read.pattern, written.from, at('from')),
    until: read.optional(read.pattern, written.until, at('until')),
    extract: read.optional(read.pattern, written.extract, at('extract')),
    changes: written.changes ?? 'lines',
    command: command && { words: command.map(String), folder: defaults.folder },
    excerpt: written.excerpt,
    private: written.private ?? false,
    date: written.date === true || read.optional(read.pattern, written.date || undefined, at('date')),
    timezone: read.optional(read.zoneOrOffset, written.timezone, at('timezone')) ?? defaults.timezone,
    method: written.method ?? 'auto',
    always: written.always ?? false,
  };
}

function resolveFeed(written: WrittenFeed, path: read.Path, defaults: Defaults): FeedSource {
  const at = (key: string) => [...path, key];
  const isDefunct = isTwitter(written.url);
  const base = common('feed', written, [isDefunct ? '.' : expandFeedScheme(written.url), at('url')], path, defaults);
  // It fails at each check, with the reason, and the rest of the list goes on.
  if (isDefunct) Object.assign(base, { location: written.url, label: written.url });
  const title = (written.title ?? written.name)?.toString();
  return {
    ...base,
    kind: 'feed',
    name: written.name?.toString() ?? title ?? base.label,
    title,
    link: read.optional(read.publicUrl, written.link, at('link')),
    folder: written.folder?.toString(),
    maxAge: read.optional(read.duration, written.maxAge, at('maxAge')),
    excerpt: written.excerpt,
    private: written.private ?? false,
    limit: written.limit ?? 200,
    include: read.each(read.pattern, written.include, at('include')),
    exclude: read.each(read.pattern, written.exclude, at('exclude')),
    variables: written.variables ?? {},
  };
}

/** A mutual peer's name is part of an address and of a path, on a disk that may not tell letter cases apart. */
function checkFolderNames(written: (string | WrittenPeer)[]): void {
  const taken = new Set<string>();
  written.forEach((peer, index) => {
    if (typeof peer === 'string' || !peer.mutual) return;
    if (peer.name === undefined) {
      throw new ValueError(['peers', index, 'mutual'], 'needs a name for the peer, since its files go under for/NAME/');
    }
    const [name, path] = [String(peer.name).toLowerCase(), ['peers', index, 'name']];
    if (!/^(?=.{1,64}$)[\w-]+(\.[\w-]+)*$/.test(String(peer.name))) {
      throw new ValueError(
        path,
        "is a mutual peer's folder: use up to 64 ASCII letters, digits, - and _, with single dots between",
      );
    }
    if (taken.has(name)) throw new ValueError(path, 'another mutual peer has this name, in some letter case');
    taken.add(name);
  });
}

/** `via` rules go by a peer's name, so no two peers may share one. */
function nameApart(peers: Source[], written: (string | WrittenPeer)[]): void {
  const isNamed = (index: number) => typeof written[index] === 'object' && written[index].name !== undefined;
  const taken = new Map<string, number>();
  peers.forEach(({ name }, index) => {
    if (!isNamed(index)) return;
    if (taken.has(name)) throw new ValueError(['peers', index, 'name'], 'another peer has this name');
    taken.set(name, 1);
  });
  peers.forEach((peer, index) => {
    if (!isNamed(index)) peer.name = claim(peer.name, taken, '-');
  });
}

function withDistinctIds(sources: Source[]): Source[] {
  const taken = new Map<string, number>();
  return sources.map((source) => ({ ...source, id: claim(source.id, taken, ' ') }));
}

/** Takes `name`, or else the first of `name-2`, `name-3`, … that is free. `taken` has the last number tried for each. */
function claim(name: string, taken: Map<string, number>, separator: string): string {
  let [free, number] = [name, taken.get(name) ?? 1];
  while (taken.has(free)) free = `${name}${separator}${++number}`;
  taken.set(free, 1).set(name, number);
  return free;
}
