// Rewrites single elements into a form that feedsmith can read. Attributes are changed in place.
import { resolveUrl } from '../../../base/url.js';
import { type Scope, standardName, type XmlFormat } from './namespaces.js';
import type { StartTag } from './scanner.js';
import type { OpenElement } from './writer.js';

type Attributes = StartTag['attributes'];

/** feedsmith's XML parser refuses the whole document if it has one of these names. */
export const RESERVED = /^(__|constructor$|prototype$)/;
const HOLDS_TEXT = /^(?!media:content)(.*:)?(title|subtitle|tagline|description|summary|content|encoded|rights)$/;

/** Returns the base URL for links in an element, and makes the element's `xml:base` absolute. */
export function resolveBase(
  attributes: Attributes,
  parent: { base: string | undefined } | undefined,
): string | undefined {
  const base = resolveUrl(attributes.get('xml:base'), parent?.base) ?? parent?.base;
  if (attributes.delete('xml:base') && base) attributes.set('xml:base', base);
  return base;
}

/** Prepares an element that is not a root, a channel or an entry. `standard` is its name with the standard prefix. */
export function fieldElement(
  { name: written, attributes }: StartTag,
  standard: string,
  scope: Scope,
  parent: OpenElement | undefined,
): OpenElement {
  const name = standard.startsWith('xhtml:') ? standard.slice('xhtml:'.length) : standard;
  const [base, isText] = [resolveBase(attributes, parent), HOLDS_TEXT.test(name)];
  const href = /(^|:)link$/.test(name) && resolveUrl(attributes.get('href'), base);
  if (href) attributes.set('href', href);
  const isEncoded = isText && isBase64(attributes);
  if (isEncoded && !/html/i.test(attributes.get('type') ?? '')) attributes.set('type', 'text');
  return { written, name, base, scope, holdsText: isText || Boolean(parent?.holdsText), isBase64: isEncoded };
}

/** Atom 0.3 marks base64 in `mode`. In Atom 1.0, any media type that is neither text nor XML implies it. */
function isBase64(attributes: Attributes): boolean {
  const [mode, type = ''] = [attributes.get('mode'), attributes.get('type')];
  return mode ? mode === 'base64' : type.includes('/') && !/^\s*text\/|[/+]xml\b|html/i.test(type);
}

/** feedsmith does not know `xhtml:body`, but reads the same markup as Atom's content. */
export function makeAtomContent(body: OpenElement, attributes: Attributes, format: XmlFormat): void {
  Object.assign(body, { name: format === 'atom' ? 'content' : 'atom:content', holdsText: true, isWrapped: true });
  attributes.set('type', 'xhtml');
}

/** Records an item's position from RDF's table of contents, and removes the reference from the element. */
export function takeItemPosition(attributes: Attributes, itemOrder: Map<string, number>): void {
  for (const [key, value] of attributes) {
    if (!/(^|:)resource$/.test(key)) continue;
    if (!itemOrder.has(value.trim())) itemOrder.set(value.trim(), itemOrder.size);
    attributes.delete(key);
  }
}

export function standardAttributes(attributes: Attributes, scope: Scope): Attributes {
  if (attributes.size === 0) return attributes;
  const standard: Attributes = new Map();
  for (const [key, value] of attributes) {
    if (!RESERVED.test(key)) standard.set(key.includes(':') ? standardName(key, scope, 'rdf') : key, value);
  }
  return standard;
}
