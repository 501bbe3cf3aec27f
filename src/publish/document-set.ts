import { lazy, memoize } from '../base/lazy.js';
import { packAsMade } from '../formats/gzip.js';
import { unpackedName } from '../model/document-names.js';
import { FOLDER_STEM } from '../model/folder.js';
import type { Status } from '../model/status.js';
import { type DocumentSet, jsonDocument, type NamedRenderer, type Renderer } from '../site/document.js';
import { antennaFiles, folderFile } from './antenna-files.js';
import { answerPages, foldersFile, nodeCard, PAGES, pagesFile } from './api-files.js';
import type { Edition } from './edition.js';
import { type List, listsOf, MINE } from './lists.js';
import { feedFiles } from './planet/feed-files.js';
import { isStatusPage, WebPages } from './web/pages.js';
import type { Theme } from './web/theme.js';

/** The documents that are rendered for each request, but that the output folder also gets a copy of. */
export const LIVE_DOCUMENTS = ['status.html', 'api/status', PAGES];

/** Matches the start of a name that belongs to a list. A folder's planet is also at the top, as `folder-….html`. */
const PLACE = new RegExp(`^(?:${MINE}|(${FOLDER_STEM})(?:/|\\.html$))`);

function placeOf(name: string): string {
  const [place = '', stem] = PLACE.exec(name) ?? [];
  return stem ? `${stem}/` : place;
}

/** Publishes documents under the extra names in `aliases`, such as the addresses of an earlier program. */
function aliasRenderers(aliases: Readonly<Record<string, string>>, renderers: ReadonlyMap<string, Renderer>) {
  return Object.entries(aliases).flatMap(([alias, name]): NamedRenderer[] => {
    const unpacked = unpackedName(name);
    const renderer = renderers.get(unpacked ?? name);
    if (!renderer) return [];
    const render = async () => [await packAsMade(await renderer.render())];
    return [[alias, unpacked ? { type: 'application/gzip', render } : renderer]];
  });
}

/** `key` is the node's public key. A list's documents are listed only once one of them is requested. */
export function documentSetOf(edition: Edition, theme: Theme, key: string, status: () => Status): DocumentSet {
  const lists = listsOf(edition);
  const webPages = new WebPages(edition, theme, lists, key, status);

  const topDocuments = lazy(() => {
    // The operator's templates come last, so that they can replace our feeds.
    const renderers = new Map([
      ...antennaFiles(edition),
      nodeCard(edition.settings.node, key),
      foldersFile(edition),
      ...feedFiles(edition, lists.whole),
      ...webPages.themeDocuments(),
    ]);
    for (const [name, renderer] of aliasRenderers(edition.settings.aliases, renderers))
      if (!theme.custom.has(name)) renderers.set(name, renderer);
    return renderers;
  });

  const mainDocuments = memoize((list: List) => {
    if (list === lists.whole) return topDocuments();
    const files = list.folder === undefined ? [] : [...folderFile(list), pagesFile(list), ...feedFiles(edition, list)];
    return new Map([...files, ...webPages.firstPages(list)]);
  });

  /** These need the list's size, which is slow to find, so they are searched last. */
  const furtherPages = memoize((list: List) => new Map(webPages.furtherPages(list)));

  return {
    rendererOf(name) {
      const found = topDocuments().get(name);
      // A live document has no renderer, and searching for one would list every further page.
      if (found || isStatusPage(name) || LIVE_DOCUMENTS.includes(name)) return found;
      const list = lists.at(placeOf(name));
      return list && (mainDocuments(list).get(name) ?? furtherPages(list).get(name));
    },
    names() {
      const names = lists.all().flatMap((list) => [...mainDocuments(list).keys(), ...furtherPages(list).keys()]);
      return [...new Set(names)];
    },
    renderLive(name, query) {
      if (name === 'api/status') return Promise.resolve(jsonDocument(status()));
      if (name === PAGES) return answerPages(lists.whole, query);
      const list = query.size > 0 ? lists.at(placeOf(name)) : lists.whole;
      if (list?.folder !== undefined && name === list.place + PAGES) return answerPages(list, query);
      return list && webPages.renderLive(list, name, query);
    },
    notFound: (path) => webPages.notFound(path),
  };
}
