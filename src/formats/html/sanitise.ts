import type { Element, Nodes } from 'hast';
import { defaultSchema, type Schema, sanitize } from 'hast-util-sanitize';
import { toHtml } from 'hast-util-to-html';
import { isWebUrl, resolveUrl } from '../../base/url.js';
import { MATH_ATTRIBUTES, MATH_ELEMENTS, simplifyMath } from './mathml.js';
import { parseHtml } from './parse.js';
import { type Resolve, resolvePictures } from './pictures.js';

const HTML_ELEMENTS =
  'a abbr b blockquote br caption cite code dd del details div dl dt em figcaption figure h4 h5 h6 hr i img ins kbd li mark ol p pre q rp rt ruby s samp small span strong sub summary sup table tbody td tfoot th thead tr u ul var wbr'.split(
    ' ',
  );
/** These are removed with their content. Any other element that is not allowed is replaced by its children. */
const STRIPPED = 'script style head title template svg select textarea object noembed noframes xmp plaintext'.split(
  ' ',
);
const PLAYERS = ['iframe', 'video', 'audio'];

const ALLOWED: Schema = {
  tagNames: [...HTML_ELEMENTS, ...MATH_ELEMENTS],
  attributes: {
    '*': ['title', 'lang', 'dir'],
    a: ['href', 'rel'],
    img: ['src', 'alt', 'width', 'height', 'loading'],
    ol: ['start'],
    td: ['colSpan', 'rowSpan'],
    th: ['colSpan', 'rowSpan'],
    ...Object.fromEntries(MATH_ELEMENTS.map((name) => [name, MATH_ATTRIBUTES])),
  },
  ancestors: {
    ...defaultSchema.ancestors,
    ...Object.fromEntries(MATH_ELEMENTS.filter((name) => name !== 'math').map((name) => [name, ['math']])),
  },
  protocols: { href: ['http', 'https', 'ftp', 'gopher', 'gemini', 'mailto'], src: ['http', 'https'] },
  strip: STRIPPED,
  required: {},
};

/** An HTML parser reads `<iframe/>` as a start tag, so the element would swallow the rest of the post. */
const SELF_CLOSED = new RegExp(
  `<(${[...STRIPPED, ...PLAYERS].join('|')})(?:\\s[^<>]*)?/>(?!\\s*</\\1|\\s*<source)`,
  'gi',
);
const MATH_PREFIX = /(?<=<\/?)m(?:ml)?:(?=[a-z])/g;

/**
 * Keeps only what is on the allow-list. Links are made absolute, or removed if that fails. A link that is only a
 * `#fragment` is resolved against `postUrl`.
 */
export function sanitiseHtml(html: string, base: string | undefined, postUrl = base): string {
  if (html.trim() === '') return '';
  const closed = html.replace(SELF_CLOSED, '$&</$1>');
  const tree = parseHtml(`<body>${/<m(ml)?:math/.test(closed) ? closed.replace(MATH_PREFIX, '') : closed}`);
  const resolve: Resolve = (link) =>
    typeof link === 'string' ? resolveUrl(link, /^\s*#/.test(link) ? postUrl : base) : undefined;
  if (/<im(g|age)/i.test(html)) resolvePictures(tree, resolve);
  prepare(tree, resolve);
  return toHtml(sanitize(tree, ALLOWED))
    .replace(/[^\P{Cc}\n\t]|[\p{Cs}\ufffe\uffff]/gu, '')
    .trim();
}

function prepare(node: Nodes, resolve: Resolve): void {
  if (node.type === 'element') prepareElement(node, resolve);
  if ('children' in node) for (const child of node.children) prepare(child, resolve);
}

function prepareElement(element: Element, resolve: Resolve): void {
  if (PLAYERS.includes(element.tagName)) replacePlayer(element, resolve);
  const { tagName, properties } = element;
  if (properties.xmlLang) properties.lang ??= properties.xmlLang;
  // Our pages use h1 to h3 themselves, so an entry's headings start at h4.
  if (/^h[1-3]$/.test(tagName)) element.tagName = 'h4';
  else if (tagName === 'a')
    Object.assign(properties, { href: resolve(properties.href), rel: ['nofollow', 'noopener'] });
  else if (tagName === 'math') simplifyMath(element);
}

/** A player would run a stranger's code or fetch by itself, so it becomes a link to the first of its sources. */
function replacePlayer(player: Element, resolve: Resolve): void {
  const sources = player.children.filter((child): child is Element => 'tagName' in child && child.tagName === 'source');
  const href = [player, ...sources]
    .flatMap(({ properties }) => [properties.src, properties.dataSrc])
    .map(resolve)
    .find((link) => link && isWebUrl(link));
  const text = (value: string) => ({ type: 'text', value }) as const;
  // The sanitiser replaces the player by its children. The spaces separate the link from the text around it.
  if (href)
    player.children = [
      text(' '),
      { type: 'element', tagName: 'a', properties: { href }, children: [text(href)] },
      text(' '),
    ];
  // A player with no source keeps its fallback content. An iframe's content is unparsed markup, so it is dropped.
  else if (player.tagName === 'iframe') player.children = [];
}
