export type XmlFormat = 'rss' | 'rdf' | 'atom';

/**
 * The namespaces that we read, by their standard prefixes. Feeds vary the URI's scheme, letter case and final slash.
 */
const NAMESPACES: [prefix: string, address: RegExp][] = [
  ['atom', /^(w3\.org\/2005\/atom|purl\.org\/atom\/ns)$/],
  ['content', /^purl\.org\/rss\/1\.0\/modules\/content$/],
  ['dc', /^(purl\.org\/dc\/elements\/1\.[01]|dublincore\.org\/documents\/dcmi-namespace)$/],
  ['dcterms', /^(purl\.org\/dc\/terms|dublincore\.org\/.*dcmi-terms)$/],
  ['itunes', /^itunes\.com\/dtds\/podcast-1\.0\.dtd$/],
  ['media', /^(\w+\.)?search\.yahoo\.com\/(mrss|searchmonkey\/media)$|^rssboard\.org\/media-rss$/],
  ['rdf', /^w3\.org\/1999\/02\/22-rdf-syntax-ns$/],
  ['rss', /^(purl\.org\/rss\/1\.0|(my|channel)\.netscape\.com\/rdf\/simple\/0\.9|backend\.userland\.com\/rss2?)$/],
  // XHTML, MathML and SVG count as one, since an HTML parser reads all three without a prefix.
  ['xhtml', /^w3\.org\/(1999\/xhtml|1998\/math\/mathml|2000\/svg)$/],
];

function standardPrefixOf(uri: string): string | undefined {
  const address = uri
    .trim()
    .toLowerCase()
    .replace(/^https?:\/\/(www\.)?|[/#]$/g, '');
  return NAMESPACES.find(([, pattern]) => pattern.test(address))?.[0];
}

/** Maps each prefix that an element declares to its standard prefix, or to undefined for an unknown namespace. */
export type Prefixes = Map<string, string | undefined>;

/** The prefixes of an element and of its ancestors, the innermost first. */
export type Scope = readonly Prefixes[];

/** Reads the `xmlns` declarations and removes them from `attributes`, since the output uses standard prefixes. */
export function takePrefixes(attributes: Map<string, string>): Prefixes | undefined {
  let prefixes: Prefixes | undefined;
  for (const [key, value] of attributes) {
    if (key !== 'xmlns' && !key.startsWith('xmlns:')) continue;
    prefixes ??= new Map();
    prefixes.set(key.slice('xmlns:'.length), standardPrefixOf(value));
    attributes.delete(key);
  }
  return prefixes;
}

/**
 * In a root, a channel or an entry, unprefixed names belong to the feed format, whatever default namespace is declared.
 */
export const withoutDefaultNamespace = (outer: Scope): Scope => [new Map([['', undefined]]), ...outer];

/**
 * Rewrites a name with its namespace's standard prefix, or with no prefix if that is `ownPrefix`. A prefix that is
 * undeclared, or declared with an unknown URI, is assumed to be standard already.
 */
export function standardName(name: string, scope: Scope, ownPrefix: string): string {
  const colon = name.indexOf(':');
  const prefix = name.slice(0, Math.max(colon, 0));
  const standard = scope.find((prefixes) => prefixes.has(prefix))?.get(prefix) ?? prefix;
  if (standard === ownPrefix) return name.slice(colon + 1);
  return standard === prefix ? name : `${standard}:${name.slice(colon + 1)}`;
}

/** feedsmith refuses a feed, or reads it as empty, unless the root element is written like this. */
export const ROOT_TAGS: Record<XmlFormat, { name: string; attributes: [string, string][] }> = {
  rss: { name: 'rss', attributes: [['version', '2.0']] },
  rdf: { name: 'rdf:rdf', attributes: [['xmlns:rdf', 'http://www.w3.org/1999/02/22-rdf-syntax-ns#']] },
  atom: { name: 'feed', attributes: [['xmlns', 'http://www.w3.org/2005/Atom']] },
};
