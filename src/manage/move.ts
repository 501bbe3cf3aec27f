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
  /** The key to change. `check` is the address that a page is checked at. */
  key?: 'url' | 'check';
  /** What to do with credentials if the origin changes. If it is not set, such a move is refused. */
  credentials?: 'keep' | 'drop';
}

/** The keys to set for a move. It throws if the move is not allowed. */
export async function keysOfMove(
  { settings, isRemote }: NodeHandle,
  { source, written }: SourceItem,
  move: Move,
  others: Source[],
): Promise<Values> {
  const { key = 'url', credentials } = move;
  const to = isRemote ? webAddress(move.to) : move.to;
  const [target, address] = [accessOf(expandFeedScheme(to), '.'), hideCredentials(to)];
  if (!target) throw new UsageError(msg('not-path-or-address', { address }));
  if (!looksLikeUrl(to) && !existsSync(to)) throw new UsageError(msg('no-such-file', { path: to }));
  if (to === written[key]) throw new UsageError(msg('same-address', { source: source.label }));
  const isAtTarget = sameAddress(to, settings);
  if (key === 'url' && others.some(({ kind, id }) => kind === source.kind && isAtTarget(addressInId(id))))
    throw new UsageError(msg('address-taken', { address, file: settings.file }));

  const newAddress = looksLikeUrl(to) ? to : relativeToSettings(fileURLToPath(target.location), settings.file);
  const keys = { [key]: newAddress, ...(await originToKeep(source, settings)) };
  // A page's credentials go only to the address that is checked, which this move does not change.
  if (key === 'url' && written.check) return keys;
  if (credentials === 'drop') return { ...keys, ...withoutCredentials(written) };
  // A remote client may not keep credentials, or it could read them by moving the source to its own server.
  const keepsCredentials = credentials === 'keep' && !isRemote;
  const isOtherOrigin = new URL(target.location).origin !== new URL(source.location).origin;
  if (isOtherOrigin && hasCredentials(source) && !keepsCredentials)
    throw new UsageError(
      isRemote ? msg('credentials-stay') : msg('credentials-flag', { source: source.label, address }),
    );
  return { ...keys, [key]: withCredentialsOf(String(written[key]), newAddress) };
}

/**
 * LIRS and hina.txt records get the folder of their file as their origin, and trust rules name that. So a peer with
 * such records keeps its old folder as `origin`, or the rules would stop matching.
 */
async function originToKeep(source: Source, settings: Settings): Promise<Values> {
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

/** Copies the user name and password from the old address, unless the new one has its own. */
function withCredentialsOf(old: string, address: string): string {
  if (!isWebUrl(old) || !isWebUrl(address) || hideCredentials(address) !== address) return address;
  return address.replace('//', () => /\/\/[^/?#]*@/.exec(old)?.[0] ?? '//');
}

/**
 * Copies the stored data of each source whose id has changed, and returns the pairs of old and new ids. If the new
 * address was followed before and still has data, it throws rather than overwrite that.
 */
export async function copyHistory(store: Store, before: readonly Source[], newIds: readonly (string | undefined)[]) {
  const dataOf = async (id: string) => (await store.load(id))?.stored;
  const pairs = before.map(({ id }, index) => [id, newIds[index] ?? id] as const).filter(([from, to]) => from !== to);
  const copies: typeof pairs = [];
  for (const [from, to] of pairs) {
    const [moving, present] = [await dataOf(from), await dataOf(to)];
    const isVacated = pairs.some(([id]) => id === to);
    // Equal data is only the copy that an interrupted move has left.
    if (moving && present && !isDeepStrictEqual(moving, present) && !isVacated)
      throw new Mistakes([inField('url', msg('own-history', { address: shellWord(addressInId(to)) }))]);
    // An empty source is copied too, so that it does not inherit the data of the one that had its new id.
    if (moving || (present && isVacated)) copies.push([from, to]);
  }
  await store.copy(copies);
  return copies;
}

/** Deletes the data under the old ids once the node has stopped using them. Otherwise it would block a move back. */
export async function dropOriginals({ settings, applyEdits }: NodeHandle, copies: (readonly [string, string])[]) {
  await applyEdits();
  // An old id may be in use again, for example by a second source with the same address.
  const { written } = loadSettings(settings.file);
  await withStore(settings.data, (store) => store.dropCopied(copies.filter(([from]) => !written.has(from))));
}
