import type { Fields } from './screen.js';

/** The page of a list that `query[key]` asks for, with links to its neighbours that keep the rest of the query. */
export function paged<T>(all: readonly T[], size: number, query: Fields, key = 'page') {
  const lastPage = Math.max(1, Math.ceil(all.length / size));
  const page = Math.min(Math.max(Math.trunc(Number(query[key])) || 1, 1), lastPage);
  const linkTo = (number: number) =>
    number >= 1 && number <= lastPage ? `?${new URLSearchParams({ ...query, [key]: String(number) })}` : undefined;
  return {
    items: all.slice((page - 1) * size, page * size),
    total: all.length,
    page,
    lastPage,
    previous: linkTo(page - 1),
    next: linkTo(page + 1),
  };
}
