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
import { asMapping, type WrittenFeed, type WrittenPage, type WrittenPeer, type WrittenSettings } from './written.js';

/** What a source takes from the rest of the settings. */
interface Defaults {
  folder: string;
  schedule: string;
  timezone: string;
  keepFor: number;
}

export function resolveSources(written: WrittenSettings, defaults: Defaults): Source[] {
  const writtenPeers: WrittenPeer[] = (written.peers ?? []).map(asMapping);
  const peers = writtenPeers.map((peer, index) => resolvePeer(peer, ['peers', index], defaults));
  checkMutualNames(writtenPeers);
  makeNamesUnique(peers, writtenPeers);
  const pages = (written.pages ?? []).map((page, index) => resolvePage(asMapping(page), ['pages', index], defaults));
  const feeds = (written.feeds ?? []).map((feed, index) => resolveFeed(asMapping(feed), ['feeds', index], defaults));

  const sources = [...peers, ...pages, ...feeds];
  const takenIds = new Map<string, number>();
  for (const source of sources) source.id = claim(source.id, takenIds, ' ');
  return sources;
}

type CommonKeys = Pick<KeyValues<Kind>, 'auth' | 'headers' | 'ca' | 'schedule'>;

/** The fields that every kind of source has. `access` leads to the address that is checked. */
function commonFields<Keys extends CommonKeys>(
  id: string,
  access: Access,
  { auth, ...keys }: Keys,
  defaults: Defaults,
) {
  const login = auth && basicAuth(`${auth.user}:${auth.password ?? ''}`);
  return {
    // The id has a path as it was written, and no password. So the stored data outlasts a move or a new password.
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
    ...commonFields(`peer:${hideCredentials(written.url)}`, access, keys, defaults),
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
    ...commonFields(`page:${hideCredentials(written.url)}`, access, keys, defaults),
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
  // A Twitter address is accepted so that the other sources still run. Each check of it fails, and says why.
  const access = isTwitter(url)
    ? { location: url, home: url, headers: {} }
    : read.access(expandFeedScheme(url), defaults.folder, [...path, 'url']);
  const keys = readKeys('feed', written, path);
  const base = commonFields(`feed:${hideCredentials(url)}`, access, keys, defaults);
  return { kind: 'feed', ...base, name: keys.name ?? keys.title ?? base.label, title: keys.title ?? keys.name };
}

/** A mutual peer's name becomes part of an address and of a path, and some disks ignore letter case. */
function checkMutualNames(written: WrittenPeer[]): void {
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
function makeNamesUnique(peers: Source[], written: WrittenPeer[]): void {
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

/**
 * Returns `name`, or else the first free one of `name-2`, `name-3` and so on, and adds it to `taken`. That map keeps
 * the last number given for each name, so that many equal names stay fast.
 */
export function claim(name: string, taken: Map<string, number>, separator: string): string {
  let [free, number] = [name, taken.get(name) ?? 1];
  while (taken.has(free)) free = `${name}${separator}${++number}`;
  taken.set(free, 1).set(name, number);
  return free;
}
