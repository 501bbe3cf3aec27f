import { folderOrigin, isWebUrl } from '../../formats/location.js';
import type { Imported } from './imported.js';

type Entry = Record<string, unknown>;

const isMapping = (item: unknown): item is Entry => typeof item === 'object' && item !== null && !Array.isArray(item);
const textOf = (value: unknown) => (value === undefined || value === null ? undefined : String(value));
const wordsOf = (value: unknown) =>
  [value ?? []]
    .flat()
    .flatMap((item) => String(item).split(/[\s,]+/))
    .filter(Boolean);

/** In each list, a mapping with no `URI` sets the defaults for its siblings and for the lists among them. */
export function importSamidare(list: unknown[], label: string, into: Imported, inherited: Entry = {}): void {
  const defaults: Entry = Object.assign({}, inherited, ...list.filter((item) => isMapping(item) && !('URI' in item)));
  for (const item of list) {
    if (Array.isArray(item)) importSamidare(item, label, into, defaults);
    else if (typeof item === 'string') importEntry({ ...defaults, URI: item }, label, into);
    else if (isMapping(item) && 'URI' in item) importEntry({ ...defaults, ...item }, label, into);
  }
}

function importEntry(entry: Entry, label: string, into: Imported): void {
  const { URI, LinkURI, Title, Author, IgnoreClass, IgnoreID, MinimumInterval, DefaultCharset, UpdateInfo, ...rest } =
    entry;
  const [url = '', ...mirrors] = [URI].flat().map(textOf);
  const [place, link, title] = [`${label} (${url})`, textOf(LinkURI), textOf(Title)];
  const shared = { place, schedule: scheduleOf(textOf(MinimumInterval)), charset: textOf(DefaultCharset) };
  into.loseKeys(place, rest);
  if (mirrors.length > 0) into.lose(place, 'only the first of several URIs is checked');

  if (/^lirs$/i.test(textOf(UpdateInfo) ?? '')) {
    const name = title ?? (isWebUrl(url) ? new URL(url).host : 'lirs');
    into.addPeer({ url, name, ...shared }, link ?? (isWebUrl(url) ? `${folderOrigin(url)}*` : undefined));
    return;
  }
  if (UpdateInfo !== undefined)
    into.lose(place, `UpdateInfo: ${UpdateInfo} has no equivalent, so the page is checked itself`);
  const ignore = [...wordsOf(IgnoreClass).map((name) => `.${name}`), ...wordsOf(IgnoreID).map((id) => `#${id}`)];
  into.pages.push({
    url: link ?? url,
    check: link && url,
    title,
    author: textOf(Author),
    ignore: ignore.length > 0 ? ignore : undefined,
    ...shared,
  });
  into.settings.antenna = { show: 'followed' };
}

/** Seconds, or a number and a unit in words. */
function scheduleOf(interval: string | undefined): string | undefined {
  return interval
    ?.trim()
    .replace(/^\d+$/, '$&s')
    .replace(/(\d)\s*([smhdw])(?:ec|in|our|ay|eek)[a-z]*/gi, '$1$2');
}
