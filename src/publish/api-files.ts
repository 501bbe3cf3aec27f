// The JSON documents under `api/` that describe the node and its lists.
import { listAntennaFiles } from '../model/document-names.js';
import { NODE_CARD, type NodeCard } from '../model/node-card.js';
import { type NodeSettings, publicUrlOf } from '../model/settings.js';
import { type Document, JSON_TYPE, jsonDocument, type NamedRenderer } from '../site/document.js';
import type { Edition } from './edition.js';
import { filterOf, numberOf } from './listing.js';
import type { List } from './lists.js';

export const PAGES = 'api/pages';

const jsonFile = (name: string, value: () => unknown): NamedRenderer => [
  name,
  { type: JSON_TYPE, render: async () => jsonDocument(await value()).chunks },
];

async function pagesOf(list: List, query: URLSearchParams) {
  const [listing, page, limit] = [list.relayed(), numberOf(query, 'page', 1, 1e9), numberOf(query, 'limit', 100, 1000)];
  const { total, rows } = await listing.select(filterOf(query), page, limit);
  return { total, page, limit, pages: rows.map((row) => listing.describe(row)) };
}

export const answerPages = (list: List, query: URLSearchParams): Promise<Document> =>
  pagesOf(list, query).then(jsonDocument);

/** A folder's `api/pages` with no query has a version, so that its copy in `output` is removed with the folder. */
export const pagesFile = (list: List) => jsonFile(list.place + PAGES, () => pagesOf(list, new URLSearchParams()));

export const foldersFile = ({ folders }: Edition) =>
  jsonFile('api/folders', () => ({
    folders: folders.map(({ name, place, winners }) => ({ name, path: place, pages: winners.length })),
  }));

/** All that another node needs in order to link with this one. */
export const nodeCard = ({ url, name }: NodeSettings, key: string) =>
  jsonFile(NODE_CARD, (): NodeCard => {
    const files = listAntennaFiles().map(({ name, ...file }) => ({ url: publicUrlOf(url, name), ...file }));
    return { url, name, key, files };
  });
