import { existsSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { UsageError } from '../base/errors.js';
import { shellWord } from '../base/text.js';
import { hideCredentials, isLocal, isWebUrl, looksLikeUrl } from '../base/url.js';
import { editSettings } from '../config/edit-settings.js';
import { resolveSettings } from '../config/settings.js';
import { SourceItem } from '../config/source-items.js';
import { accessOf, expandFeedScheme, folderOrigin } from '../model/access.js';
import { hasCredentials, mayBeCredential } from '../model/credentials.js';
import type { Settings } from '../model/settings.js';
import { addressInId } from '../model/source-id.js';
import { inspect } from '../node/inspect.js';
import type { Setup } from '../node/setup.js';
import type { SourceState } from '../node/source-state.js';
import type { Store } from '../store/store.js';
import { notInSettings, sameAddress, sameAmong } from './stored-sources.js';

export interface Move {
  from: string;
  to: string;
  /** What becomes of credentials if the origin changes. Without it, such a move is refused. */
  credentials?: 'keep' | 'drop';
}

/**
 * Changes a source's address, or the address that a page is checked at. Its data is copied to its new id before the
 * settings change, so a running node finds it there, and a move that is cut off loses nothing.
 */
export function moveSource(setup: Setup, move: Move): Promise<void> {
  const { file } = setup.settings;
  return inspect(setup, (_, states, store) =>
    editSettings(file, async (document) => {
      const before = resolveSettings(document.toJS(), file);
      const items = SourceItem.all(document, before);
      for (const [item, key] of itemsToMove(items, before, move)) {
        pinOrigin(item, states);
        setAddress(item, key, before, move);
      }
      const after = resolveSettings(document.toJS(), file).sources;
      for (const [index, item] of items.entries()) item.keepName(item.source, after[index]);
      const pairs = items
        .map(({ source }, index) => [source.id, after[index]?.id ?? source.id] as const)
        .filter(([oldId, newId]) => oldId !== newId);
      await store.copy(await withoutLoss(pairs, store, move));
    }),
  );
}

/** The new address may have been followed before, as when a typo is undone. What is kept of it is never overwritten. */
async function withoutLoss(pairs: (readonly [string, string])[], store: Store, { to }: Move) {
  const hasData = async (id: string) => (await store.load(id))?.stored !== undefined;
  const copies: typeof pairs = [];
  for (const [oldId, newId] of pairs) {
    if (!(await hasData(oldId))) continue;
    if ((await hasData(newId)) && !pairs.some(([id]) => id === newId)) {
      const address = shellWord(hideCredentials(to));
      throw new UsageError(
        `${address} has a stored history of its own. Nothing was changed. To go back to that history, write the address in the settings by hand. To replace it, first run: hinad forget ${address}`,
      );
    }
    copies.push([oldId, newId]);
  }
  return copies;
}

function itemsToMove(items: SourceItem[], settings: Settings, { from, to }: Move) {
  const addresses = items.flatMap(({ source }) => [addressInId(source.id), source.location]);
  const [isOld, isNew] = [sameAmong(from, addresses, settings), sameAddress(to, settings)];
  const byUrl = items.filter(({ source }) => isOld(addressInId(source.id)));
  const byCheck = items.filter(({ source }) => source.kind === 'page' && isOld(source.location));
  if (byUrl.length + byCheck.length === 0) throw notInSettings(from, settings);
  const isTaken = (item: SourceItem) =>
    !byUrl.includes(item) &&
    byUrl.some(({ source }) => source.kind === item.source.kind) &&
    isNew(addressInId(item.source.id));
  if (items.some(isTaken)) throw new UsageError(`${hideCredentials(to)} is already in ${settings.file}`);
  return byUrl.length > 0
    ? byUrl.map((item) => [item, 'url'] as const)
    : byCheck.map((item) => [item, 'check'] as const);
}

/** Records that name no origin get their file's folder, and trust rules name that. */
function pinOrigin(item: SourceItem, states: SourceState[]): void {
  const { source } = item;
  if (source.kind !== 'peer' || source.origin || isLocal(source.location)) return;
  const url = folderOrigin(source.location);
  const blocks = [...(states.find((state) => state.source.id === source.id)?.latest?.content.blocks ?? [])];
  if (blocks.some(({ origin }) => origin?.url === url && ['LIRS', 'hina.txt'].includes(origin.agent)))
    item.set('origin', url);
}

function setAddress(item: SourceItem, key: 'url' | 'check', { file }: Settings, { to, credentials }: Move): void {
  const target = accessOf(expandFeedScheme(to), '.');
  if (!target) throw new UsageError(`${hideCredentials(to)} is neither a path nor an http or https address`);
  if (!looksLikeUrl(to) && !existsSync(to))
    throw new UsageError(`there is no file ${to}; a web address starts with http:// or https://`);
  const { written, source } = item;
  if (to === written[key]) throw new UsageError(`${source.label} has that address already`);
  let address = looksLikeUrl(to) ? to : relative(dirname(resolve(file)), fileURLToPath(target.location));
  // A page's credentials are for the address that is checked.
  if (key === 'check' || !written.check) {
    const isSameOrigin = new URL(target.location).origin === new URL(source.location).origin;
    if (hasCredentials(source) && !isSameOrigin && !credentials) {
      throw new UsageError(
        `${source.label} has credentials, and ${hideCredentials(to)} is another origin. Nothing was changed. Add --keep-credentials to send them there, or --drop-credentials to remove them.`,
      );
    }
    if (credentials === 'drop') dropCredentials(item);
    else address = withUserOf(written[key] ?? '', address);
  }
  item.set(key, address);
}

function dropCredentials(item: SourceItem): void {
  const headers = Object.entries(item.written.headers ?? {}).filter(([name]) => !mayBeCredential(name));
  item.delete('auth');
  if (headers.length > 0) item.set('headers', Object.fromEntries(headers));
  else item.delete('headers');
  const left = item.written;
  if (left.auth || hasCredentials({ headers: left.headers ?? {} }))
    throw new UsageError(`the credentials of ${item.source.label} come from a YAML merge key, so edit it by hand`);
}

function withUserOf(old: string, address: string): string {
  if (!isWebUrl(old) || !isWebUrl(address) || hideCredentials(address) !== address) return address;
  return address.replace('//', () => /\/\/[^/?#]*@/.exec(old)?.[0] ?? '//');
}
