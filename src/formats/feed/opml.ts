import { decodeHTMLStrict } from 'entities/decode';
import { escapeHtml, oneLine, quote } from '../../base/text.js';
import { msg } from '../../i18n/message.js';
import { decodeMarkup } from '../html/parse.js';
import { Faults } from './faults.js';
import { limitFolder } from './folder.js';
import type { Subscription } from './types.js';
import { cutOffError, decodeCharacterData, XmlScanner } from './xml/scanner.js';

/** Reads an OPML list. Nested folders are joined with slashes, and addresses are returned unresolved. */
export function readOpml(bytes: Buffer, contentType?: string) {
  const decoded = decodeMarkup(bytes, contentType);
  const faults = new Faults(decoded);
  const { problems, doubts } = faults;
  const subscriptions: Subscription[] = [];
  /** The names of outlines that are neither sites nor folders. */
  const skipped: string[] = [];
  const scanner = new XmlScanner(decoded.text, /^opml$/i, faults);
  /** This stack has, for each open outline, the folder that its children belong to. */
  const folders: (string | undefined)[] = [];
  /** This is the latest outline for as long as it has neither an address nor a child outline. */
  let emptyOutline: { name?: string; offset: number } | undefined;
  let [title, isInTitle, isComplete] = ['', false, false];

  const skipIfEmpty = () => {
    if (!emptyOutline) return;
    skipped.push(emptyOutline.name ?? 'an outline with no name');
    const doubt = emptyOutline.name ? msg('bare-outline', { name: quote(emptyOutline.name) }) : msg('nameless-outline');
    faults.doubt(emptyOutline.offset, 'warning', doubt);
    emptyOutline = undefined;
  };
  for (let token = scanner.next('title'); token; token = scanner.next('title')) {
    if (token.kind === 'text') {
      if (isInTitle) title += token.xml;
      continue;
    }
    isInTitle = token.kind === 'start' && token.name === 'title' && !token.isEmpty && !title;
    const ends = token.kind === 'end' || token.isEmpty;
    if (token.name === 'body' || token.name === 'opml') isComplete = ends;
    if (token.name !== 'outline') continue;
    if (token.kind === 'start') {
      const [{ url, name, link }, folder] = [fieldsOf(token.attributes), folders.at(-1)];
      if (url) subscriptions.push({ url, name, link, folder });
      else if (link) subscriptions.push({ url: link, isPage: true, name: name === link ? undefined : name, folder });
      emptyOutline = url || link ? undefined : { name, offset: scanner.offset };
      folders.push(name && !url ? limitFolder(folder ? `${folder}/${name}` : name) : folder);
    }
    if (!ends) continue;
    skipIfEmpty();
    folders.pop();
  }
  // A cut-off list is refused, since a node that follows it would unsubscribe from the missing part.
  if (!isComplete) throw cutOffError();
  skipIfEmpty();
  return {
    charset: decoded.charset,
    subscriptions,
    skipped,
    problems,
    doubts,
    title: oneLine(decodeCharacterData(title)) || undefined,
  };
}

/** Values are unescaped a second time, since many programs escape them twice. */
function fieldsOf(attributes: Map<string, string>): Partial<Subscription> {
  const address = (key: string) =>
    attributes
      .get(key)
      ?.trim()
      .replace(/&(?:amp;|#0*38;)+/g, '&') || undefined;
  const label = attributes.get('title')?.trim() || attributes.get('text') || '';
  const [type, url] = [attributes.get('type')?.trim() ?? '', address('url')];
  // A link to another OPML file includes that file's outlines, so it is not a page to follow.
  const isLink = /^(link)?$/i.test(type) && !/\.opml$/i.test(url ?? '');
  return {
    url: address('xmlurl') ?? (/^(rss|atom)$/i.test(type) ? url : undefined),
    name: oneLine(decodeHTMLStrict(label)) || undefined,
    link: address('htmlurl') ?? (isLink ? url : undefined),
  };
}

/** A folder's sites and the folders in it, by their names. */
type Level = (Subscription | [name: string, inside: Level])[];

/** Yields the list line by line, since building thousands of outlines in one call would block the event loop. */
export function* writeOpml(title: string, subscriptions: readonly Subscription[]): Generator<string> {
  const top: Level = [];
  const levels = new Map<string, Level>();
  for (const subscription of subscriptions) {
    let [level, path] = [top, ''];
    for (const name of subscription.folder?.split('/').filter(Boolean) ?? []) {
      path += `/${name}`;
      const inside = levels.get(path) ?? [];
      if (!levels.has(path)) level.push([name, inside]);
      levels.set(path, inside);
      level = inside;
    }
    level.push(subscription);
  }
  yield `<?xml version="1.0" encoding="utf-8"?>\n<opml version="2.0">\n  <head>\n    <title>${asXml(title)}</title>\n  </head>\n  <body>\n`;
  yield* outlinesOf(top, '    ');
  yield '  </body>\n</opml>\n';
}

/** `oneLine` takes out the characters that XML cannot hold. */
const asXml = (text: string) => escapeHtml(oneLine(text));

function* outlinesOf(level: Level, indent: string): Generator<string> {
  for (const item of level) {
    if (Array.isArray(item)) {
      yield `${indent}<outline text="${asXml(item[0])}">\n`;
      yield* outlinesOf(item[1], `${indent}  `);
      yield `${indent}</outline>\n`;
      continue;
    }
    const { url, isPage, name = url, link } = item;
    // Some programs read the address of a page from `url`, and others from `htmlUrl`.
    const site = isPage ? { type: 'link', url, htmlUrl: url } : { type: 'rss', xmlUrl: url, htmlUrl: link };
    const attributes = Object.entries({ text: name, title: name, ...site });
    yield `${indent}<outline${attributes.map(([key, value]) => (value ? ` ${key}="${asXml(value)}"` : '')).join('')}/>\n`;
  }
}
