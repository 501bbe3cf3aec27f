// Reads one file of a page into lines.
import { imageDimensionsFromData } from 'image-dimensions';
import { asBuffer } from '../../base/bytes.js';
import { digestOf } from '../../base/digest.js';
import { FormatError } from '../../base/errors.js';
import { oneLine, truncate } from '../../base/text.js';
import { resolveUrl } from '../../base/url.js';
import { decodeMarkup } from '../../formats/html/parse.js';
import type { Line, VisibleText } from '../../formats/html/text-collector.js';
import { visibleText } from '../../formats/html/visible-text.js';
import { jsonLines } from '../../formats/json-lines.js';
import { reasonOf } from '../../formats/problems.js';
import { sniff } from '../../formats/sniff.js';
import { msg, type Text } from '../../i18n/message.js';
import { withCommas } from '../../i18n/numbers.js';
import type { PageSource } from '../../model/source.js';
import type { Download } from '../reader.js';

/** One file of a page: the page itself, a frame, or where a refresh leads. */
export interface Part {
  lines: Line[];
  /** The URLs of the further parts that it leads to. */
  leadsTo: string[];
  /** The selectors that match something in it. */
  matched: string[];
  title?: string;
  /** It only refreshes to another URL, so its title is not the page's. */
  isRefresh?: boolean;
  /** It is a binary file, and its one line only describes the bytes. */
  isOpaque?: boolean;
  robots?: string;
  width?: number;
  height?: number;
}

/** A file's decoded source, for patterns that were written for the source and not for the visible text. */
export interface Markup {
  text: string;
  isJson: boolean;
  /** A note that its charset is a doubtful guess. */
  doubt?: Text;
}

export const opaquePart = (text: string): Part => ({ lines: [{ text }], leadsTo: [], matched: [], isOpaque: true });

export const plainLines = (text: string): string[] =>
  text
    .split(/\r\n?|\n/)
    .map(oneLine)
    .filter(Boolean);

export function readPart(source: PageSource, { url, contentType = '', ...file }: Download): [Part, Markup?] {
  const body = asBuffer(file.body);
  const kind = sniff(body);
  if (kind === 'empty') throw new FormatError(msg(source.command ? 'command-silent' : 'page-empty'));
  const size = imageDimensionsFromData(body);
  const isText = contentType.includes('/') ? /^text\/|html|xml|json/i.test(contentType) : kind !== 'binary';
  if (size || !isText) {
    const part = opaquePart(`(a file of ${withCommas(body.length)} bytes, ${digestOf(body).slice(0, 16)})`);
    return [{ ...part, width: size?.width, height: size?.height }];
  }

  const { text, doubt } = decodeMarkup(body, contentType, source.charset);
  const json = source.select === undefined && /^\s*[[{]/.test(text) ? jsonLines(text) : undefined;
  const markup = { text, isJson: json !== undefined, doubt: doubt && reasonOf(doubt) };
  if (json || !(/html/i.test(contentType) || kind === 'html' || source.select !== undefined)) {
    const lines = (source.changes !== 'exact' && json) || plainLines(text).map((line) => ({ text: line }));
    return [{ lines, leadsTo: [], matched: [] }, markup];
  }

  const page = visibleText(text, source);
  const { lines, matched, robots } = page;
  // The command has already followed any frames and refreshes.
  const targets = source.command ? { leadsTo: [] } : targetsOf(page, url);
  return [{ lines, matched, robots, title: page.title && truncate(page.title, 500), ...targets }, markup];
}

/** Whether the target is on the page's host or a subdomain of it, such as `rota.example.org` for `www.example.org`. */
function isOnSite(target: string, page: string): boolean {
  const [host, site] = [target, page].map((url) => URL.parse(url)?.host.replace(/^www\./, ''));
  return `.${host}`.endsWith(`.${site}`);
}

/** The frames and the refresh that a page leads to. */
function targetsOf({ lines, frames, iframes, refresh, base }: VisibleText, url: string) {
  const resolve = (link: string) => resolveUrl(link, resolveUrl(base, url) ?? url)?.replace(/#.*/, '') ?? '';
  const hasText = lines.some(({ text }) => text);
  const next = refresh && !(refresh.isInNoscript && hasText) ? resolve(refresh.url) : '';
  // A page with text that reloads itself often adds a timestamp to its query.
  const isReload = next === url || (hasText && next.split('?')[0] === url.split('?')[0] && /\d{9}/.test(next));
  // On a page with its own text, an iframe from another site is an advert, a map or a video.
  const embedded = iframes.map(resolve).filter((target) => !hasText || isOnSite(target, url));
  const targets = [...frames.map(resolve), ...embedded, ...(isReload ? [] : [next])];
  return {
    leadsTo: [...new Set(targets.filter((target) => /^(https?|file):/.test(target)))],
    isRefresh: next !== '' && !isReload,
  };
}
