// Adds imported sources to the settings, so that no site is there twice.
import type { Document } from 'yaml';
import { HinadError } from '../base/errors.js';
import { lazy } from '../base/lazy.js';
import { quote } from '../base/text.js';
import { hideCredentials, resolveUrl } from '../base/url.js';
import { resolveSettings } from '../config/settings.js';
import { type SourceList, validateSource } from '../config/validate-source.js';
import { asMapping, type WrittenSettings } from '../config/written.js';
import { appendToList } from '../config/yaml/edit.js';
import { SourceItem } from '../config/yaml/source-item.js';
import { msg } from '../i18n/message.js';
import { isInFolder, joinFolders } from '../model/folder.js';
import type { Values, WrittenSource } from '../model/source-keys.js';
import { urlKey } from '../relay/page-key.js';
import type { Imported } from './imported.js';

const LISTS = ['peers', 'pages', 'feeds'] as const;

/** How many sources of each kind are new, and how many the settings had already. */
export type Counts = Record<SourceList | 'known', number>;
export type OnProgress = (done: number, total: number) => void;

/** A source that the settings have, or are about to get. */
interface Item {
  list: SourceList;
  keys: Values & { url: string };
  /** Its position among the sources that the settings had. A new source has none. */
  index?: number;
  /** The keys that the import adds to a source that the settings had. */
  addedKeys?: Values;
}

/** The scheme is ignored, since an export may have a site under http and its feed's link under https. */
const siteKey = (url: string) => urlKey(url).replace(/^https?:/, '');

function sitesOf({ list, keys: { url, link } }: Item): string[] {
  if (list !== 'feeds') return list === 'pages' ? [url] : [];
  // A feed that names no site most likely lies in its site's folder.
  return [url, typeof link === 'string' ? link : (resolveUrl('.', url) ?? url)];
}

export function mergeSources(document: Document, imported: Imported, onProgress: OnProgress = () => {}) {
  const [items, byAddress, bySite] = [[] as Item[], new Map<string, Item>(), new Map<string, Item>()];
  const add = (item: Item) => {
    items.push(item);
    byAddress.set(item.list + urlKey(item.keys.url), item);
    for (const site of sitesOf(item).map(siteKey)) if (!bySite.has(site)) bySite.set(site, item);
  };
  const written: WrittenSettings = document.toJS();
  for (const list of LISTS)
    for (const source of written[list] ?? []) add({ list, keys: asMapping(source), index: items.length });

  // An import may bring both a site's page and its feed. But a site that is followed already gets no second source.
  const followed = new Map(items.flatMap((item) => (item.list === 'peers' ? [] : [[siteKey(item.keys.url), item]])));
  const followedOtherwise = ({ list, keys: { url, link } }: Item) => {
    if (list === 'feeds') return typeof link === 'string' ? followed.get(siteKey(link)) : undefined;
    const other = followed.get(siteKey(url));
    return list === 'pages' && other?.list === 'feeds' ? other : undefined;
  };

  const peerNames = new Set(items.flatMap(({ list, keys }) => (list === 'peers' ? String(keys.name ?? '') : [])));
  const [followedPeers, known] = [new Set<string>(), new Set<Item>()];
  const incoming = [...LISTS, 'records' as const].flatMap((from) => imported[from].map((source) => ({ from, source })));
  for (const [done, { from, source }] of incoming.entries()) {
    onProgress(done, incoming.length);
    const list = from === 'records' ? 'pages' : from;
    const { place, ...given } = source;
    const inFolder: WrittenSource = { ...given, folder: joinFolders(imported.folder, given.folder?.toString()) };
    const keys = validateSource(list, inFolder, (fault) => imported.lose(place, fault));
    if (!keys) continue;

    const address = quote(hideCredentials(keys.url));
    const same = from === 'records' ? bySite.get(siteKey(keys.url)) : byAddress.get(list + urlKey(keys.url));
    const existing = same ?? followedOtherwise({ list, keys });
    if (!same && existing?.list === 'pages') imported.lose(place, msg('feed-of-page', { address }));
    if (list === 'peers') {
      const name = String(keys.name);
      if (!existing && peerNames.has(name)) {
        imported.lose(place, `another peer has the name ${quote(name)}, so the source is left out`);
        continue;
      }
      followedPeers.add(name);
    }
    if (!existing) {
      add({ list, keys });
      continue;
    }

    if (existing.index !== undefined) known.add(existing);
    const [present, wanted] = [existing.keys.folder?.toString(), keys.folder?.toString()];
    if (present && wanted && !isInFolder(present, wanted))
      imported.lose(place, msg('in-two-folders', { address, folder: quote(wanted) }));
    addMissingKeys(existing, keys);
  }

  onProgress(incoming.length, incoming.length);
  writeAddedKeys(document, items, imported);
  const counts: Counts = { peers: 0, pages: 0, feeds: 0, known: known.size };
  for (const list of LISTS) {
    const fresh = items.filter((item) => item.list === list && item.index === undefined).map(({ keys }) => keys);
    appendToList(document, list, fresh);
    counts[list] = fresh.length;
  }
  return { counts, followedPeers };
}

/** Completes a source from another mention of its site. One that the settings had gets only a folder and a date. */
function addMissingKeys(item: Item, from: Values): void {
  const { list, keys, index } = item;
  const captions = list === 'pages' ? ['title', 'author', 'keywords'] : keys.name === undefined ? ['title'] : [];
  for (const name of ['folder', 'modified', ...(index === undefined ? captions : [])]) {
    if (from[name] === undefined || keys[name] !== undefined) continue;
    keys[name] = from[name];
    if (index !== undefined) item.addedKeys = { ...item.addedKeys, [name]: from[name] };
  }
}

function writeAddedKeys(document: Document, items: readonly Item[], imported: Imported): void {
  const inFile = lazy(() => SourceItem.all(document, resolveSettings(document.toJS(), 'hinad.yaml')));
  for (const { index = 0, addedKeys = {} } of items) {
    try {
      for (const [name, value] of Object.entries(addedKeys)) inFile()[index]?.set(name, value);
    } catch (error) {
      if (!(error instanceof HinadError)) throw error;
      imported.lose('the settings', error.text);
    }
  }
}
