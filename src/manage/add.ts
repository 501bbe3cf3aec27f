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
import { blocksByOrigin, refuseOwnFile } from './friend.js';
import type { NodeHandle } from './handle.js';
import { allowedKeys, inField, Mistakes, mistakesOf, refuseIfAny, validateKeys } from './mistakes.js';
import { isPlainOrigin } from './origin-key.js';
import { webAddress } from './remote.js';
import { type FeedUrlCache, fetchesUrl, hasAddress, sameFeed, samePeer } from './same-source.js';
import {
  type Address,
  candidatesFor,
  checkedCaFile,
  relativeToSettings,
  settingsFolder,
  tryCandidates,
  writtenLike,
  writtenPath,
} from './typed-address.js';

const MAX_ORIGINS = 10;
/** How many addresses are fetched at once. */
const LOOK_AHEAD = 8;
/** robots.txt applies only to pages. Before the first fetch, only its spelling shows that an address is not a page. */
const FEED_OR_ANTENNA = /\b(feeds?|rss\d*|atom)\b|(\.(xml|rdf|opml|di|lirs)|\/hina\.txt)(\.gz)?($|\?)/i;
const FORBIDDEN_PAGE: Identity = {
  kind: 'page',
  summary: 'robots.txt forbids a look; if it is no page, remove it and add it with --as',
};

interface AddOptions {
  /** The kind of source. If it is given, nothing is fetched to detect it. */
  as?: Kind;
  /** A key that only one kind has, such as `select`, decides the kind. A peer with no `name` gets `title` as its name. */
  keys?: Values;
  /** Mistakes that the client has already found, to be reported with the others. */
  mistakes?: readonly Message[];
}

export interface AddedSource {
  source: Source;
  /** False if the settings had it already, perhaps under another address. Then nothing was changed. */
  isNew: boolean;
  /** What was found at the address, in English. */
  summary?: string;
  /** The origins with the most blocks in a new peer's file. */
  origins?: string[];
  /** The other kinds of source that already have the same address. */
  alsoAmong?: Kind[];
}

/** Nothing could be fetched from an address, so it can be added only with `as`. */
export class UnreadableAddress extends HinadError {}

/** One of these is called for each address, in order. */
interface AddCallbacks {
  /** Unless this throws, the remaining addresses are still added. */
  onError?(error: unknown, address: string): unknown;
  onAdded?(added: AddedSource): void;
}

/** Adds some addresses to the settings, in order, and has each new source checked once. */
export async function addSources(
  node: NodeHandle,
  addresses: readonly string[],
  options: AddOptions = {},
  { onError = (error) => Promise.reject(error), onAdded }: AddCallbacks = {},
) {
  const added: AddedSource[] = [];
  const adder = new SourceAdder(node, options);
  const probes = addresses.map((typed) => lazy(() => adder.probe(typed)));
  for (const typed of addresses) {
    // The next addresses are fetched ahead. An error in one of them is reported when its turn comes.
    for (const next of probes.slice(0, LOOK_AHEAD)) next().catch(() => {});
    const settings = added.length > 0 ? loadSettings(node.settings.file) : node.settings;
    await adder.add(probes.shift()?.() as Promise<Probe>, settings).then(
      (one) => added.push(one) && onAdded?.(one),
      (error) => onError(error, typed),
    );
  }
  const fresh = added.filter(({ isNew }) => isNew);
  // If no node runs, only a trial check can tell how many of a peer's blocks will be published, or find a page's warnings.
  const trial = fresh.flatMap(({ source, origins }) =>
    origins || (source.kind === 'page' && !options.as) ? source : [],
  );
  const sources = fresh.map(({ source }) => source);
  return { added, ...(added.length > 0 ? await node.applyEdits(sources, trial) : { isRunning: false, checks: [] }) };
}

export async function addSource(node: NodeHandle, address: string, options: AddOptions) {
  const { added, checks } = await addSources(node, [address], options);
  return { ...(added[0] as AddedSource), checks };
}

/** What was found at a typed address. */
interface Probe {
  candidates: readonly Address[];
  /** The candidate that answered, or the first if nothing was fetched. */
  address: Address;
  identity?: Identity;
}

/** The two steps of adding an address. Probes may overlap, but additions must be made one at a time. */
class SourceAdder {
  readonly #keys: Values;
  /** The kinds that have all of the given keys. */
  readonly #possibleKinds: Kind[];
  /** The kind that the client has asked for, by name or through its keys. */
  readonly #wantedKind: Kind | undefined;
  readonly #fetcher: Fetcher;
  readonly #feedUrls: FeedUrlCache = new Map();

  constructor(
    private readonly node: NodeHandle,
    private readonly options: AddOptions,
  ) {
    this.#keys = options.keys ?? {};
    this.#possibleKinds = KINDS.filter((kind) => Object.keys(this.#keys).every((name) => keyNamed(kind, name)));
    this.#wantedKind = options.as ?? (this.#possibleKinds.length === 1 ? this.#possibleKinds[0] : undefined);
    this.#fetcher = Fetcher.forNode(node.settings);
  }

  /** Fetches an address to detect its kind, unless the client has given the kind or the address is followed already. */
  async probe(typed: string): Promise<Probe> {
    const { settings, isRemote } = this.node;
    if (isTwitter(typed)) throw new HinadError(TWITTER_IS_CLOSED);
    if (isRemote) webAddress(typed);
    const candidates = candidatesFor(typed, !isRemote);
    if (typeof this.#keys.ca === 'string' && !isRemote) {
      const ca = await checkedCaFile(this.#keys.ca);
      for (const { access } of candidates) access.ca = ca;
    }
    if (this.options.as || this.#sourceAt(candidates, settings)) return { candidates, address: candidates[0] };

    const [address, identity] = await tryCandidates(candidates, (address) => this.#identify(address)).catch((error) =>
      Promise.reject(error instanceof HinadError ? new UnreadableAddress(error.text) : error),
    );
    if (identity?.kind === 'peer')
      await refuseOwnFile(identity.antenna.url, { access: address.access, fetcher: this.#fetcher, settings });
    return { candidates, address, identity };
  }

  /** Writes a probed address into the settings. `settings` must include the sources that were added before it. */
  async add(probe: Promise<Probe>, settings: Settings): Promise<AddedSource> {
    const existing = await probe
      .then((found) => this.#existingSource(found, settings))
      .catch((error) => {
        const { mistakes } = this.#keysFor(this.#wantedKind ?? this.#possibleKinds.at(-1) ?? 'page', settings);
        throw this.node.isRemote || mistakes.length > 0
          ? new Mistakes([...mistakesOf(error, 'url'), ...mistakes])
          : error;
      });
    const { candidates, address, identity } = await probe;
    const kind = existing?.kind ?? this.#wantedKind ?? identity?.kind ?? 'page';
    const { keys, mistakes } = this.#keysFor(kind, settings, existing);
    refuseIfAny(mistakes);
    if (existing) return { source: existing, isNew: false };

    if (typeof keys.ca === 'string') keys.ca = writtenPath(keys.ca, settings.file);
    const url = writtenUrl(settings, address, kind, identity);
    const added = await appendSource(settings.file, kind, { url, ...keys });
    if (identity?.kind === 'feed') this.#feedUrls.set(added.source.id, identity.feedUrls);
    const kindsAtAddress = new Set(sourcesWhere(fetchesUrl, candidates, settings).map((other) => other.kind));
    return {
      ...added,
      alsoAmong: [...kindsAtAddress].filter((other) => other !== kind),
      summary: identity?.summary,
      origins: identity?.kind === 'peer' ? busiestOrigins(identity) : undefined,
    };
  }

  /** Returns undefined if the address answers, but the client wants another kind than the one detected. */
  async #identify({ access }: Address): Promise<Identity | undefined> {
    const wanted = this.#wantedKind;
    const { pathname, search } = new URL(access.location);
    const mayBePage = wanted ? wanted === 'page' : !FEED_OR_ANTENNA.test(pathname + search);
    const fetchOptions = { obeysRobots: mayBePage && obeysRobots(this.#keys) };
    try {
      if (wanted === 'page') return await this.#fetcher.read(access, fetchOptions).then(() => undefined);
      const identity = await identify(access, this.#fetcher, fetchOptions);
      return identity.kind === (wanted ?? identity.kind) ? identity : undefined;
    } catch (error) {
      if (error instanceof ForbiddenByRobots) return FORBIDDEN_PAGE;
      throw error;
    }
  }

  /** The source of the wanted kind that has one of these addresses. */
  #sourceAt(candidates: readonly Address[], settings: Settings): Source | undefined {
    // With `select`, addresses that differ in their fragment stand for different parts of one page.
    const tests = 'select' in this.#keys ? [hasAddress] : [hasAddress, fetchesUrl];
    const sources = tests.flatMap((test) => sourcesWhere(test, candidates, settings));
    return sources.find(({ kind }) => kind === (this.#wantedKind ?? kind));
  }

  /** The source that already follows what was probed, under this address or another. */
  async #existingSource({ candidates, address, identity }: Probe, settings: Settings): Promise<Source | undefined> {
    const source = this.#sourceAt(candidates, settings);
    if (source) return source;
    if (identity?.kind === 'feed') return sameFeed(settings, identity, this.#fetcher, this.#feedUrls);
    // Someone who types the address of an antenna file wants that very file, even beside another of the same node.
    const isDiscovered = identity?.kind === 'peer' && identity.antenna.url !== address.access.location;
    return isDiscovered ? samePeer(settings.sources, identity.antenna.url) : undefined;
  }

  /** The keys to write for one kind of source, and all mistakes. A mistake has the field name that the client used. */
  #keysFor(kind: Kind, { sources }: Settings, existing?: Source) {
    const isTitleTheName = kind === 'peer' && !('name' in this.#keys);
    const given = Object.entries(this.#keys).map(([key, value]) => [
      isTitleTheName && key === 'title' ? 'name' : key,
      value,
    ]);
    const { keys, mistakes } = allowedKeys(this.node, kind, Object.fromEntries(given));
    const others = sources.filter((other) => other !== existing);
    const found = [...mistakes, ...validateKeys(kind, {}, keys, others)].map((mistake) =>
      mistake.field === 'name' && !('name' in this.#keys) ? inField('title', mistake) : mistake,
    );
    return { keys, mistakes: [...(this.options.mistakes ?? []), ...found] };
  }
}

const sourcesWhere = (test: typeof hasAddress, candidates: readonly Address[], { sources }: Settings) =>
  sources.filter((source) => candidates.some(({ access }) => test(source, access.location)));

function writtenUrl({ file }: Settings, address: Address, kind: Kind, identity?: Identity): string {
  const { written, access } = address;
  if (!isLocal(access.location))
    return identity?.kind === 'peer' ? writtenLike(address, identity.antenna.url) : written;
  if (kind !== 'page') return relativeToSettings(fileURLToPath(access.location), file);
  throw new UsageError(msg('add-local-page', { path: hideCredentials(written), file }));
}

/** Adds an item to the settings file, unless another edit has added the same address meanwhile. */
export function appendSource(file: string, kind: Kind, item: Values & { url: string }): Promise<AddedSource> {
  return editSettings(file, (document, before) => {
    const location = locationOf(item.url, settingsFolder(file));
    const existing = before.sources.find((other) => other.kind === kind && other.location === location);
    if (existing) return { source: existing, isNew: false };
    refuseIfAny(validateKeys(kind, {}, item, before.sources));
    appendToList(document, `${kind}s`, [Object.keys(item).length > 1 ? item : item.url]);
    const after = resolveSettings(document.toJS(), file).sources;
    return { source: after.findLast((other) => other.kind === kind) as Source, isNew: true };
  });
}

const busiestOrigins = ({ antenna }: Identity & { kind: 'peer' }): string[] =>
  [...blocksByOrigin(antenna.blocks).keys()].filter(isPlainOrigin).slice(0, MAX_ORIGINS);
