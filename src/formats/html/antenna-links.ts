import type { Element, Root } from 'hast';
import { isWebUrl, resolveUrl } from '../../base/url.js';
import { baseUrlOf, elementsNamed } from './discover.js';

const MAX_FILES = 4;
/** These match the names of antenna files, with the richest format first. */
const FILE_NAMES = [/\.di(\.gz)?$/i, /\.lirs(\.gz)?$/i, /\/hina\.txt$/i];

export interface AntennaLinks {
  title: string;
  /** The antenna files that the page's head announces. */
  announced: string[];
  /** The linked antenna files in the page's own folder or below it. Files elsewhere may belong to its peers. */
  linked: string[];
}

const rankOf = (url: string) => FILE_NAMES.findIndex((name) => name.test(new URL(url).pathname));

export function antennaLinks(tree: Root, pageUrl: string): AntennaLinks {
  const [base, folder] = [baseUrlOf(tree, pageUrl), new URL('.', pageUrl).href];
  const targets = (elements: Element[]) =>
    elements.map(({ properties }) => resolveUrl(properties.href?.toString(), base) ?? '').filter(isWebUrl);
  const alternates = elementsNamed('link', tree).filter(({ properties: { rel } }) =>
    /\balternate\b/i.test(String(rel)),
  );
  const announced = targets(alternates.filter(({ properties: { type } }) => /\bx-hina-di\b/i.test(String(type))));
  const linked = targets([...alternates, ...elementsNamed('a', tree)])
    .filter((url) => url.startsWith(folder) && rankOf(url) >= 0)
    .map((url) => ({ url, rank: FILE_NAMES.length * url.split('/').length + rankOf(url) }))
    .sort((a, b) => a.rank - b.rank);
  const [text] = elementsNamed('title', tree)[0]?.children ?? [];
  return {
    title: text?.type === 'text' ? text.value.slice(0, 500) : '',
    announced: announced.slice(0, MAX_FILES),
    linked: [...new Set(linked.map(({ url }) => url))].slice(0, MAX_FILES),
  };
}
