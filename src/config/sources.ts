import { ValueError } from '../formats/errors.js';
import { basicAuth, hideCredentials, isLocal, publicLabel, stemOf } from '../formats/location.js';
import type { PeerSource, Source } from '../formats/records/source.js';
import * as read from './values.js';
import type { WrittenPeer, WrittenSettings, WrittenSource } from './written.js';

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
  return withDistinctIds([...peers]);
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
