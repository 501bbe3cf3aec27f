// Changing, moving and removing the sources in the settings.
import { isDeepStrictEqual } from 'node:util';
import type { Document } from 'yaml';
import { UsageError } from '../base/errors.js';
import { resolveSettings } from '../config/settings.js';
import { claim } from '../config/sources.js';
import { type ListedRule, listRules } from '../config/trust-files.js';
import { SourceItem } from '../config/yaml/source-item.js';
import { type Message, msg } from '../i18n/message.js';
import type { Settings } from '../model/settings.js';
import type { Source } from '../model/source.js';
import { addressInId, withoutNumber } from '../model/source-id.js';
import type { Values } from '../model/source-keys.js';
import { withStore } from '../node/inspect.js';
import { notInSettings } from './choose.js';
import { editSettings } from './edit-file.js';
import type { NodeHandle } from './handle.js';
import { allowedKeys, inField, mistakesOf, refuseIfAny, validateKeys } from './mistakes.js';
import { copyHistory, dropOriginals, keysOfMove, type Move } from './move.js';
import { withoutPassword } from './remote.js';
import { renameInRules } from './trust-lists.js';

export interface Change {
  /** The keys to set. A value of undefined removes its key. */
  keys?: Values | ((written: Values, source: Source) => Values);
  /** The keys as the client last saw them. A key that someone has edited since then is not overwritten. */
  seen?: Values;
  move?: Move;
  /** Mistakes that the client has already found, to be reported with the others. */
  mistakes?: readonly Message[];
}

/** Makes the same change to some sources, puts it in force, and has them checked. On a mistake, nothing changes. */
export async function changeSources(node: NodeHandle, ids: readonly string[], change: Change) {
  const { data, trust } = node.settings;
  const { edits, copies } = await editItems(node, ids, async (chosen, { sources }, sourcesAfter) => {
    const keys: Values[] = [];
    for (const item of chosen) keys.push(await applyChange(node, item, change, sources));
    const after = sourcesAfter();
    const edits = chosen.map(({ source }, index) => ({
      before: source,
      after: after[sources.indexOf(source)] as Source,
      keys: keys[index] ?? {},
    }));
    // A renamed peer's rules must be updated afterwards, so a broken trust list has to stop the edit now.
    if (edits.some(isRenamedPeer)) listRules(trust);
    // The history is copied before the settings are saved, so that an interrupted move loses nothing.
    const newIds = after.map(({ id }) => id);
    return { edits, copies: change.move ? await withStore(data, (store) => copyHistory(store, sources, newIds)) : [] };
  });

  const renamedRules: ListedRule[] = [];
  for (const { before, after } of edits.filter(isRenamedPeer))
    renamedRules.push(...(await renameInRules(trust, before.name, after.name)));
  if (copies.length > 0) await dropOriginals(node, copies);
  const changed = edits.map(({ after }) => after);
  return { edits, renamedRules, ...(await node.applyEdits(changed, change.move ? changed : [])) };
}

const isRenamedPeer = ({ before, after }: Record<'before' | 'after', Source>) =>
  before.kind === 'peer' && before.name !== after.name;

export async function changeSource(node: NodeHandle, source: Source, change: Change) {
  const { edits, checks, renamedRules } = await changeSources(node, [source.id], change);
  return { after: edits[0]?.after ?? source, checks, renamedRules };
}

/** Removes sources from the settings, and returns them with their keys. Their stored data is kept for a time. */
export async function removeSources(node: NodeHandle, ids: readonly string[]) {
  const { removed, copies } = await editItems(node, ids, async (chosen, { sources }, sourcesAfter) => {
    const removed = chosen.map(({ source, written }) => ({ source, written, storedAs: source.id }));
    for (const item of chosen.toReversed()) item.remove();
    const kept = sourcesAfter().map(({ id }) => id);
    // Sources with the same address are numbered in order, so a remaining one may take over the id of a removed one.
    // The removed one's data then moves to an unused id.
    const displaced = removed.filter(({ source }) => kept.includes(source.id));
    if (displaced.length === 0) return { removed, copies: [] };
    return withStore(node.settings.data, async (store) => {
      const taken = new Map([...store.ids(), ...sources.map(({ id }) => id)].map((id) => [id, 1]));
      for (const one of displaced) one.storedAs = claim(withoutNumber(one.source.id), taken, ' ');
      const after = sources.map((source) => removed.find((one) => one.source === source)?.storedAs ?? kept.shift());
      return { removed, copies: await copyHistory(store, sources, after) };
    });
  });

  if (copies.length > 0) await dropOriginals(node, copies);
  return { removed, ...(await node.applyEdits()) };
}

/** Returns the keys that it has set. */
async function applyChange(node: NodeHandle, item: SourceItem, change: Change, all: readonly Source[]) {
  const { source, written } = item;
  const others = all.filter((other) => other !== source);
  const given = typeof change.keys === 'function' ? change.keys(written, source) : (change.keys ?? {});
  const { keys, mistakes } = allowedKeys(node, source.kind, given, source);
  if (change.seen) mistakes.push(...conflictsOf(keys, written, change.seen));
  try {
    if (change.move) Object.assign(keys, { ...(await keysOfMove(node, item, change.move, others)), ...keys });
  } catch (error) {
    mistakes.push(...mistakesOf(error, 'url'));
  }
  refuseIfAny([...(change.mistakes ?? []), ...mistakes, ...validateKeys(source.kind, written, keys, others)]);
  for (const [name, value] of Object.entries(keys)) item.set(name, value);
  return keys;
}

function conflictsOf(keys: Values, written: Values, seen: Values): Message[] {
  return Object.keys(keys)
    .filter((name) => ![seen[name], keys[name]].some((value) => isDeepStrictEqual(value, written[name])))
    .map((name) => {
      const value = withoutPassword([written[name] ?? []].flat().join(', ')) || msg('no-value');
      return inField(name, msg('edited-meanwhile', { value }));
    });
}

/**
 * Edits the items of some sources. `edit` must call `sourcesAfter` once it has changed them, since that also checks
 * that no other source was affected.
 */
function editItems<T>(
  { settings }: NodeHandle,
  ids: readonly string[],
  edit: (chosen: SourceItem[], before: Settings, sourcesAfter: () => Source[]) => T | Promise<T>,
): Promise<T> {
  return editSettings(settings.file, (document, before) => {
    const items = SourceItem.all(document, before);
    const chosen = items.filter(({ source }) => ids.includes(source.id));
    if (chosen.length === 0) throw new UsageError(notInSettings(addressInId(ids[0] ?? ''), settings));
    return edit(chosen, before, () => {
      const kept = items.filter(({ isRemoved }) => !isRemoved);
      const resolve = () => resolveSettings(contentOf(document), settings.file);
      const after = resolve();
      const isChanged = (item: SourceItem, index: number) =>
        !isDeepStrictEqual(before.written.get(item.source.id), after.written.get(after.sources[index]?.id ?? ''));
      if (kept.some((item, index) => !chosen.includes(item) && isChanged(item, index)))
        throw new UsageError(msg('shared-anchor'));
      return keepNames(kept, after.sources) ? resolve().sources : after.sources;
    });
  });
}

/** `toJS` fails only if an edit has removed an anchor that an alias still uses. */
function contentOf(document: Document): unknown {
  try {
    return document.toJS();
  } catch {
    throw new UsageError(msg('shared-anchor'));
  }
}

/**
 * A peer's default name depends on its address and its position in the list, and `via` rules refer to that name. So if
 * an edit would change it as a side effect, the old name is written out. Returns whether any name was written.
 */
function keepNames(items: readonly SourceItem[], after: readonly Source[]): boolean {
  const renamed = items.filter(
    ({ source, isRenamed }, index) => source.kind === 'peer' && !isRenamed && after[index]?.name !== source.name,
  );
  for (const item of renamed) item.set('name', item.source.name);
  return renamed.length > 0;
}
