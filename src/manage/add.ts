import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { HinadError, UsageError } from '../base/errors.js';
import { lazy } from '../base/lazy.js';
import { hideCredentials, isLocal } from '../base/url.js';
import { loadSettings, resolveSettings } from '../config/settings.js';
import { appendToList } from '../config/yaml/edit.js';
import { Fetcher } from '../fetch/fetcher.js';
import { ForbiddenByRobots } from '../fetch/types.js';
import { type Message, msg } from '../i18n/message.js';
import { isTwitter, TWITTER_IS_CLOSED } from '../model/access.js';
import type { Settings } from '../model/settings.js';
import { obeysRobots, type Source } from '../model/source.js';
import { locationOf } from '../model/source-id.js';
import { KINDS, type Kind, keyNamed, type Values } from '../model/source-keys.js';
import { type Identity, identify } from '../sources/identify.js';
import { editSettings } from './edit-file.js';
import { refuseOwnFile } from './friend.js';
import type { NodeHandle } from './handle.js';
import { admitKeys, inField, Mistakes, mistakesIn, mistakesOf, refuseIfAny } from './mistakes.js';
import { isPlainOrigin } from './origin-key.js';
import { webAddress } from './remote.js';
import { type FoundFeeds, isAt, isFetchedAlike, sameFeed, samePeer } from './same-source.js';
import {
  type Address,
  atFirstAnswering,
  checkedCaFile,
  readingsOf,
  relativeToSettings,
  writtenLike,
  writtenPath,
} from './typed-address.js';

const MAX_ORIGINS = 10;
const LOOK_AHEAD = 8;
/** robots.txt is not for feeds and antennas. Until an address is fetched, only its spelling can say that it is one. */
const FEED_OR_ANTENNA = /\b(feeds?|rss\d*|atom)\b|(\.(xml|rdf|opml|di|lirs)|\/hina\.txt)(\.gz)?($|\?)/i;
const UNSEEN_PAGE: Identity = {
  kind: 'page',
  summary: 'robots.txt forbids a look; if it is no page, remove it and add it with --as',
};

export interface AddOptions {
  /** What it is, so that nothing is fetched to find that out. */
  as?: Kind;
  /** A key that only one kind of source has makes it that kind. A peer's `title` is its name, unless it has both. */
  keys?: Values;
  /** What the client has found wrong by itself. It is named with the rest. */
  mistakes?: readonly Message[];
}

export interface AddedSource {
  source: Source;
  /** False if the settings had it already, perhaps under another address. Then nothing was changed. */
  isNew: boolean;
  /** What was found at the address, in English. */
  summary?: string;
  /** The busiest origins in a new peer's file. */
  origins?: string[];
  /** The other kinds that a new source is followed as already. */
  alsoAmong?: Kind[];
}

/** Nothing could be fetched from an address, so only `as` can add it. */
export class UnreadableAddress extends HinadError {}

/** What a caller hears of each address, as it is dealt with. */
export interface AddProgress {
  /** With this, the others go on after one has failed. */
  onFault?(error: unknown, address: string): unknown;
  onAdded?(added: AddedSource): void;
}

/** Follows some addresses, in their order, and has each checked once. */
export async function addSources(
  node: NodeHandle,
  addresses: readonly string[],
  options: AddOptions = {},
  { onFault = (error) => Promise.reject(error), onAdded }: AddProgress = {},
) {
  const added: AddedSource[] = [];
  const feeds: FoundFeeds = new Map();
  const fetcher = new Fetcher(node.settings.network, node.settings.node.url);
  const looks = addresses.map((typed) => lazy(() => lookAt(node, typed, options, fetcher)));
  for (const typed of addresses) {
    // The next addresses are fetched meanwhile. Each one's fault is told in its turn.
    for (const next of looks.slice(0, LOOK_AHEAD)) next().catch(() => {});
    const settings = added.length > 0 ? loadSettings(node.settings.file) : node.settings;
    await addSource({ ...node, settings }, looks.shift()?.() as Promise<Look>, options, feeds).then(
      (one) => added.push(one) && onAdded?.(one),
      (error) => onFault(error, typed),
    );
  }
  const fresh = added.filter(({ isNew }) => isNew);
  // With no node to ask, only a trial can say how many of a peer's blocks will be published, or what a page looks like.
  const trial = fresh.flatMap(({ source, origins }) =>
    origins || (source.kind === 'page' && !options.as) ? source : [],
  );
  const sources = fresh.map(({ source }) => source);
  return { added, ...(added.length > 0 ? await node.takeUp(sources, trial) : { isRunning: false, checks: [] }) };
}

/** The kind that the client has asked for, and those that its keys fit. */
function kindsFor({ as, keys = {} }: AddOptions) {
  const fits = KINDS.filter((kind) => Object.keys(keys).every((name) => keyNamed(kind, name)));
  return { fits, wanted: as ?? (fits.length === 1 ? fits[0] : undefined) };
}

async function addSource(
  node: NodeHandle,
  look: Promise<Look>,
  options: AddOptions,
  feeds: FoundFeeds,
): Promise<AddedSource> {
  const [{ settings }, { keys: given = {}, mistakes: early = [] }] = [node, options];
  const { fits, wanted } = kindsFor(options);
  const found = await lookUp(settings, look, options, feeds).catch((error) => {
    const mistakes = [...early, ...keysAs(node, wanted ?? fits.at(-1) ?? 'page', given).mistakes];
    throw node.isRemote || mistakes.length > 0 ? new Mistakes([...mistakesOf(error, 'url'), ...mistakes]) : error;
  });
  const kind = found.source?.kind ?? wanted ?? found.identity?.kind ?? 'page';
  const { keys, mistakes } = keysAs(node, kind, given, found.source);
  refuseIfAny([...early, ...mistakes]);
  if (found.source) return { source: found.source, isNew: false };

  const { address, identity, alike } = found;
  if (typeof keys.ca === 'string') keys.ca = writtenPath(keys.ca, settings.file);
  const added = await appendSource(settings.file, kind, {
    url: writtenUrl(settings, address, kind, identity),
    ...keys,
  });
  if (identity?.kind === 'feed') feeds.set(added.source.id, identity.feedUrls);
  return {
    ...added,
    alsoAmong: [...new Set(alike.map((other) => other.kind))].filter((other) => other !== kind),
    summary: identity?.summary,
    origins: identity?.kind === 'peer' ? busiestOrigins(identity) : undefined,
  };
}

/** The given keys for one kind of source, and their mistakes by the names that they were given under. */
function keysAs(node: NodeHandle, kind: Kind, given: Values, self?: Source) {
  const keyFor = (name: string) => (kind === 'peer' && name === 'title' && !('name' in given) ? 'name' : name);
  const named = Object.fromEntries(Object.entries(given).map(([name, value]) => [keyFor(name), value]));
  const { keys, mistakes } = admitKeys(node, kind, named);
  const others = node.settings.sources.filter((other) => other !== self);
  const all = [...mistakes, ...mistakesIn(kind, {}, keys, others)];
  const givenName = (field = '') => (field === 'name' && !('name' in given) ? 'title' : field);
  return { keys, mistakes: all.map((mistake) => inField(givenName(mistake.field), mistake)) };
}

/** What is at an address. `address` is the one of its `readings` that answered. */
interface Look {
  readings: readonly Address[];
  address: Address;
  identity?: Identity;
}

/** The source that follows an address already, and all those that fetch the same. */
function followersOf({ sources }: Settings, readings: readonly Address[], options: AddOptions) {
  const [{ keys = {} }, { wanted }] = [options, kindsFor(options)];
  const followedAs = (test: typeof isAt) =>
    sources.filter((source) => readings.some(({ access }) => test(source, access.location)));
  const alike = followedAs(isFetchedAlike);
  // A fragment tells the selected parts of one page apart.
  const known = [...followedAs(isAt), ...('select' in keys ? [] : alike)].find(({ kind }) => kind === (wanted ?? kind));
  return { known, alike };
}

/** It fetches nothing if the client says what the address is, or if it is followed already. */
async function lookAt(
  { settings, isRemote }: NodeHandle,
  typed: string,
  options: AddOptions,
  fetcher: Fetcher,
): Promise<Look> {
  const [{ as, keys = {} }, { wanted }] = [options, kindsFor(options)];
  if (isTwitter(typed)) throw new HinadError(TWITTER_IS_CLOSED);
  if (isRemote) webAddress(typed);
  const readings = readingsOf(typed, !isRemote);
  if (typeof keys.ca === 'string' && !isRemote) {
    const ca = await checkedCaFile(keys.ca);
    for (const { access } of readings) access.ca = ca;
  }
  if (as || followersOf(settings, readings, options).known) return { readings, address: readings[0] };

  const [address, identity] = await atFirstAnswering(readings, async (address) => {
    return [address, await identityOf(address, wanted, keys, fetcher)] as const;
  }).catch((error) => Promise.reject(error instanceof HinadError ? new UnreadableAddress(error.text) : error));
  if (identity?.kind === 'peer')
    await refuseOwnFile(identity.antenna.url, { access: address.access, fetcher, settings });
  return { readings, address, identity };
}

/** Undefined if the address answers, but is to be followed as another kind than it seems to be. */
async function identityOf({ access }: Address, wanted: Kind | undefined, keys: Values, fetcher: Fetcher) {
  const { pathname, search } = new URL(access.location);
  const mayBePage = wanted ? wanted === 'page' : !FEED_OR_ANTENNA.test(pathname + search);
  const firstLook = { obeysRobots: mayBePage && obeysRobots(keys) };
  try {
    if (wanted === 'page') return await fetcher.read(access, firstLook).then(() => undefined);
    const identity = await identify(access, fetcher, firstLook);
    return identity.kind === (wanted ?? identity.kind) ? identity : undefined;
  } catch (error) {
    if (error instanceof ForbiddenByRobots) return UNSEEN_PAGE;
    throw error;
  }
}

/** What a look found, or the source that follows it under the settings as they are now. */
async function lookUp(settings: Settings, look: Promise<Look>, options: AddOptions, feeds: FoundFeeds) {
  const { readings, address, identity } = await look;
  const { known, alike } = followersOf(settings, readings, options);
  const source = known ?? (identity && (await twinOf(settings, address, identity, feeds)));
  return source ? { source } : { address, identity, alike };
}

function twinOf(settings: Settings, { access }: Address, identity: Identity, feeds: FoundFeeds) {
  if (identity.kind === 'feed')
    return sameFeed(settings, identity, new Fetcher(settings.network, settings.node.url), feeds);
  // A file that is named outright is wanted as it is.
  const isFound = identity.kind === 'peer' && identity.antenna.url !== access.location;
  return isFound ? samePeer(settings.sources, identity.antenna.url) : undefined;
}

function writtenUrl({ file }: Settings, address: Address, kind: Kind, identity?: Identity): string {
  const { written, access } = address;
  if (!isLocal(access.location))
    return identity?.kind === 'peer' ? writtenLike(address, identity.antenna.url) : written;
  if (kind !== 'page') return relativeToSettings(fileURLToPath(access.location), file);
  throw new UsageError(msg('add-local-page', { path: hideCredentials(written), file }));
}

/** Adds an item to the settings file, unless that has got one with its address meanwhile. */
export function appendSource(file: string, kind: Kind, item: Values & { url: string }): Promise<AddedSource> {
  return editSettings(file, (document, before) => {
    const location = locationOf(item.url, dirname(resolve(file)));
    const twin = before.sources.find((other) => other.kind === kind && other.location === location);
    if (twin) return { source: twin, isNew: false };
    refuseIfAny(mistakesIn(kind, {}, item, before.sources));
    appendToList(document, `${kind}s`, [Object.keys(item).length > 1 ? item : item.url]);
    const after = resolveSettings(document.toJS(), file).sources;
    return { source: after.findLast((other) => other.kind === kind) as Source, isNew: true };
  });
}

function busiestOrigins({ antenna }: Identity & { kind: 'peer' }): string[] {
  const counts = new Map<string, number>();
  for (const { origin } of antenna.blocks) if (origin) counts.set(origin.url, (counts.get(origin.url) ?? 0) + 1);
  const urls = [...counts].sort(([, a], [, b]) => b - a).map(([url]) => url);
  return urls.filter(isPlainOrigin).slice(0, MAX_ORIGINS);
}
