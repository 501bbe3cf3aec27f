import { lazy } from '../base/lazy.js';
import type { Status } from '../model/status.js';
import { type Document, type DocumentSet, jsonDocument } from '../site/document.js';
import { aliasRenderers } from './aliases.js';
import { antennaFiles } from './antenna-files.js';
import type { Edition } from './edition.js';
import { filterOf, Listing, numberOf } from './listing.js';
import { nodeCard } from './node-card.js';
import { feedFiles } from './planet/feed-files.js';
import { membersOf } from './planet/members.js';
import { WebPages } from './web/pages.js';
import type { Theme } from './web/theme.js';

/** The documents that are made for each request, and that the output folder gets a copy of. */
export const LIVE_DOCUMENTS = ['status.html', 'api/status', 'api/pages'];

/** `key` is the node's public key. */
export function documentSetOf(edition: Edition, theme: Theme, key: string, status: () => Status): DocumentSet {
  const relayed = lazy(() => new Listing(edition, 'files'));
  const listing = lazy(() => new Listing(edition, edition.settings.antenna.show));
  const members = membersOf(edition);
  const webPages = new WebPages(edition, theme, { listing, members, key, status });

  async function listPages(query: URLSearchParams): Promise<Document> {
    const [page, limit] = [numberOf(query, 'page', 1, 1e9), numberOf(query, 'limit', 100, 1000)];
    const { total, pages } = await relayed().select(filterOf(query), page, limit);
    return jsonDocument({ total, page, limit, pages });
  }

  // The operator's templates come last, so that they can take the place of our feeds.
  const renderers = new Map([
    ...antennaFiles(edition),
    nodeCard(edition.settings.node, key),
    ...feedFiles(edition, members, listing),
    ...webPages.renderers(),
  ]);
  for (const [name, renderer] of aliasRenderers(edition.settings.aliases, renderers))
    if (!theme.custom.has(name)) renderers.set(name, renderer);

  return {
    renderers,
    answer(name, query) {
      if (name === 'api/status') return Promise.resolve(jsonDocument(status()));
      return name === 'api/pages' ? listPages(query) : webPages.answer(name, query);
    },
  };
}
