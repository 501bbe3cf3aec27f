import { dirname, isAbsolute, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { failAt, HinadError, UsageError, ValueError } from '../base/errors.js';
import { hideCredentials, isLocal } from '../base/url.js';
import { appendToList } from '../config/edit.js';
import { editSettings } from '../config/edit-settings.js';
import { resolveSettings } from '../config/settings.js';
import { readCertificates } from '../fetch/certificates.js';
import { Fetcher } from '../fetch/fetcher.js';
import { isTwitter, TWITTER_IS_CLOSED } from '../model/access.js';
import type { Settings } from '../model/settings.js';
import type { Source } from '../model/source.js';
import { type Identity, identify } from '../sources/identify.js';
import { refuseOwnFile } from './friend.js';
import { isPlainOrigin } from './origin-key.js';
import { isAt, isFetchedAlike, sameFeed, samePeer } from './same-source.js';
import { type Address, atFirstAnswering, readingsOf, writtenLike } from './typed-address.js';

const MAX_ORIGINS = 10;

export interface AddOptions {
  /** What it is, so that nothing is fetched. */
  as?: Source['kind'];
  /** A page's or a feed's title, or a peer's name. */
  title?: string;
  /** The part of a page that counts. It makes the source a page, even one that has a feed. */
  select?: string;
  /** The path of certificates to trust for it. A form must not give one. */
  ca?: string;
  /** Whether the address may be a path. A command's may, and a form's may not. */
  mayBeLocal?: boolean;
}

export interface AddedSource {
  source: Source;
  /** False if the settings had it already, perhaps under another address. Then nothing was changed. */
  isNew: boolean;
  /** What was found at the address, in English. */
  summary?: string;
  /** The busiest origins in a new peer's file. */
  origins: string[];
  /** The other kinds that a new source is followed as already. */
  alsoAmong?: Source['kind'][];
}

/** Nothing could be fetched from an address, so only `as` can add it. */
export class UnreadableAddress extends HinadError {}

/** Finds out what an address is, and adds it to the settings file. */
export async function addSource(settings: Settings, typed: string, options: AddOptions = {}): Promise<AddedSource> {
  const { as, title, select, ca, mayBeLocal = false } = options;
  if (isTwitter(typed)) throw new HinadError(TWITTER_IS_CLOSED);
  if (select !== undefined && (as ?? 'page') !== 'page') throw new ValueError(['select'], 'is only for a page');
  if (select?.trim() === '') throw new ValueError(['select'], 'is empty');
  const wanted = select === undefined ? as : 'page';
  const readings = readingsOf(typed, mayBeLocal);
  if (ca !== undefined) {
    await readCertificates(resolve(ca)).catch(failAt(ca));
    for (const { access } of readings) access.ca = resolve(ca);
  }
  const followedAs = (test: typeof isAt) =>
    settings.sources.filter((source) => readings.some(({ access }) => test(source, access.location)));
  const alike = followedAs(isFetchedAlike);
  // A fragment tells the selected parts of one page apart.
  const known = [...followedAs(isAt), ...(select === undefined ? alike : [])].find(
    ({ kind }) => kind === (wanted ?? kind),
  );
  if (known) return { source: known, isNew: false, origins: [] };

  const fetcher = new Fetcher(settings.network, settings.node.url);
  const [address, identity] = as ? [readings[0]] : await lookAt(readings, fetcher, wanted);
  if (identity?.kind === 'peer')
    await refuseOwnFile(identity.antenna.url, { access: address.access, fetcher, settings });
  const twin = identity && (await twinOf(settings, address, identity, fetcher));
  if (twin) return { source: twin, isNew: false, origins: [] };

  const kind = wanted ?? identity?.kind ?? 'page';
  const url = writtenUrl(settings, address, kind, identity);
  const keys = {
    ...(title && { [kind === 'peer' ? 'name' : 'title']: title }),
    ...(select && { select }),
    ...(ca && { ca: isAbsolute(ca) ? ca : relative(dirname(resolve(settings.file)), ca) }),
  };
  const added = await appendSource(settings.file, kind, { url, ...keys });
  const alsoAmong = [...new Set(alike.map((other) => other.kind))].filter((other) => other !== kind);
  return {
    ...added,
    alsoAmong,
    summary: identity?.summary,
    origins: identity?.kind === 'peer' ? busiestOrigins(identity) : [],
  };
}

function lookAt(
  readings: readonly Address[],
  fetcher: Fetcher,
  wanted?: Source['kind'],
): Promise<[Address, Identity?]> {
  return atFirstAnswering(readings, async (address): Promise<[Address, Identity?]> => {
    if (!wanted) return [address, await identify(address.access, fetcher)];
    await fetcher.read(address.access);
    return [address];
  }).catch((error) => Promise.reject(error instanceof HinadError ? new UnreadableAddress(error.text) : error));
}

function twinOf(settings: Settings, { access }: Address, identity: Identity, fetcher: Fetcher) {
  if (identity.kind === 'feed') return sameFeed(settings, identity, fetcher);
  // A file that is named outright is wanted as it is.
  const isFound = identity.kind === 'peer' && identity.antenna.url !== access.location;
  return isFound ? samePeer(settings.sources, identity.antenna.url) : undefined;
}

function writtenUrl({ file }: Settings, address: Address, kind: Source['kind'], identity?: Identity): string {
  const { written, access } = address;
  if (!isLocal(access.location))
    return identity?.kind === 'peer' ? writtenLike(address, identity.antenna.url) : written;
  if (kind !== 'page') return relative(dirname(resolve(file)), fileURLToPath(access.location));
  throw new UsageError(
    `${hideCredentials(written)} is a local page. Add it to ${file} with its public address under url, and its path under check.`,
  );
}

/** Adds an item to the settings file, unless that has got one with its address meanwhile. */
export function appendSource(
  file: string,
  kind: Source['kind'],
  item: { url: string; name?: string },
): Promise<{ source: Source; isNew: boolean }> {
  return editSettings(file, (document) => {
    const sourcesIn = (value: unknown) => resolveSettings(value, file).sources.filter((other) => other.kind === kind);
    const written = document.toJS();
    const list = `${kind}s`;
    const sources = sourcesIn({ ...written, [list]: [...(written[list] ?? []), item] });
    const source = sources.pop() as Source;
    const twin = sources.find(({ location }) => location === source.location);
    if (twin) return { source: twin, isNew: false };
    // A name in writing goes before a default one, and would take over its `via` rules.
    if (item.name !== undefined && sourcesIn(written).some(({ name }) => name === item.name))
      throw new ValueError(['name'], 'another peer has this name');
    appendToList(document, list, [Object.keys(item).length > 1 ? item : item.url]);
    return { source, isNew: true };
  });
}

function busiestOrigins({ antenna }: Identity & { kind: 'peer' }): string[] {
  const counts = new Map<string, number>();
  for (const { origin } of antenna.blocks) if (origin) counts.set(origin.url, (counts.get(origin.url) ?? 0) + 1);
  const urls = [...counts].sort(([, a], [, b]) => b - a).map(([url]) => url);
  return urls.filter(isPlainOrigin).slice(0, MAX_ORIGINS);
}
