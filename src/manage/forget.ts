import type { Settings } from '../model/settings.js';
import { addressInId, publicIdOf } from '../model/source-id.js';
import { withStore } from '../node/inspect.js';
import { sameAmong, sourcesAt, sourcesNamed } from './choose.js';
import { askNode } from './requests.js';

/** Deletes all that is stored of the sources that `choice` names, even removed ones, and returns their ids. */
export async function forgetSource(settings: Settings, choice: string): Promise<string[]> {
  const stored = await withStore(settings.data, (store) => store.ids());
  const matches = sameAmong(choice, [...stored, ...settings.sources.map(({ id }) => id)].map(addressInId), settings);
  const isAtAddress = (id: string) => matches(addressInId(id)) || publicIdOf(id) === choice;
  // The address of a removed source goes before a peer's title.
  const named = (stored.some(isAtAddress) ? sourcesAt : sourcesNamed)(choice, settings);
  const ids = stored.filter((id) => isAtAddress(id) || named.some((source) => source.id === id));
  if (ids.length > 0) await askNode(settings.data, { action: 'forget', ids }, (store) => store.forget(ids));
  return ids;
}
