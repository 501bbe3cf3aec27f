import { quote } from '../base/text.js';
import { KIB } from '../base/units.js';
import { type Message, msg, type Text } from '../i18n/message.js';
import { decodeText } from './charset/decode.js';

export type ContentKind =
  'empty' | 'binary' | 'hina-di' | 'lirs' | 'hina-txt' | 'feed' | 'dinolog' | 'opml' | 'html' | 'xml' | 'json' | 'text';

const HEAD_LENGTH = 64 * KIB;

/** Detects the kind of a file from its first bytes, since file names and Content-Types are often wrong. */
export function sniff(bytes: Buffer): ContentKind {
  const head = headOf(bytes);
  if (head === '' && bytes.length <= HEAD_LENGTH) return 'empty';
  if (/^(HINA\/|(User-Agent|URL|Virtual):)/i.test(head)) return 'hina-di';
  if (/^(?:#.*[\r\n]\s*)*?(?:# ?)?LIRS,/i.test(head)) return 'lirs';

  const root = rootElement(head);
  if (root && ['rss', 'rdf', 'feed'].includes(root)) return 'feed';
  if (root === 'opml') return 'opml';
  if (
    /<!-- ?HINA_/i.test(head) &&
    /^[^\r\n]{0,200}<!-- ?HINA_[A-Z]/im.test(head) &&
    !/^Authorized(-url)?:/im.test(head)
  )
    return 'hina-txt';
  if (head.startsWith('<'))
    return kindAfterJunk(head) ?? (root && root !== 'html' && head.startsWith('<?xml') ? 'xml' : 'html');
  if (head.startsWith('{'))
    return /jsonfeed\.org\/version|"items"\s*:/.test(head.replaceAll('\\/', '/')) ? 'feed' : 'json';
  if (/^Authorized(-url)?:/im.test(head)) return 'hina-di';
  if (/^LIRS,\d/m.test(head)) return 'lirs';
  if (/<(rss|feed|rdf:RDF)\s[^>]{0,500}(version|xmlns)/.test(head)) return 'feed';
  if (isDinolog(head)) return 'dinolog';
  return kindAfterJunk(head) ?? (head.includes('\0') ? 'binary' : 'text');
}

export const JSON_FEED_START = /\{\s{0,100}"version"\s{0,100}:\s{0,100}"https?:[\\/]{2,4}jsonfeed\.org/;
const DOCUMENT_START = new RegExp(
  [
    /<(?:rss|rdf:RDF)\b(?:[^<>]*>\s*<channel\b|[^<>]*?(?:\sversion=|purl\.org\/rss\/1))/,
    /<(?:[\w.-]{1,40}:)?feed\s[^<>]*?(?:2005\/Atom|atom\/ns#)/,
    /<(?<opml>opml)\b(?:[^<>]*>\s*<(?:head|body)\b|\sversion=)/,
    JSON_FEED_START,
  ]
    .map(({ source }) => source)
    .join('|'),
  'i',
);
const COMMENTS_AND_CODE = /<!--.*?(?:-->|$)|<(script|textarea|xmp|pre|code|template)\b.*?(?:<\/\1|$)/gis;

/**
 * Finds a feed or OPML list after other text, since scripts print warnings first and some hosts wrap feeds in HTML. A
 * page that only quotes or links to a feed does not count.
 */
function kindAfterJunk(head: string): 'feed' | 'opml' | undefined {
  const start = DOCUMENT_START.test(head) && DOCUMENT_START.exec(head.replace(COMMENTS_AND_CODE, ''));
  if (!start || /(?:rss|atom)\+xml|feed\+json/i.test(start.input.slice(0, start.index))) return undefined;
  return start.groups?.opml ? 'opml' : 'feed';
}

function headOf(bytes: Buffer): string {
  const head = bytes.subarray(0, HEAD_LENGTH);
  // All the patterns are ASCII, so only UTF-16 and UTF-32 need real decoding.
  const text = head.subarray(0, 8).includes(0) ? decodeText(head).text : head.toString('latin1');
  return text.replace(/^\xef\xbb\xbf/, '').trimStart();
}

/** The local name of the first element, in lower case. */
function rootElement(head: string): string | undefined {
  if (!head.startsWith('<')) return undefined;
  const markup = head.replace(/<!--.*?(?:-->|$)|<!DOCTYPE[^[<>]*\[.*?(?:\]\s*>|$)/gs, '');
  return /<(?:[\w-]+:)?([a-z][\w-]*)/i.exec(markup)?.[1]?.toLowerCase();
}

function isDinolog(head: string): boolean {
  const has = (pattern: RegExp) => pattern.test(head);
  return (
    has(/^[ \t]*\[\[ ?\d{4}.{0,40}\]\][ \t]*$/m) ||
    (has(/^[ \t]*title[ \t]*=/im) && has(/^[ \t]*(author|origin)[ \t]*=/im))
  );
}

const DESCRIPTIONS: Record<Exclude<ContentKind, 'empty' | 'text'>, Text> = {
  binary: msg('kind-binary'),
  'hina-di': msg('kind-file', { format: 'Hina-Di' }),
  lirs: msg('kind-file', { format: 'LIRS' }),
  'hina-txt': msg('kind-file', { format: 'hina.txt' }),
  feed: msg('kind-feed'),
  dinolog: msg('kind-file', { format: 'Dinolog' }),
  opml: msg('kind-opml'),
  html: msg('kind-html'),
  xml: msg('kind-xml'),
  json: 'JSON',
};

/** Describes what the bytes look like, for an error that says that they are not the expected format. */
export function looksLike(bytes: Buffer, kind = sniff(bytes)): Message {
  if (kind === 'empty') return msg('no-content');
  if (kind !== 'text') return msg('looks-like', { kind: DESCRIPTIONS[kind] });
  const start = quote(decodeText(bytes.subarray(0, KIB)).text);
  return msg('looks-like', { kind: msg('kind-text', { start }) });
}
