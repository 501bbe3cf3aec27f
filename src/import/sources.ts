// Adding imported sources to the settings, so that no site is there twice.
import type { Document } from 'yaml';
import { HinadError } from '../base/errors.js';
import { quote } from '../base/text.js';
import { hideCredentials, resolveUrl } from '../base/url.js';
import { resolveSettings } from '../config/settings.js';
import { type SourceList, validateSource } from '../config/validate-source.js';
import type { WrittenSettings } from '../config/written.js';
import { appendToList } from '../config/yaml/edit.js';
import { SourceItem } from '../config/yaml/source-item.js';
import { msg } from '../i18n/message.js';
import { isInFolder, joinFolders } from '../model/folder.js';
import type { Values, WrittenSource } from '../model/source-keys.js';
import { urlKey } from '../relay/page-key.js';
import type { Imported } from './imported.js';

const LISTS = ['peers', 'pages', 'feeds'] as const;

/** The new sources of each kind, and how many the settings had already. */
export type Counts = Record<SourceList | 'known', number>;
export type OnProgress = (done: number, total: number) => void;

/** A source that the settings have, or are about to get. */
interface Held {
  list: SourceList;
  keys: Values & { url: string };
  /** Its place among all the sources that the settings had. A new one has none. */
  index?: number;
  /** The keys that the import adds to one that the settings had. */
  gained?: Values;
}

/** An export may have a site under http and its feed's link under https. */
const siteKey = (url: string) => urlKey(url).replace(/^https?:/, '');

function sitesOf({ list, keys: { url, link } }: Held): string[] {
  if (list !== 'feeds') return list === 'pages' ? [url] : [];
  // A feed that names no site most likely lies in its site's folder.
  return [url, typeof link === 'string' ? link : (resolveUrl('.', url) ?? url)];
}

export function mergeSources(document: Document, imported: Imported, onProgress: OnProgress = () => {}) {
  const [all, byAddress, bySite] = [[] as Held[], new Map<string, Held>(), new Map<string, Held>()];
  const hold = (held: Held) => {
    all.push(held);
    byAddress.set(held.list + urlKey(held.keys.url), held);
    for (const site of sitesOf(held).map(siteKey)) if (!bySite.has(site)) bySite.set(site, held);
  };
  const written: WrittenSettings = document.toJS();
  for (const list of LISTS)
    for (const item of written[list] ?? [])
      hold({ list, keys: typeof item === 'string' ? { url: item } : item, index: all.length });

  // Within one list, a page and a feed of one site are both meant. A site that was followed before is left as it is.
  const before = new Map(all.flatMap((held) => (held.list === 'peers' ? [] : [[siteKey(held.keys.url), held]])));
  const standingFor = ({ list, keys: { url, link } }: Held) => {
    if (list === 'feeds') return typeof link === 'string' ? before.get(siteKey(link)) : undefined;
    return list === 'pages' ? [before.get(siteKey(url))].find((held) => held?.list === 'feeds') : undefined;
  };

  const peerNames = new Set(all.flatMap(({ list, keys }) => (list === 'peers' ? String(keys.name ?? '') : [])));
  const [followedPeers, known] = [new Set<string>(), new Set<Held>()];
  const offers = [...LISTS, 'records' as const].flatMap((from) => imported[from].map((offer) => ({ from, offer })));
  for (const [done, { from, offer }] of offers.entries()) {
    onProgress(done, offers.length);
    const [list, { place, ...foreign }] = [from === 'records' ? 'pages' : from, offer] as const;
    const filed: WrittenSource = { ...foreign, folder: joinFolders(imported.folder, foreign.folder?.toString()) };
    const keys = validateSource(list, filed, (fault) => imported.lose(place, fault));
    if (!keys) continue;
    const same = from === 'records' ? bySite.get(siteKey(keys.url)) : byAddress.get(list + urlKey(keys.url));
    const twin = same ?? standingFor({ list, keys });
    if (!same && twin?.list === 'pages')
      imported.lose(place, msg('feed-of-page', { address: quote(hideCredentials(keys.url)) }));
    if (list === 'peers') {
      const name = String(keys.name);
      if (!twin && peerNames.has(name)) {
        imported.lose(place, `another peer has the name ${quote(name)}, so the source is left out`);
        continue;
      }
      followedPeers.add(name);
    }
    if (!twin) hold({ list, keys });
    else {
      if (twin.index !== undefined) known.add(twin);
      const [own, wanted] = [twin.keys.folder?.toString(), keys.folder?.toString()];
      if (own && wanted && !isInFolder(own, wanted))
        imported.lose(
          place,
          msg('in-two-folders', { address: quote(hideCredentials(keys.url)), folder: quote(wanted) }),
        );
      complete(twin, keys);
    }
  }

  onProgress(offers.length, offers.length);
  writeGains(document, all, imported);
  const counts: Counts = { peers: 0, pages: 0, feeds: 0, known: known.size };
  for (const list of LISTS) {
    const fresh = all.filter((held) => held.list === list && held.index === undefined).map(({ keys }) => keys);
    appendToList(document, list, fresh);
    counts[list] = fresh.length;
  }
  return { counts, followedPeers };
}

/** A source gets what it lacks from another mention of its site. One that the operator has gets no captions. */
function complete(held: Held, from: Values): void {
  const { list, keys, index } = held;
  const captions = list === 'pages' ? ['title', 'author', 'keywords'] : keys.name === undefined ? ['title'] : [];
  for (const name of ['folder', 'modified', ...(index === undefined ? captions : [])]) {
    if (from[name] === undefined || keys[name] !== undefined) continue;
    keys[name] = from[name];
    if (index !== undefined) held.gained = { ...held.gained, [name]: from[name] };
  }
}

function writeGains(document: Document, all: readonly Held[], imported: Imported): void {
  let items: SourceItem[] | undefined;
  for (const { index = 0, gained } of all) {
    try {
      if (!gained) continue;
      items ??= SourceItem.all(document, resolveSettings(document.toJS(), 'hinad.yaml'));
      for (const [name, value] of Object.entries(gained)) items[index]?.set(name, value);
    } catch (error) {
      if (!(error instanceof HinadError)) throw error;
      imported.lose('the settings', error.text);
    }
  }
}
