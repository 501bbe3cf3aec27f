import type { Element, Nodes } from 'hast';
import { type Schema, sanitize } from 'hast-util-sanitize';
import { toHtml } from 'hast-util-to-html';
import { resolveUrl } from '../location.js';
import { parseHtml } from './parse.js';

const ALLOWED: Schema = {
  tagNames:
    'a abbr b blockquote br caption cite code dd del details div dl dt em figcaption figure h4 h5 h6 hr i img ins kbd li mark ol p pre q rp rt ruby s samp small span strong sub summary sup table tbody td tfoot th thead tr u ul var wbr'.split(
      ' ',
    ),
  attributes: {
    '*': ['title', 'lang', 'dir'],
    a: ['href', 'rel'],
    img: ['src', 'alt', 'width', 'height', 'loading'],
    ol: ['start'],
    td: ['colSpan', 'rowSpan'],
    th: ['colSpan', 'rowSpan'],
  },
  protocols: { href: ['http', 'https', 'ftp', 'gopher', 'gemini', 'mailto'], src: ['http', 'https'] },
  // Any other element gives way to its children.
  strip: [
    'script',
    'style',
    'head',
    'title',
    'template',
    'svg',
    'math',
    'select',
    'textarea',
    'object',
    'noembed',
    'noframes',
    'xmp',
    'plaintext',
  ],
  required: {},
};

/** Keeps what is on the allow-list, and makes every link absolute. What cannot be made so is no link. */
export async function sanitiseHtml(html: string, base: string | undefined): Promise<string> {
  if (html.trim() === '') return '';
  const tree = await parseHtml(`<body>${html}`);
  prepare(tree, base);
  return toHtml(sanitize(tree, ALLOWED))
    .replace(/[^\P{Cc}\n\t]|[\ufffe\uffff]/gu, '')
    .trim();
}

function prepare(node: Nodes, base: string | undefined): void {
  if (node.type === 'element') prepareElement(node, base);
  if ('children' in node) for (const child of node.children) prepare(child, base);
}

function prepareElement(element: Element, base: string | undefined): void {
  const { tagName, properties } = element;
  const absolute = (link: unknown) => (typeof link === 'string' ? resolveUrl(link, base) : undefined);
  // An entry sits under three levels of the page's own headings.
  if (/^h[1-3]$/.test(tagName)) element.tagName = 'h4';
  else if (tagName === 'img') {
    const src = absolute(properties.src);
    Object.assign(properties, { src: src?.startsWith('http') ? src : absolute(properties.dataSrc), loading: 'lazy' });
  } else if (tagName === 'a')
    Object.assign(properties, { href: absolute(properties.href), rel: ['nofollow', 'noopener'] });
  else if (['iframe', 'video', 'audio'].includes(tagName)) {
    // A player would run a stranger's code or fetch by itself; a link to it loses less than nothing would.
    const href = absolute(properties.src);
    const children = href?.startsWith('http') ? [{ type: 'text', value: href }] : [];
    Object.assign(element, { tagName: 'a', properties: { href, rel: ['nofollow', 'noopener'] }, children });
  }
}
