import type { Settings } from '../model/settings.js';
import { addressInId, publicIdOf } from '../model/source-id.js';
import { withStore } from '../node/inspect.js';
import { sameAmong, sourcesNamed } from './choose.js';
import { askNode } from './requests.js';

/** Deletes all that is stored of the sources at an address, or of the peer with that name, and returns their ids. */
export async function forgetSource(settings: Settings, address: string): Promise<string[]> {
  const stored = await withStore(settings.data, (store) => store.ids());
  const matches = sameAmong(address, [...stored, ...settings.sources.map(({ id }) => id)].map(addressInId), settings);
  const named = new Set(sourcesNamed(address, settings).map(({ id }) => id));
  const ids = stored.filter((id) => named.has(id) || matches(addressInId(id)) || publicIdOf(id) === address);
  if (ids.length > 0) await askNode(settings.data, { action: 'forget', ids }, (store) => store.forget(ids));
  return ids;
}
