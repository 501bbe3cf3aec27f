// Draws rows that the page did not come with.
import { make } from './dom.js';

/** `list` is the element that holds the rows, and `words` has the page's translated words. */
export function drawingFor(list, words) {
  const locale = document.documentElement.lang === 'en' ? 'en-GB' : document.documentElement.lang || undefined;
  const formatOf = (options) => new Intl.DateTimeFormat(locale, { ...options, timeZone: list.dataset.zone });
  const searchFor = (terms) => list.dataset.search + new URLSearchParams(terms);

  /** The same markup as `_antenna-rows.liquid` gives a row. */
  function drawRow({ url, modified, opens, keywords = [], origin = '', ...row }, clock) {
    const link = /^(https?|ftp|gopher|gemini):\/\//i.test(url) ? { href: url } : {};
    const item = make(
      'li',
      {},
      modified ? make('time', { dateTime: modified }, clock.format(new Date(modified))) : make('time', {}, '–'),
      make(
        'span',
        { className: 'what' },
        make('a', { className: 'title', dir: 'auto', ...(opens ? { href: opens } : link) }, row.title ?? url),
        opens && make('a', { className: 'site', ariaLabel: words.openSite, ...link }, '↗'),
        row.author && make('bdi', { className: 'author' }, row.author),
        ...keywords
          .slice(0, 10)
          .map((keyword) => make('a', { className: 'keyword', dir: 'auto', href: searchFor({ keyword }) }, keyword)),
        row.isPrivate && make('span', { className: 'state private' }, words.private),
        row.mark && make('span', { className: `state ${row.mark}` }, row.markText),
      ),
      row.excerpt && make('p', { className: 'excerpt', dir: 'auto' }, row.excerpt),
      !row.own &&
        make(
          'span',
          { className: 'whence' },
          words.via,
          make('a', { href: searchFor({ source: origin }), title: origin }, row.originName),
        ),
    );
    Object.assign(item.dataset, { key: url, time: modified ?? '', source: row.source, origin });
    return item;
  }

  function drawDays(rows, ifNone) {
    const [days, calendar] = [new Map(), formatOf({ dateStyle: 'full' })];
    const clock = formatOf({ hour: '2-digit', minute: '2-digit', hourCycle: 'h23' });
    for (const row of rows) {
      const day = row.modified ? calendar.format(new Date(row.modified)) : words.undated;
      if (!days.has(day)) days.set(day, make('ol', { className: 'pages' }));
      days.get(day).append(drawRow(row, clock));
    }
    const sections = Array.from(days, ([day, items]) =>
      make('section', { className: 'day' }, make('h2', {}, day), items),
    );
    return sections.length > 0 ? sections : [make('p', { className: 'empty' }, ifNone)];
  }

  function drawFound(rows, query) {
    const size = Number(list.dataset.pageSize);
    const lastPage = Math.max(Math.ceil(rows.length / size), 1);
    const page = Math.min(Math.max(Math.floor(query.get('page')) || 1, 1), lastPage);
    const step = (to, rel, label) => {
      const href = `?${new URLSearchParams({ ...Object.fromEntries(query), page: to })}`;
      return make('span', {}, to >= 1 && to <= lastPage && make('a', { rel, href }, label));
    };
    const pager = make(
      'nav',
      { className: 'pager', ariaLabel: words.pages },
      step(page - 1, 'prev', `← ${words.newer}`),
      make('span', {}, `${page} / ${lastPage}`),
      step(page + 1, 'next', `${words.older} →`),
    );
    const days = drawDays(rows.slice((page - 1) * size, page * size), words.noMatch);
    return lastPage > 1 ? [...days, pager] : days;
  }

  return { drawDays, drawFound };
}
