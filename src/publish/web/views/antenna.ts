import { resolveUrl, safeLink } from '../../../base/url.js';
import { foldersHolding, isInFolder } from '../../../model/folder.js';
import type { Settings } from '../../../model/settings.js';
import type { Filter, Listing, Row } from '../../listing.js';
import type { List, Lists } from '../../lists.js';
import { byDay, pageName, wallClock, wordsOf } from './common.js';

/** Later pages of a list need a query, since every change would rewrite all their files. */
export const MAX_STATIC_PAGES = 25;

/** What differs between the public pages and the admin pages, which both show this view. */
export interface PageLinks {
  /** The address that searches a list, and the parameters that every query to it must have. */
  searchOf(list: List): { action: string; fixed: Record<string, string> };
  /** The address of one page of a list, if it needs no query. */
  fileOf?(list: List, page: number): string | undefined;
  /** The addresses of the two files of rows. */
  rows: { recent: string; all: string };
  /** Extra fields for a row. */
  extrasOf?(row: Row, listing: Listing): { opens?: string; excerpt?: string; isPrivate?: boolean };
}

export const ROW_FILES = { recent: 'api/rows.json', all: 'api/all-rows.json' };

/** The links of a public page that shows `current`. `root` is the relative path from the page to the top folder. */
export function publicLinks(current: List, root: string): PageLinks {
  const folderOf = ({ place }: List) => (place === current.place ? '' : root + place);
  return {
    searchOf: (list) => ({ action: `${folderOf(list)}index.html`, fixed: {} }),
    fileOf: (list, page) => (page <= MAX_STATIC_PAGES ? folderOf(list) + pageName('index', page) : undefined),
    rows: { recent: root + ROW_FILES.recent, all: root + ROW_FILES.all },
  };
}

/** One row, as templates and the script get it. */
export function rowView(row: Row, listing: Listing, { extrasOf }: Pick<PageLinks, 'extrasOf'>) {
  const item = listing.describe(row);
  return {
    ...item,
    link: safeLink(item.url) ?? null,
    // The badge uses the status page's word for the source's state, where that explains the row.
    mark: item.state === 'ok' && item.check !== 'paused' ? null : item.check === 'ok' ? item.state : item.check,
    originName: item.origin && (hostOf(item.origin) || item.source),
    ...extrasOf?.(row, listing),
  };
}

/** One page of a list, as templates get it. `filter` is undefined unless the page answers a query. */
export async function antennaView(
  settings: Settings,
  { lists, list, links }: { lists: Lists; list: List; links: PageLinks },
  filter: Filter | undefined,
  page: number,
) {
  const [{ node, antenna, sources }, listing] = [settings, list.listing()];
  const { total, rows } = await listing.select(filter ?? {}, page, antenna.pageSize);
  const pages = rows.map((row) => ({
    ...rowView(row, listing, links),
    ...(row.block.modified ? wallClock(row.block.modified, node) : { day: null, time: null }),
  }));

  const terms = Object.entries(filter ?? {}).filter(([, value]) => value !== undefined);
  const isPeerOfList = ({ kind, folder }: Settings['sources'][0]) =>
    kind === 'peer' && (list.folder === undefined || isInFolder(folder, list.folder));
  const peers = sources.filter(isPeerOfList).map(({ name }) => name);
  const lastPage = Math.max(1, Math.ceil(total / antenna.pageSize));
  const linkTo = (number: number) => pageLink(links, list, number, terms);
  const { action, fixed } = links.searchOf(list);
  return {
    total,
    pages,
    days: byDay(pages, node).map(({ ofDay, ...heading }) => ({ ...heading, pages: ofDay })),
    page,
    lastPage,
    pageSize: antenna.pageSize,
    newer: page > 1 ? linkTo(Math.min(page - 1, lastPage)) : null,
    older: page < lastPage ? linkTo(page + 1) : null,
    filter: filter ?? {},
    isAnswer: filter !== undefined,
    isFiltered: terms.length > 0,
    sources: [...new Set([...peers, filter?.source])].filter(Boolean),
    folder: list.folder ?? null,
    isFollowedOnly: list.scope === 'followed',
    tabs: tabsOf(lists, list, settings, (other) => pageLink(links, other, 1, [])),
    front: pageLink(links, list, 1, []),
    search: {
      action,
      fixed,
      start: `${action}?${new URLSearchParams(fixed)}${Object.keys(fixed).length > 0 ? '&' : ''}`,
    },
    rows: links.rows,
  };
}

function pageLink(links: PageLinks, list: List, page: number, terms: [string, string][]): string {
  const { action, fixed } = links.searchOf(list);
  const query = new URLSearchParams([...Object.entries(fixed), ...terms]);
  if (page > 1) query.set('page', String(page));
  return (terms.length === 0 && links.fileOf?.(list, page)) || (query.size > 0 ? `${action}?${query}` : action);
}

/** The rows of tabs: first the top folders, and then the subfolders of each folder on the path to the current one. */
function tabsOf({ whole, mine, folders }: Lists, current: List, { node }: Settings, linkTo: (list: List) => string) {
  const tab = (list: List, label: string) => ({
    label,
    link: linkTo(list),
    folder: list.folder ?? null,
    isFollowedOnly: list.scope === 'followed',
    isCurrent: list === current,
    isOpen: list.folder !== undefined && isInFolder(current.folder, list.folder),
  });
  const inside = (parent: string | undefined) =>
    folders().flatMap((list) => {
      const { folder = '' } = list;
      if (foldersHolding(folder).at(-2) !== parent) return [];
      return tab(list, (parent && folder.slice(parent.length + 1)) || folder);
    });
  const [words, followed] = [wordsOf(node), mine?.listing().size ?? 0];
  const hasMineTab = mine && (mine === current || (followed > 0 && followed < whole.listing().size));
  const top = [...(hasMineTab ? [tab(mine, words.mine)] : []), ...inside(undefined)];
  const lines = top.length > 0 ? [[tab(whole, words.all), ...top], ...foldersHolding(current.folder).map(inside)] : [];
  return lines.filter(({ length }) => length > 0);
}

/** The host of an origin. It is empty if the origin is not a URL, or is a local file. */
function hostOf(origin: string): string {
  const url = resolveUrl(origin, undefined);
  return url ? new URL(url).host : '';
}
