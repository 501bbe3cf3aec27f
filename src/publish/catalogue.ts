import { lazy } from '../formats/lazy.js';
import type { Status } from '../formats/records/status.js';
import { antennaFiles } from './antenna-files.js';
import { type Document, jsonDocument, type Recipe } from './document.js';
import type { Edition } from './edition.js';
import { filterOf, Listing, numberOf } from './listing.js';

/** Which documents an edition has. */
export interface Catalogue {
  /** Those that stay the same until the next edition. */
  recipes: ReadonlyMap<string, Recipe>;
  /** One that depends on the query or the moment, if `name` is such. */
  answer(name: string, query: URLSearchParams): Promise<Document> | undefined;
}

export function catalogueOf(edition: Edition, status: () => Status): Catalogue {
  const listing = lazy(() => new Listing(edition, 'files'));

  async function listPages(query: URLSearchParams): Promise<Document> {
    const [page, limit] = [numberOf(query, 'page', 1, 1e9), numberOf(query, 'limit', 100, 1000)];
    const { total, pages } = await listing().select(filterOf(query), page, limit);
    return jsonDocument({ total, page, limit, pages });
  }

  return {
    recipes: new Map(antennaFiles(edition)),
    answer(name, query) {
      if (name === 'api/status') return Promise.resolve(jsonDocument(status()));
      return name === 'api/pages' ? listPages(query) : undefined;
    },
  };
}
