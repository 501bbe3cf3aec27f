import { digestOf } from '../base/digest.js';
import { hideCredentials } from '../base/url.js';
import { accessOf, expandFeedScheme } from './access.js';

/** An id is a kind and an address. If two sources share both, the later one's id also ends in a number. */
export const withoutNumber = (id: string): string => id.replace(/ \d+$/, '');

/** The address in a source's id, as the settings or a list wrote it. */
export const addressInId = (id: string): string => withoutNumber(id).replace(/^\w+:/, '');

/** A source's id in commands, forms and the API. The id itself would put private addresses in a proxy's log. */
export const publicIdOf = (id: string): string => digestOf(id).slice(0, 16);

/** The URL that a written address stands for. Paths start at `folder`. */
export function locationOf(written: string, folder: string): string {
  return accessOf(expandFeedScheme(written), folder)?.location ?? hideCredentials(written);
}
