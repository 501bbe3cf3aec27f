// What an origin offers, and the narrowest way to trust it.
import { HinadError, ignoreHinadError } from '../base/errors.js';
import { SECOND } from '../base/units.js';
import { Fetcher } from '../fetch/fetcher.js';
import type { Block } from '../formats/antenna/hina-di/block.js';
import { toRfc3339OrNull } from '../formats/date/format.js';
import { type Message, msg } from '../i18n/message.js';
import type { Access } from '../model/access.js';
import { failsPinnedKey, type OriginSeen, overallVerdict } from '../model/origin.js';
import type { Settings } from '../model/settings.js';
import type { NodeView } from '../node/inspect.js';
import { followedAmong } from '../publish/followed.js';
import { offersOf } from '../relay/offers.js';
import { urlKey } from '../relay/page-key.js';
import { displayName } from '../sources/peer/card.js';
import { linksIn } from '../sources/peer/find.js';
import { isOriginOf } from './friend.js';
import type { NodeHandle } from './handle.js';
import { cardOfOrigin, isPlainOrigin, showOrigin } from './origin-key.js';
import { addRule } from './trust-rules.js';

/** It is short, since the operator is waiting for the page. */
const ORIGIN_TIMEOUT = 10 * SECOND;

/** What some origins offer in `files`, or by default in the files that we hold from all peers. */
export function offersIn({ setup, states }: NodeView, origins: readonly string[], files?: Iterable<Block>[]) {
  const followed = new Set(followedAmong(states.all, setup.trust).map(({ key }) => key));
  const held = states.all.flatMap(({ own, latest }) => (own || !latest ? [] : [latest.content.blocks]));
  return offersOf(origins, files ?? held, followed, Date.now());
}

/** Origins as `hinad trust --json` gives them. Nothing is fetched, so only a peer's own origin has a `name`. */
export async function originRecords(view: NodeView, origins: readonly OriginSeen[]) {
  const offers = await offersIn(
    view,
    origins.map(({ url }) => url),
  );
  const peers = view.setup.settings.sources.filter((source) => source.kind === 'peer');
  return origins.map((origin, index) => {
    const { pages = 0, followed = 0, newest, samples = [] } = offers[index] ?? {};
    const name = peers.find((peer) => peer.title && isOriginOf(peer, origin.url))?.title ?? null;
    const verdict = overallVerdict(origin);
    return { ...origin, name, verdict, pages, followed, newest: toRfc3339OrNull(newest), samples };
  });
}

export type OriginRecord = Awaited<ReturnType<typeof originRecords>>[number];

export const seenOrigin = ({ edition }: NodeView, url: string): OriginSeen | undefined =>
  edition?.origins.list().find((origin) => urlKey(origin.url) === urlKey(url));

/** The names of the peers that bring an origin's blocks. The first brings the most, and is the default for `via`. */
export const peersBringing = ({ peers }: OriginSeen): string[] =>
  peers.toSorted((a, b) => b.blocks - a.blocks).map(({ name }) => name);

/** A stranger wrote the origin, so the address guard applies, unless it is on the server of one of our peers. */
function accessTo(origin: string, { sources }: Settings): Access {
  const peer = sources.find(({ kind, home }) => kind === 'peer' && new URL(home).origin === new URL(origin).origin);
  // Other people may have folders on that server, so the peer's credentials go only to its own origin.
  const headers = peer?.kind === 'peer' && isOriginOf(peer, origin) ? peer.headers : {};
  return { home: 'about:blank', ...peer, location: origin, headers, timeout: ORIGIN_TIMEOUT };
}

/** Fetches an origin's name and key from its card. If it has no card, the name is the title of its page. */
export async function lookUpOrigin({ settings }: NodeHandle, url: string): Promise<{ name: string; key?: string }> {
  if (!isPlainOrigin(url)) throw new HinadError(msg('origin-unusable', { origin: showOrigin(url) }));
  const [access, fetcher] = [accessTo(url, settings), Fetcher.forNode(settings)];
  const card = await cardOfOrigin(url, access, fetcher);
  return card ?? { name: displayName((await linksIn(await fetcher.read(access))).title) };
}

/**
 * Trusts an origin under its key if that can be fetched, and otherwise only through the peer `via`. A key that has
 * signed none of the blocks held is refused, since they may be forged.
 */
export async function allowNarrowly(node: NodeHandle, origin: OriginSeen, via?: string) {
  const { url, signatures } = origin;
  if (failsPinnedKey(origin)) throw new HinadError(msg('fails-pinned-key'));
  let remarks: Message[] = [];
  // If no block arrives with a signature, a rule with a key would admit none.
  if (signatures.signed && isPlainOrigin(url)) {
    const fetcher = Fetcher.forNode(node.settings);
    const card = await cardOfOrigin(url, accessTo(url, node.settings), fetcher).catch((error) => {
      ignoreHinadError(error);
      remarks = [msg('key-not-had', { reason: error.text })];
    });
    if (card) return addRule(node, 'allow', { url, key: card.key }, { isKeyFetched: true });
  }
  const added = await addRule(node, 'allow', { url, via: [via ?? peersBringing(origin)[0] ?? ''] });
  return { ...added, warnings: [...remarks, ...added.warnings] };
}
