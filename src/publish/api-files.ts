// The lists as JSON, for programs.
import { type Document, JSON_TYPE, jsonDocument, type Renderer } from '../site/document.js';
import type { Edition } from './edition.js';
import { filterOf, numberOf } from './listing.js';
import type { List } from './lists.js';

export const PAGES = 'api/pages';

const jsonRenderer = (value: () => unknown): Renderer => ({
  type: JSON_TYPE,
  render: async () => jsonDocument(await value()).chunks,
});

async function pagesOf(list: List, query: URLSearchParams) {
  const [listing, page, limit] = [list.relayed(), numberOf(query, 'page', 1, 1e9), numberOf(query, 'limit', 100, 1000)];
  const { total, rows } = await listing.select(filterOf(query), page, limit);
  return { total, page, limit, pages: rows.map((row) => listing.describe(row)) };
}

export const answerPages = (list: List, query: URLSearchParams): Promise<Document> =>
  pagesOf(list, query).then(jsonDocument);

/** A folder's first page of rows has a version, so that its copy in `output` goes when the folder does. */
export const pagesFile = (list: List): [string, Renderer] => [
  list.place + PAGES,
  jsonRenderer(() => pagesOf(list, new URLSearchParams())),
];

export const foldersFile = ({ folders }: Edition): [string, Renderer] => [
  'api/folders',
  jsonRenderer(() => ({
    folders: folders.map(({ name, place, winners }) => ({ name, path: place, pages: winners.length })),
  })),
];
