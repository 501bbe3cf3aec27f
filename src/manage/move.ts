// What a new address does to a source's keys and to its history.

import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { UsageError } from '../base/errors.js';
import { shellWord } from '../base/text.js';
import { hideCredentials, isLocal, isWebUrl, looksLikeUrl } from '../base/url.js';
import { loadSettings } from '../config/settings.js';
import type { SourceItem } from '../config/yaml/source-item.js';
import { msg } from '../i18n/message.js';
import { accessOf, expandFeedScheme, folderOrigin } from '../model/access.js';
import { hasCredentials, mayBeCredential } from '../model/credentials.js';
import type { Settings } from '../model/settings.js';
import type { Source } from '../model/source.js';
import { addressInId } from '../model/source-id.js';
import type { Values } from '../model/source-keys.js';
import { withStore } from '../node/inspect.js';
import { SourceState } from '../node/source-state.js';
import { nodeContextOf } from '../node/source-states.js';
import type { Store } from '../store/store.js';
import { sameAddress } from './choose.js';
import type { NodeHandle } from './handle.js';
import { inField, Mistakes } from './mistakes.js';
import { webAddress } from './remote.js';
import { relativeToSettings } from './typed-address.js';

export interface Move {
  to: string;
  /** `check` moves the address that a page is checked at. */
  key?: 'url' | 'check';
  /** What becomes of credentials if the origin changes. Without it, such a move is refused. */
  credentials?: 'keep' | 'drop';
}

/** The keys to set for a move. It throws what forbids the move. */
export async function keysOfMove(node: NodeHandle, item: SourceItem, move: Move, others: Source[]): Promise<Values> {
  const [{ settings, isRemote }, { source, written }, { key = 'url', credentials }] = [node, item, move];
  const to = isRemote ? webAddress(move.to) : move.to;
  const [target, address] = [accessOf(expandFeedScheme(to), '.'), hideCredentials(to)];
  if (!target) throw new UsageError(msg('not-path-or-address', { address }));
  if (!looksLikeUrl(to) && !existsSync(to)) throw new UsageError(msg('no-such-file', { path: to }));
  if (to === written[key]) throw new UsageError(msg('same-address', { source: source.label }));
  const isAtTarget = sameAddress(to, settings);
  if (key === 'url' && others.some(({ kind, id }) => kind === source.kind && isAtTarget(addressInId(id))))
    throw new UsageError(msg('address-taken', { address, file: settings.file }));

  const place = looksLikeUrl(to) ? to : relativeToSettings(fileURLToPath(target.location), settings.file);
  const keys = { [key]: place, ...(await pinnedOrigin(source, settings)) };
  // A page's credentials are for the address that is checked.
  if (key === 'url' && written.check) return keys;
  if (credentials === 'drop') return { ...keys, ...withoutCredentials(written) };
  // For a remote client, sending them to a host of its choice would be a way to read them.
  const mayTravel = credentials === 'keep' && !isRemote;
  if (hasCredentials(source) && !mayTravel && new URL(target.location).origin !== new URL(source.location).origin)
    throw new UsageError(
      isRemote ? msg('credentials-stay') : msg('credentials-flag', { source: source.label, address }),
    );
  return { ...keys, [key]: withUserOf(String(written[key]), place) };
}

/** Records that name no origin get their file's folder, and trust rules name that. */
async function pinnedOrigin(source: Source, settings: Settings): Promise<Values> {
  if (source.kind !== 'peer' || source.origin || isLocal(source.location)) return {};
  const url = folderOrigin(source.location);
  const { latest } = await withStore(settings.data, (store) =>
    SourceState.restore(source, store, nodeContextOf(settings)),
  );
  const origins = Array.from(latest?.content.blocks ?? [], ({ origin }) => origin);
  return origins.some((origin) => origin?.url === url && ['LIRS', 'hina.txt'].includes(origin.agent))
    ? { origin: url }
    : {};
}

function withoutCredentials(written: Values): Values {
  const harmless = Object.entries(written.headers ?? {}).filter(([name]) => !mayBeCredential(name));
  return { auth: undefined, headers: harmless.length > 0 ? Object.fromEntries(harmless) : undefined };
}

function withUserOf(old: string, address: string): string {
  if (!isWebUrl(old) || !isWebUrl(address) || hideCredentials(address) !== address) return address;
  return address.replace('//', () => /\/\/[^/?#]*@/.exec(old)?.[0] ?? '//');
}

/**
 * Copies the data of each source whose id has changed, and returns each pair of ids.
 * The new address may have been followed before. What is kept of it is never overwritten.
 */
export async function copyHistory(store: Store, before: readonly Source[], newIds: readonly (string | undefined)[]) {
  const dataOf = async (id: string) => (await store.load(id))?.stored;
  const pairs = before.map(({ id }, index) => [id, newIds[index] ?? id] as const).filter(([from, to]) => from !== to);
  const copies: typeof pairs = [];
  for (const [from, to] of pairs) {
    const [moving, present] = [await dataOf(from), await dataOf(to)];
    const isVacated = pairs.some(([id]) => id === to);
    // The same data is a copy that an earlier try has left.
    if (moving && present && !isDeepStrictEqual(moving, present) && !isVacated)
      throw new Mistakes([inField('url', msg('own-history', { address: shellWord(addressInId(to)) }))]);
    // A source with no data must not inherit that of the one which had its id.
    if (moving || (present && isVacated)) copies.push([from, to]);
  }
  await store.copy(copies);
  return copies;
}

/** Ends a move once the node has let go of the old ids. So nothing stands in the way of a move back. */
export async function dropOriginals({ settings, takeUp }: NodeHandle, copies: (readonly [string, string])[]) {
  await takeUp();
  // An old id may be in use again, as by a second source at that address.
  const { written } = loadSettings(settings.file);
  await withStore(settings.data, (store) => store.dropCopied(copies.filter(([from]) => !written.has(from))));
}
