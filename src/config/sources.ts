import { resolve } from 'node:path';
import { ValueError } from '../base/errors.js';
import { leadingHost } from '../base/schemeless.js';
import { hideCredentials, isLocal, isWebUrl, looksLikeUrl, stemOf } from '../base/url.js';
import { msg } from '../i18n/message.js';
import { type Access, basicAuth, expandFeedScheme, isTwitter, publicLabel } from '../model/access.js';
import type { FeedSource, PageSource, PeerSource, Source } from '../model/source.js';
import { type KeyValues, type Kind, readKeys } from '../model/source-keys.js';
import * as read from '../model/values.js';
import { pageKey, parseAddress } from '../relay/page-key.js';
import type { WrittenFeed, WrittenPage, WrittenPeer, WrittenSettings } from './written.js';

/** What a source takes from the rest of the settings. */
export interface Defaults {
  folder: string;
  schedule: string;
  timezone: string;
  keepFor: number;
}

export function resolveSources(written: WrittenSettings, defaults: Defaults): Source[] {
  const spelt = <W>(items: (string | W)[] = []) =>
    items.map((item) => (typeof item === 'string' ? { url: item } : item));
  const writtenPeers: WrittenPeer[] = spelt(written.peers);
  const peers = writtenPeers.map((peer, index) => resolvePeer(peer, ['peers', index], defaults));
  checkFolderNames(writtenPeers);
  nameApart(peers, writtenPeers);
  const pages = spelt(written.pages).map((page, index) => resolvePage(page, ['pages', index], defaults));
  const feeds = spelt(written.feeds).map((feed, index) => resolveFeed(feed, ['feeds', index], defaults));
  return withDistinctIds([...peers, ...pages, ...feeds]);
}

type CommonKeys = Pick<KeyValues<Kind>, 'auth' | 'headers' | 'ca' | 'schedule'>;

/** What every kind of source makes of its address and its keys. `access` is how to reach what is checked. */
function common<Keys extends CommonKeys>(id: string, access: Access, { auth, ...keys }: Keys, defaults: Defaults) {
  const login = auth && basicAuth(`${auth.user}:${auth.password ?? ''}`);
  return {
    // As written, so that a node keeps its data when its folder moves or a password changes.
    id,
    ...keys,
    ...access,
    headers: { ...access.headers, ...login, ...keys.headers },
    label: publicLabel(access.location),
    ca: keys.ca && resolve(defaults.folder, keys.ca),
    schedule: keys.schedule ?? defaults.schedule,
  };
}

function resolvePeer(written: WrittenPeer, path: read.Path, defaults: Defaults): PeerSource {
  const access = read.access(written.url, defaults.folder, [...path, 'url']);
  const [{ location }, keys] = [access, readKeys('peer', written, path)];
  return {
    kind: 'peer',
    ...common(`peer:${hideCredentials(written.url)}`, access, keys, defaults),
    name: keys.name ?? (isLocal(location) ? stemOf(location) : new URL(location).host),
    keepFor: keys.keepFor ?? defaults.keepFor,
  };
}

function resolvePage(written: WrittenPage, path: read.Path, defaults: Defaults): PageSource {
  const at = (key: string) => [...path, key];
  if (leadingHost(written.url)) throw new ValueError(at('url'), msg('no-scheme'));
  if (!looksLikeUrl(written.url) || isLocal(written.url)) throw new ValueError(at('url'), msg('local-page'));
  const { command, check, ...keys } = readKeys('page', written, path);
  if (command && check) throw new ValueError(at('check'), msg('check-and-command'));
  // A command can read what we cannot fetch, such as FTP.
  const isOtherScheme = command && !isWebUrl(written.url) && parseAddress(written.url) !== undefined;
  const url = hideCredentials(isOtherScheme ? written.url : read.webUrl(written.url, at('url')));
  const access = isOtherScheme
    ? { location: url, home: url, headers: {} }
    : read.access(check ?? written.url, defaults.folder, at(check ? 'check' : 'url'));
  return {
    kind: 'page',
    ...common(`page:${hideCredentials(written.url)}`, access, keys, defaults),
    name: keys.name ?? keys.title ?? url,
    label: url,
    url,
    key: pageKey(url),
    hasCheckAddress: check !== undefined,
    command: command && { words: command, folder: defaults.folder },
    timezone: keys.timezone ?? defaults.timezone,
  };
}

function resolveFeed(written: WrittenFeed, path: read.Path, defaults: Defaults): FeedSource {
  const { url } = written;
  // It fails at each check, with the reason, and the rest of the list goes on.
  const access = isTwitter(url)
    ? { location: url, home: url, headers: {} }
    : read.access(expandFeedScheme(url), defaults.folder, [...path, 'url']);
  const keys = readKeys('feed', written, path);
  const base = common(`feed:${hideCredentials(url)}`, access, keys, defaults);
  return { kind: 'feed', ...base, name: keys.name ?? keys.title ?? base.label, title: keys.title ?? keys.name };
}

/** A mutual peer's name is part of an address and of a path, on a disk that may not tell letter cases apart. */
function checkFolderNames(written: WrittenPeer[]): void {
  const taken = new Set<string>();
  written.forEach((peer, index) => {
    if (!peer.mutual) return;
    if (peer.name === undefined) throw new ValueError(['peers', index, 'mutual'], msg('unnamed-mutual'));
    const [name, path] = [String(peer.name).toLowerCase(), ['peers', index, 'name']];
    if (!/^(?=.{1,64}$)[\w-]+(\.[\w-]+)*$/.test(String(peer.name))) throw new ValueError(path, msg('bad-mutual-name'));
    if (taken.has(name)) throw new ValueError(path, msg('mutual-name-taken'));
    taken.add(name);
  });
}

/** `via` rules go by a peer's name, so no two peers may share one. */
function nameApart(peers: Source[], written: WrittenPeer[]): void {
  const isNamed = (index: number) => written[index]?.name !== undefined;
  const taken = new Map<string, number>();
  peers.forEach(({ name }, index) => {
    if (!isNamed(index)) return;
    if (taken.has(name)) throw new ValueError(['peers', index, 'name'], msg('name-taken'));
    taken.set(name, 1);
  });
  peers.forEach((peer, index) => {
    if (!isNamed(index)) peer.name = claim(peer.name, taken, '-');
  });
}

function withDistinctIds(sources: Source[]): Source[] {
  const taken = new Map<string, number>();
  for (const source of sources) source.id = claim(source.id, taken, ' ');
  return sources;
}

/** Takes `name`, or else the first of `name-2`, `name-3`, … that is free. `taken` has the last number tried for each. */
export function claim(name: string, taken: Map<string, number>, separator: string): string {
  let [free, number] = [name, taken.get(name) ?? 1];
  while (taken.has(free)) free = `${name}${separator}${++number}`;
  taken.set(free, 1).set(name, number);
  return free;
}
