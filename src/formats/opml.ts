import { generateOpml, type Opml, ParseError, parseOpml } from 'feedsmith';
import { describeError, FormatError } from './errors.js';
import { repairXml } from './feed/repair.js';
import { decodeMarkup } from './html/parse.js';
import type { Problem } from './problems.js';
import type { Subscription } from './records/feed.js';
import { oneLine } from './text.js';

type Outline = Opml.Outline<string>;

export interface SubscriptionList {
  title?: string;
  charset: string;
  subscriptions: Subscription[];
  /** The names of outlines that are neither feeds nor folders. */
  skipped: string[];
  problems: Problem[];
}

/** Folders nest with a slash. Addresses are as the file has them. */
export function readOpml(bytes: Buffer, contentType?: string): SubscriptionList {
  const { text, charset } = decodeMarkup(bytes, contentType);
  const list: SubscriptionList = { charset, subscriptions: [], skipped: [], problems: [] };
  const { xml } = repairXml(text, /^opml$/i, undefined, list.problems);

  const walk = (outlines: Outline[] = [], folders: string[] = []) => {
    for (const outline of outlines) {
      const name = oneLine(outline.title ?? outline.text ?? '') || undefined;
      const url = (outline.xmlUrl ?? (/^(rss|atom)$/i.test(outline.type ?? '') ? outline.url : undefined))?.trim();
      if (url) list.subscriptions.push({ url, name, link: outline.htmlUrl, folder: folders.join('/') || undefined });
      else if (!outline.outlines) list.skipped.push(name ?? 'an outline with no name');
      walk(outline.outlines, name && !url ? [...folders, name] : folders);
    }
  };
  try {
    const { head, body } = parseOpml(xml);
    list.title = head?.title && oneLine(head.title);
    walk(body?.outlines);
  } catch (error) {
    if (!(error instanceof ParseError)) throw new FormatError(`it is not valid OPML: ${describeError(error)}`);
  }
  return list;
}

export function writeOpml(title: string, subscriptions: readonly Subscription[]): string {
  const top: Outline[] = [];
  for (const { url, name = url, link, folder } of subscriptions) {
    let level = top;
    for (const text of folder?.split('/').filter(Boolean) ?? []) {
      let parent = level.find((outline) => outline.outlines && outline.text === text);
      if (!parent) {
        parent = { text, outlines: [] };
        level.push(parent);
      }
      level = parent.outlines ?? [];
    }
    level.push({ type: 'rss', text: name, title: name, xmlUrl: url, htmlUrl: link });
  }
  // feedsmith refuses to write a list with nothing in it.
  const outlines = top.length > 0 ? top : [{ text: title }];
  const xml = generateOpml({ head: { title }, body: { outlines } });
  return top.length > 0 ? xml : xml.replace(/<body>\s*<outline [^<]*<\/body>/, '<body/>');
}
