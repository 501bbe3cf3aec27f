import { ValueError } from '../formats/errors.js';
import {
  basicAuth,
  expandFeedScheme,
  hideCredentials,
  isLocal,
  isTwitter,
  looksLikeUrl,
  publicLabel,
  stemOf,
} from '../formats/location.js';
import type { FeedSource, PageSource, PeerSource, Source } from '../formats/records/source.js';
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
    resolve: (item: W, path: read.Path, defaults: Defaults) => Source,
  ) =>
    (items ?? []).map((item, index) =>
      resolve(typeof item === 'string' ? ({ url: item } as W) : item, [key, index], defaults),
    );

  const peers = resolveAll('peers', written.peers, resolvePeer);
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
  };
}

function resolvePage(written: WrittenPage, path: read.Path, defaults: Defaults): PageSource {
  const at = (key: string) => [...path, key];
  if (!looksLikeUrl(written.url) || isLocal(written.url)) {
    throw new ValueError(at('url'), "must be the page's public address; put the path of a local file under check");
  }
  const url = hideCredentials(read.webUrl(written.url, at('url')));
  const title = written.title?.toString();
  return {
    ...common('page', written, written.check ? [written.check, at('check')] : [written.url, at('url')], path, defaults),
    kind: 'page',
    name: String(written.name ?? title ?? url),
    label: url,
    url,
    title,
    author: written.author?.toString(),
    keywords: read.each((word) => word, written.keywords),
    select: read.optional(read.selector, written.select, at('select')),
    ignore: read.each(read.selector, written.ignore, at('ignore')),
    date: read.optional(read.pattern, written.date, at('date')),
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
  const title = written.name?.toString();
  return {
    ...base,
    kind: 'feed',
    name: title ?? base.label,
    title,
    link: read.optional(read.publicUrl, written.link, at('link')),
    folder: written.folder?.toString(),
    maxAge: read.optional(read.duration, written.maxAge, at('maxAge')),
    limit: written.limit ?? 200,
    include: read.each(read.pattern, written.include, at('include')),
    exclude: read.each(read.pattern, written.exclude, at('exclude')),
    variables: written.variables ?? {},
  };
}

/** `via` rules go by a peer's name, so no two peers may share one. */
function nameApart(peers: Source[], written: (string | WrittenPeer)[]): void {
  const isNamed = (index: number) => typeof written[index] === 'object' && written[index].name !== undefined;
  const taken = new Set<string>();
  peers.forEach(({ name }, index) => {
    if (!isNamed(index)) return;
    if (taken.has(name)) throw new ValueError(['peers', index, 'name'], 'another peer has this name');
    taken.add(name);
  });
  peers.forEach((peer, index) => {
    if (!isNamed(index)) peer.name = claim(peer.name, taken, '-');
  });
}

function withDistinctIds(sources: Source[]): Source[] {
  const taken = new Set<string>();
  return sources.map((source) => ({ ...source, id: claim(source.id, taken, ' ') }));
}

/** Takes `name`, or else the first of `name-2`, `name-3`, … that is free. */
function claim(name: string, taken: Set<string>, separator: string): string {
  let free = name;
  for (let number = 2; taken.has(free); number++) free = `${name}${separator}${number}`;
  taken.add(free);
  return free;
}
