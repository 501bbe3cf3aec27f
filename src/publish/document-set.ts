import { lazy } from '../base/lazy.js';
import { FOLDER_STEM } from '../model/folder.js';
import type { Status } from '../model/status.js';
import { type DocumentSet, jsonDocument, type Renderer } from '../site/document.js';
import { aliasRenderers } from './aliases.js';
import { antennaFiles, folderFile } from './antenna-files.js';
import { answerPages, foldersFile, PAGES, pagesFile } from './api-files.js';
import type { Edition } from './edition.js';
import { listsOf, MINE } from './lists.js';
import { nodeCard } from './node-card.js';
import { feedFiles } from './planet/feed-files.js';
import { isStatusPage, WebPages } from './web/pages.js';
import type { Theme } from './web/theme.js';

/** The documents that are made for each request, and that the output folder gets a copy of. */
export const LIVE_DOCUMENTS = ['status.html', 'api/status', PAGES];

/** A folder's planet is also at the top, under the name of its place. */
const PLACE = new RegExp(`^(?:${MINE}|(${FOLDER_STEM})(?:/|\\.html$))`);

function placeOf(name: string): string {
  const [place = '', stem] = PLACE.exec(name) ?? [];
  return stem ? `${stem}/` : place;
}

/** `key` is the node's public key. A list's documents are worked out only when one of them is asked for. */
export function documentSetOf(edition: Edition, theme: Theme, key: string, status: () => Status): DocumentSet {
  const lists = listsOf(edition);
  const webPages = new WebPages(edition, theme, { lists, key, status });

  function ofWhole(): Map<string, Renderer> {
    // The operator's templates come last, so that they can take the place of our feeds.
    const renderers = new Map([
      ...antennaFiles(edition),
      nodeCard(edition.settings.node, key),
      foldersFile(edition),
      ...feedFiles(edition, lists.whole),
      ...webPages.ofTheme(),
    ]);
    for (const [name, renderer] of aliasRenderers(edition.settings.aliases, renderers))
      if (!theme.custom.has(name)) renderers.set(name, renderer);
    return renderers;
  }

  const whole = lazy(ofWhole);
  const groupsByPlace = new Map<string, (() => Map<string, Renderer>)[]>();

  /** A list's further pages depend on its size, so they are worked out only for a name that is none of the others. */
  function groupsAt(place: string) {
    const list = lists.at(place);
    if (!list) return [];
    const files = () =>
      list.folder === undefined ? [] : [...folderFile(list), pagesFile(list), ...feedFiles(edition, list)];
    const first = () => (list === lists.whole ? [] : [...files(), ...webPages.first(list)]);
    const groups =
      groupsByPlace.get(place) ?? [first, () => webPages.further(list)].map((make) => lazy(() => new Map(make())));
    groupsByPlace.set(place, groups);
    return groups;
  }

  return {
    rendererOf(name) {
      let found = whole().get(name);
      // No group holds what is made for each request, and to look would work out every further page.
      if (found || isStatusPage(name) || LIVE_DOCUMENTS.includes(name)) return found;
      for (const group of groupsAt(placeOf(name))) found ??= group().get(name);
      return found;
    },
    names() {
      const groups = [whole, ...lists.all().flatMap(({ place }) => groupsAt(place))];
      return [...new Set(groups.flatMap((group) => [...group().keys()]))];
    },
    answer(name, query) {
      if (name === 'api/status') return Promise.resolve(jsonDocument(status()));
      if (name === PAGES) return answerPages(lists.whole, query);
      const list = query.size > 0 ? lists.at(placeOf(name)) : lists.whole;
      if (list?.folder !== undefined && name === list.place + PAGES) return answerPages(list, query);
      return list && webPages.answer(list, name, query);
    },
    notFound: (path) => webPages.notFound(path),
  };
}
