// Single elements, put as feedsmith can read them. Attributes are changed in place.
import { resolveUrl } from '../../../base/url.js';
import { type Scope, usualName, type XmlFormat } from './namespaces.js';
import type { StartTag } from './scanner.js';
import type { OpenElement } from './writer.js';

type Attributes = StartTag['attributes'];

/** The parser refuses a whole document for one of these names. */
export const RESERVED = /^(__|constructor$|prototype$)/;
const HOLDS_TEXT = /^(?!media:content)(.*:)?(title|subtitle|tagline|description|summary|content|encoded|rights)$/;

/** What relative links in an element start from. Its `xml:base` is made absolute. */
export function baseOf(attributes: Attributes, parent: { base: string | undefined } | undefined): string | undefined {
  const base = resolveUrl(attributes.get('xml:base'), parent?.base) ?? parent?.base;
  if (attributes.delete('xml:base') && base) attributes.set('xml:base', base);
  return base;
}

/** Any element but a root, a channel or an entry. `usual` is its name under the usual prefix. */
export function fieldElement(
  { name: written, attributes }: StartTag,
  usual: string,
  scope: Scope,
  parent: OpenElement | undefined,
): OpenElement {
  const name = usual.startsWith('xhtml:') ? usual.slice('xhtml:'.length) : usual;
  const [base, isText] = [baseOf(attributes, parent), HOLDS_TEXT.test(name)];
  const href = /(^|:)link$/.test(name) && resolveUrl(attributes.get('href'), base);
  if (href) attributes.set('href', href);
  const isEncoded = isText && isBase64(attributes);
  if (isEncoded && !/html/i.test(attributes.get('type') ?? '')) attributes.set('type', 'text');
  return { written, name, base, scope, holdsText: isText || Boolean(parent?.holdsText), isBase64: isEncoded };
}

/** Atom 0.3 says so in `mode`. In Atom 1.0, any media type that is neither text nor XML means it. */
function isBase64(attributes: Attributes): boolean {
  const [mode, type = ''] = [attributes.get('mode'), attributes.get('type')];
  return mode ? mode === 'base64' : type.includes('/') && !/^\s*text\/|[/+]xml\b|html/i.test(type);
}

/** feedsmith does not know `xhtml:body`, but reads the same markup as Atom's content. */
export function makeAtomContent(body: OpenElement, attributes: Attributes, format: XmlFormat): void {
  Object.assign(body, { name: format === 'atom' ? 'content' : 'atom:content', holdsText: true, isWrapped: true });
  attributes.set('type', 'xhtml');
}

/** Moves a line of RDF's table of contents into `places`. */
export function takePlace(attributes: Attributes, places: Map<string, number>): void {
  for (const [key, value] of attributes) {
    if (!/(^|:)resource$/.test(key)) continue;
    if (!places.has(value.trim())) places.set(value.trim(), places.size);
    attributes.delete(key);
  }
}

export function usualAttributes(attributes: Attributes, scope: Scope): Attributes {
  if (attributes.size === 0) return attributes;
  const usual: Attributes = new Map();
  for (const [key, value] of attributes) {
    if (!RESERVED.test(key)) usual.set(key.includes(':') ? usualName(key, scope, 'rdf') : key, value);
  }
  return usual;
}
