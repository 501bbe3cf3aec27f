import type { Settings } from '../model/settings.js';
import { addressInId } from '../model/source-id.js';
import { askNode } from '../node/requests.js';
import { Store } from '../store/store.js';
import { sameAmong } from './stored-sources.js';

/** Deletes all that is stored of the sources at an address, and returns their ids. */
export async function forgetSource(settings: Settings, address: string): Promise<string[]> {
  const visitor = await Store.visit(settings.data);
  const stored = visitor.ids();
  visitor.close();
  const matches = sameAmong(address, [...stored, ...settings.sources.map(({ id }) => id)].map(addressInId), settings);
  const ids = stored.filter((id) => matches(addressInId(id)));
  if (ids.length > 0) await askNode(settings.data, { action: 'forget', ids }, (store) => store.forget(ids));
  return ids;
}
