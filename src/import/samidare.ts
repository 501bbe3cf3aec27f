import { escapeRegExp, toText } from '../base/text.js';
import { parseDuration } from '../base/units.js';
import { hideCredentials, isWebUrl } from '../base/url.js';
import { folderOrigin } from '../model/access.js';
import { AUTO } from '../model/schedule.js';
import type { Imported } from './imported.js';
import { toJsPattern } from './pattern.js';

type Entry = Record<string, unknown>;

const isMapping = (item: unknown): item is Entry => typeof item === 'object' && item !== null && !Array.isArray(item);
const optionalText = (value: unknown) => (value === undefined || value === null ? undefined : toText(value));
const namesIn = (value: unknown) =>
  [value ?? []]
    .flat()
    .flatMap((item) => toText(item).split(/[\s,]+/))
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
  const { URI, LinkURI, Title, Author, UpdateInfo, MinimumInterval, MaximumInterval, ...others } = entry;
  const { ForceCharset, DefaultCharset, UserAgent, Header, Timeout, ...rules } = others;
  const { IgnoreClass, IgnoreID, IgnoreElement, IgnoreText, ...rest } = rules;
  const [url = '', ...mirrors] = [URI].flat().map(optionalText);
  const [place, link, title] = [`${label} (${hideCredentials(url)})`, optionalText(LinkURI), optionalText(Title)];
  const lose = (what: string) => into.lose(place, what);
  const [shortest, longest] = [MinimumInterval, MaximumInterval].map(durationOf);
  const shared = {
    place,
    charset: optionalText(ForceCharset ?? DefaultCharset),
    headers: headersOf(Header, optionalText(UserAgent), lose),
    timeout: durationOf(Timeout),
  };
  into.loseKeys({ place }, rest);
  if (mirrors.length > 0) lose('only the first of several URIs is checked');

  if (/^lirs$/i.test(optionalText(UpdateInfo) ?? '')) {
    const name = title ?? (isWebUrl(url) ? new URL(url).host : 'lirs');
    const origin = link ?? (isWebUrl(url) ? `${folderOrigin(url)}*` : undefined);
    into.addPeer({ url, name, schedule: shortest, ...shared }, origin);
    return;
  }
  if (UpdateInfo !== undefined)
    lose(`UpdateInfo: ${toText(UpdateInfo)} has no equivalent, so the page is checked itself`);
  const ignore = [
    ...namesIn(IgnoreClass).map((name) => (isIdentifier(name) ? `.${name}` : `[class~=${JSON.stringify(name)}]`)),
    ...namesIn(IgnoreID).map((id) => (isIdentifier(id) ? `#${id}` : `[id=${JSON.stringify(id)}]`)),
    ...namesIn(IgnoreElement),
  ];
  const ignoreText = [IgnoreText ?? []].flat().map((pattern) => patternOf(toText(pattern)));
  into.pages.push({
    url: link ?? url,
    check: link && url,
    title,
    author: optionalText(Author),
    ignore: ignore.length > 0 ? ignore : undefined,
    ignoreText: ignoreText.length > 0 ? ignoreText : undefined,
    schedule: scheduleOf(shortest, longest, lose),
    ...shared,
  });
  into.settings.antenna = { show: 'followed' };
  into.alias('latest.html', 'index.html');
  into.alias('sites.lirs.gz', 'antenna.lirs.gz');
}

const isIdentifier = (name: string) => /^[a-z_][\w-]*$/i.test(name);

/** The text is a pattern in Ruby's form `/pattern/flags`, or else is matched literally. */
function patternOf(text: string): string {
  const pattern = /^\/(.+)\/[imxneus]*$/s.exec(text)?.[1];
  return pattern === undefined ? escapeRegExp(text) : toJsPattern(pattern);
}

/** `Header` is a mapping, or lines of `Name: value`. */
function headersOf(written: unknown, agent: string | undefined, lose: (what: string) => void) {
  const pairs = [written ?? []].flat().flatMap((item): unknown[][] => {
    if (isMapping(item)) return Object.entries(item);
    const lines = toText(item).trim().split('\n');
    if (lines.every((line) => line.includes(':'))) return lines.map((line) => line.split(/:(.*)/));
    lose('a Header that is not `Name: value` is left out');
    return [];
  });
  const all = [...(agent ? [['User-Agent', agent]] : []), ...pairs];
  return all.length > 0 ? Object.fromEntries(all.map((pair) => pair.map((part) => toText(part).trim()))) : undefined;
}

/** samidare writes a duration as seconds, or with a unit in words, such as `2hour`. */
function durationOf(value: unknown): string | undefined {
  return optionalText(value)
    ?.trim()
    .replace(/^\d+(\.\d+)?$/, '$&s')
    .replace(/(\d)\s*([smhdw])(?:ec|in|our|ay|eek)[a-z]*/gi, '$1$2');
}

/** samidare checks a quiet page less often, within two bounds. If the bounds meet, the interval is fixed. */
function scheduleOf(shortest: string | undefined, longest: string | undefined, lose: (what: string) => void): string {
  const upper = longest ?? '1d';
  if ((parseDuration(shortest ?? '5m') ?? 0) >= (parseDuration(upper) ?? Number.POSITIVE_INFINITY)) return upper;
  if (shortest ?? longest) lose('schedule: auto has bounds of its own in place of MinimumInterval and MaximumInterval');
  return AUTO;
}
