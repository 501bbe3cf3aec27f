// What an origin offers, and the narrowest way to trust it.
import { HinadError, ignoreFault } from '../base/errors.js';
import { SECOND } from '../base/units.js';
import { Fetcher } from '../fetch/fetcher.js';
import type { Block } from '../formats/antenna/hina-di/block.js';
import { toRfc3339OrNull } from '../formats/date/format.js';
import { type Message, msg } from '../i18n/message.js';
import type { Access } from '../model/access.js';
import { busiestPeer, failsPinnedKey, type OriginSeen, overallVerdict } from '../model/origin.js';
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

/** Someone waits at a button meanwhile. */
const PATIENCE = 10 * SECOND;

/** What some origins offer in `files`, which are by default all that our peers last said. */
export function offersIn({ setup, states }: NodeView, origins: readonly string[], files?: Iterable<Block>[]) {
  const followed = new Set(followedAmong(states.all, setup.trust).map(({ key }) => key));
  const held = states.all.flatMap(({ own, latest }) => (own || !latest ? [] : [latest.content.blocks]));
  return offersOf(origins, files ?? held, followed, Date.now());
}

/** Origins as `hinad trust --json` gives them. Only a friend's name is known without asking the origin. */
export async function originRecords(view: NodeView, origins: readonly OriginSeen[]) {
  const offers = await offersIn(
    view,
    origins.map(({ url }) => url),
  );
  const friends = view.setup.settings.sources.filter((source) => source.kind === 'peer');
  return origins.map((origin, index) => {
    const { pages = 0, followed = 0, newest, samples = [] } = offers[index] ?? {};
    const friend = friends.find((peer) => peer.title && isOriginOf(peer, origin.url));
    const name = friend?.title ?? null;
    return {
      ...origin,
      name,
      verdict: overallVerdict(origin),
      pages,
      followed,
      newest: toRfc3339OrNull(newest),
      samples,
    };
  });
}

export type OriginRecord = Awaited<ReturnType<typeof originRecords>>[number];

export const seenOrigin = ({ edition }: NodeView, url: string): OriginSeen | undefined =>
  edition?.origins.list().find((origin) => urlKey(origin.url) === urlKey(url));

/** A stranger wrote the address, so it is under the address guard, unless it is on the server of one of our peers. */
function accessTo(origin: string, { sources }: Settings): Access {
  const peer = sources.find(({ kind, home }) => kind === 'peer' && new URL(home).origin === new URL(origin).origin);
  // Other people may have folders on that server, so only the peer's own gets its password.
  const headers = peer?.kind === 'peer' && isOriginOf(peer, origin) ? peer.headers : {};
  return { home: 'about:blank', ...peer, location: origin, headers, timeout: PATIENCE };
}

/** Asks an origin who it is: by its card, or else by the title of its page. */
export async function lookUpOrigin({ settings }: NodeHandle, url: string): Promise<{ name: string; key?: string }> {
  if (!isPlainOrigin(url)) throw new HinadError(msg('origin-unusable', { origin: showOrigin(url) }));
  const [access, fetcher] = [accessTo(url, settings), new Fetcher(settings.network, settings.node.url)];
  const card = await cardOfOrigin(url, access, fetcher);
  return card ?? { name: displayName((await linksIn(await fetcher.read(access))).title) };
}

/**
 * Trusts an origin under its key where that can be had, and else only as one peer brings it: `via`, or by default the
 * one that brings most. A key that signed none of the blocks is refused, since they may be forged.
 */
export async function allowNarrowly(node: NodeHandle, origin: OriginSeen, via?: string) {
  const [{ settings }, { url, signatures }] = [node, origin];
  if (failsPinnedKey(origin)) throw new HinadError(msg('fails-pinned-key'));
  let remarks: Message[] = [];
  // A key would admit no block that has lost its signature on the way.
  if (signatures.signed && isPlainOrigin(url)) {
    const fetcher = new Fetcher(settings.network, settings.node.url);
    const card = await cardOfOrigin(url, accessTo(url, settings), fetcher).catch((error) => {
      ignoreFault(error);
      remarks = [msg('key-not-had', { reason: error.text })];
    });
    if (card) return addRule(node, 'allow', { url, key: card.key }, { isKeyFetched: true });
  }
  const added = await addRule(node, 'allow', { url, via: [via ?? busiestPeer(origin)] });
  return { ...added, warnings: [...remarks, ...added.warnings] };
}
