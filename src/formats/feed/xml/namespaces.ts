export type XmlFormat = 'rss' | 'rdf' | 'atom';

/** The vocabularies that we read, by their usual prefixes. Feeds vary the scheme, the case and the last slash. */
const VOCABULARIES: [prefix: string, address: RegExp][] = [
  ['atom', /^(w3\.org\/2005\/atom|purl\.org\/atom\/ns)$/],
  ['content', /^purl\.org\/rss\/1\.0\/modules\/content$/],
  ['dc', /^(purl\.org\/dc\/elements\/1\.[01]|dublincore\.org\/documents\/dcmi-namespace)$/],
  ['dcterms', /^(purl\.org\/dc\/terms|dublincore\.org\/.*dcmi-terms)$/],
  ['itunes', /^itunes\.com\/dtds\/podcast-1\.0\.dtd$/],
  ['media', /^(\w+\.)?search\.yahoo\.com\/(mrss|searchmonkey\/media)$|^rssboard\.org\/media-rss$/],
  ['rdf', /^w3\.org\/1999\/02\/22-rdf-syntax-ns$/],
  ['rss', /^(purl\.org\/rss\/1\.0|(my|channel)\.netscape\.com\/rdf\/simple\/0\.9|backend\.userland\.com\/rss2?)$/],
  // An HTML parser knows all three without a prefix.
  ['xhtml', /^w3\.org\/(1999\/xhtml|1998\/math\/mathml|2000\/svg)$/],
];

function vocabularyOf(uri: string): string | undefined {
  const address = uri
    .trim()
    .toLowerCase()
    .replace(/^https?:\/\/(www\.)?|[/#]$/g, '');
  return VOCABULARIES.find(([, pattern]) => pattern.test(address))?.[0];
}

/** The prefixes that an element declares, each with its vocabulary. */
export type Prefixes = Map<string, string | undefined>;

/** An element's prefixes, and then those of the elements around it. */
export type Scope = readonly Prefixes[];

/** Takes the declarations out of `attributes`, since the names that we write no longer go by them. */
export function takePrefixes(attributes: Map<string, string>): Prefixes | undefined {
  let prefixes: Prefixes | undefined;
  for (const [key, value] of attributes) {
    if (key !== 'xmlns' && !key.startsWith('xmlns:')) continue;
    prefixes ??= new Map();
    prefixes.set(key.slice('xmlns:'.length), vocabularyOf(value));
    attributes.delete(key);
  }
  return prefixes;
}

/** Names with no prefix in a root, a channel or an entry are the format's own, whatever namespace it claims for them. */
export const withOwnDefault = (outer: Scope): Scope => [new Map([['', undefined]]), ...outer];

/**
 * The name under its vocabulary's usual prefix, or under none if that is `own`. A prefix that is not declared, or is
 * declared with an address that we do not know, is taken at its word.
 */
export function usualName(name: string, scope: Scope, own: string): string {
  const colon = name.indexOf(':');
  const prefix = name.slice(0, Math.max(colon, 0));
  const vocabulary = scope.find((prefixes) => prefixes.has(prefix))?.get(prefix) ?? prefix;
  if (vocabulary === own) return name.slice(colon + 1);
  return vocabulary === prefix ? name : `${vocabulary}:${name.slice(colon + 1)}`;
}

/** feedsmith takes a feed for an empty one, or refuses it, unless its root is declared so. */
export const ROOT_TAGS: Record<XmlFormat, { name: string; attributes: [string, string][] }> = {
  rss: { name: 'rss', attributes: [['version', '2.0']] },
  rdf: { name: 'rdf:rdf', attributes: [['xmlns:rdf', 'http://www.w3.org/1999/02/22-rdf-syntax-ns#']] },
  atom: { name: 'feed', attributes: [['xmlns', 'http://www.w3.org/2005/Atom']] },
};
