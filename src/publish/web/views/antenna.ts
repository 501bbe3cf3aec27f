import { resolveUrl, safeLink } from '../../../base/url.js';
import type { Settings } from '../../../model/settings.js';
import type { Filter, Listing } from '../../listing.js';
import { byDay, wallClock } from './common.js';

/** Pages of the list past this one are made only on request, since every change would rewrite all their files. */
export const MAX_STATIC_PAGES = 25;

export const staticPageName = (page: number): string => (page === 1 ? 'index.html' : `index-${page}.html`);

/** One page of the list, as templates get it. */
export async function antennaView(listing: Listing, settings: Settings, filter: Filter, page: number) {
  const { node, antenna, sources } = settings;
  const { total, pages: listed } = await listing.select(filter, page, antenna.pageSize);
  const pages = listed.map((item) => ({
    ...item,
    ...(item.modified ? wallClock(Date.parse(item.modified), node) : { day: null, time: null }),
    link: safeLink(item.url) ?? null,
    // The status page's word, where that explains it.
    mark: item.state === 'ok' && item.check !== 'paused' ? null : item.check === 'ok' ? item.state : item.check,
    originName: item.origin && (hostOf(item.origin) || item.source),
  }));

  const terms = Object.entries(filter).filter(([, value]) => value !== undefined);
  const peers = sources.filter(({ kind }) => kind === 'peer').map(({ name }) => name);
  const lastPage = Math.max(1, Math.ceil(total / antenna.pageSize));
  const linkTo = (number: number) =>
    terms.length === 0 && number <= MAX_STATIC_PAGES
      ? staticPageName(number)
      : `index.html?${new URLSearchParams([...terms, ['page', String(number)]])}`;
  return {
    total,
    pages,
    days: byDay(pages, node).map(({ ofDay, ...heading }) => ({ ...heading, pages: ofDay })),
    page,
    lastPage,
    newer: page > 1 ? linkTo(Math.min(page - 1, lastPage)) : null,
    older: page < lastPage ? linkTo(page + 1) : null,
    filter,
    isFiltered: terms.length > 0,
    sources: [...new Set([...peers, filter.source])].filter(Boolean),
  };
}

/** An origin that is no URL, or a local file's, has none. */
function hostOf(origin: string): string {
  const url = resolveUrl(origin, undefined);
  return url ? new URL(url).host : '';
}
