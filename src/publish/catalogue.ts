import { lazy } from '../formats/lazy.js';
import type { Status } from '../formats/records/status.js';
import { antennaFiles } from './antenna-files.js';
import { type Document, jsonDocument, type Recipe } from './document.js';
import type { Edition } from './edition.js';
import { feedFiles } from './feed-files.js';
import { filterOf, Listing, numberOf } from './listing.js';
import { membersOf } from './planet.js';
import type { Theme } from './theme.js';
import { WebPages } from './web-pages.js';

/** The documents that are made for each request, and that the output folder gets a copy of. */
export const LIVE_DOCUMENTS = ['status.html', 'api/status', 'api/pages'];

/** Which documents an edition has. */
export interface Catalogue {
  /** Those that stay the same until the next edition. */
  recipes: ReadonlyMap<string, Recipe>;
  /** One that depends on the query or the moment, if `name` is such. */
  answer(name: string, query: URLSearchParams): Promise<Document> | undefined;
}

export function catalogueOf(edition: Edition, theme: Theme, status: () => Status): Catalogue {
  const relayed = lazy(() => new Listing(edition, 'files'));
  const listing = lazy(() => new Listing(edition, edition.settings.antenna.show));
  const members = membersOf(edition);
  const webPages = new WebPages(edition, theme, { listing, members, status });

  async function listPages(query: URLSearchParams): Promise<Document> {
    const [page, limit] = [numberOf(query, 'page', 1, 1e9), numberOf(query, 'limit', 100, 1000)];
    const { total, pages } = await relayed().select(filterOf(query), page, limit);
    return jsonDocument({ total, page, limit, pages });
  }

  return {
    // The operator's templates come last, so that they can take the place of our feeds.
    recipes: new Map([...antennaFiles(edition), ...feedFiles(edition, members, listing), ...webPages.recipes()]),
    answer(name, query) {
      if (name === 'api/status') return Promise.resolve(jsonDocument(status()));
      return name === 'api/pages' ? listPages(query) : webPages.answer(name, query);
    },
  };
}
