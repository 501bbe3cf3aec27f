// The antenna page is whole without this. It keeps each row new until it is read, counts the new rows of each tab,
// and draws the rows that a search of a static copy or "New only" needs from other pages.
(async () => {
  const list = document.querySelector('[data-list="antenna"]');
  if (!list) return;
  const MAX_MARKS = 10_000;
  /** A page that was hidden for this long is loaded again if there is news. A home-screen app has no button for that. */
  const STALE_AFTER = 10 * 60_000;

  const byId = (id) => document.getElementById(id);
  const make = (tag, properties, ...children) => {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children.flatMap((child) => (child ? [child, ' '] : [])).slice(0, -1));
    return element;
  };
  const [form, newOnly, markAll] = [document.querySelector('form.search'), byId('new-only'), byId('mark-all')];
  const [words, sent] = [byId('words')?.dataset, [...list.children]];
  const shown = () => [...list.querySelectorAll('[data-key]')];
  const rowOf = ({ dataset }) => ({ url: dataset.key, modified: dataset.time });
  const sentRows = shown().map(rowOf);

  // What has been read

  const root = new URL(list.dataset.rows ? `${list.dataset.rows}/../..` : '.', location.href).pathname;
  const storageKey = `hinad:${root}:antenna`;
  /** `seen` has the date at which each page was last read. Any other page is new if it is newer than `horizon`. */
  let marks;

  function loadMarks() {
    try {
      const stored = JSON.parse(localStorage.getItem(storageKey));
      // An earlier release kept the rows of the last two visits.
      const found = stored?.latest ?? stored;
      if (found?.seen) marks = found;
    } catch {
      // With no storage, the marks last as long as the page.
    }
  }

  /** Another tab may have changed the marks, so they are loaded first. */
  function changeMarks(change) {
    loadMarks();
    marks ??= { seen: {}, horizon: '' };
    change(marks);
    const seen = Object.entries(marks.seen);
    if (seen.length > MAX_MARKS) {
      seen.sort(([, a], [, b]) => (a < b ? 1 : -1));
      marks.horizon = [marks.horizon, seen[MAX_MARKS][1]].sort()[1];
      marks.seen = Object.fromEntries(seen.slice(0, MAX_MARKS));
    }
    try {
      localStorage.setItem(storageKey, JSON.stringify(marks));
    } catch {
      // As above.
    }
  }

  /** It goes by the page's own dates and not by the time of a visit, since news may arrive long after the change. */
  const isNew = ({ url, modified }) => Boolean(marks && modified) && modified > (marks.seen[url] ?? marks.horizon);

  function markRead(rows) {
    changeMarks(({ seen }) => {
      for (const row of rows) if (isNew(row)) seen[row.url] = row.modified;
    });
  }

  // The rows of other pages

  /** Undefined where there is no such file to be had, as when the page is opened from a disk. */
  async function loadRows(address) {
    if (!address || location.protocol === 'file:') return undefined;
    try {
      const response = await fetch(address, { cache: 'no-cache' });
      return response.ok ? await response.json() : undefined;
    } catch {
      return undefined;
    }
  }

  /** `tab` is a tab's link, or the list itself. */
  function isIn({ dataset }, { followed, folders = [] }) {
    if (dataset.folder === undefined) return followed || !('followed' in dataset);
    return folders.some((folder) => `${folder}/`.startsWith(`${dataset.folder}/`));
  }

  const query = new URLSearchParams(location.search);
  const [typed, keyword, source] = ['q', 'keyword', 'source'].map((name) => query.get(name)?.trim() ?? '');
  const isSearch = Boolean(typed || keyword || source);
  /** A web server that hands out plain files ignores the query. */
  const isUnanswered = form && !('answered' in form.dataset) && (isSearch || query.has('page'));
  const fold = (text) => text.normalize('NFKC').toLowerCase();
  const needles = fold(typed).split(/\s+/).filter(Boolean);

  function matches({ url, title, author, excerpt, keywords = [], ...row }) {
    const text = fold([title, author, excerpt, url, ...keywords].join('\n'));
    return (
      needles.every((needle) => text.includes(needle)) &&
      (!keyword || keywords.map(fold).includes(fold(keyword))) &&
      (!source || [row.source, row.origin].includes(source))
    );
  }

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

  function drawFound(rows) {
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
    list.replaceChildren(...days, ...(lastPage > 1 ? [pager] : []));
    byId('total').textContent = `${words.pages}: ${rows.length}`;
  }

  /** With no file of rows, only those of this page can be shown. */
  function showOnly(isWanted) {
    for (const item of shown()) {
      const textsOf = (selector) => Array.from(item.querySelectorAll(selector), (part) => part.textContent);
      const title = textsOf('.title, .author, .excerpt').join('\n');
      item.hidden = !isWanted({ ...item.dataset, ...rowOf(item), title, keywords: textsOf('.keyword') });
    }
    for (const day of list.querySelectorAll('.day')) day.hidden = !day.querySelector('[data-key]:not([hidden])');
  }

  // The page

  let recent;
  const isNewOnly = () => Boolean(newOnly && !isSearch && marks?.isNewOnly);
  const rowsIn = (tab) => recent?.rows.filter((row) => isIn(tab, row)) ?? [];

  /** What "Mark all read" covers. A row that came after this page was made has not been seen, and stays new. */
  function rowsToMark() {
    const visible = shown().filter(({ hidden }) => !hidden);
    const newest = 'front' in list.dataset && !isNewOnly() ? (sentRows[0]?.modified ?? '') : 'z';
    return [...visible.map(rowOf), ...(isSearch ? [] : rowsIn(list).filter(({ modified }) => modified <= newest))];
  }

  function showMarks() {
    for (const item of shown()) {
      const [isUnread, button] = [item.classList.toggle('new', isNew(rowOf(item))), item.querySelector('.unread')];
      if (!isUnread) button?.remove();
      else if (!button) {
        const mark = make('mark', {}, list.dataset.new);
        item
          .querySelector('.what')
          .append(' ', make('button', { className: 'unread', title: list.dataset.markRead ?? '' }, mark));
      }
    }
    for (const tab of document.querySelectorAll('.tabs a')) {
      const count = rowsIn(tab).filter(isNew).length;
      tab.querySelector('.fresh')?.remove();
      if (count > 0) tab.append(make('span', { className: 'fresh', title: list.dataset.new }, ` ${count}`));
    }
    if (markAll) markAll.disabled = !rowsToMark().some(isNew);
  }

  /** A row that is opened stays in sight until this is next called, so that no list moves under the reader's hand. */
  function show() {
    loadMarks();
    if (newOnly) newOnly.firstElementChild.checked = isNewOnly();
    if (!recent) showOnly((row) => (isUnanswered && isSearch ? matches(row) : !isNewOnly() || isNew(row)));
    else if (isNewOnly()) list.replaceChildren(...drawDays(rowsIn(list).filter(isNew), words.nothingNew));
    else if (found) drawFound(found);
    else if (sent[0] !== list.firstElementChild) list.replaceChildren(...sent);
    showMarks();
    dispatchEvent(new Event('hinad-rows'));
  }

  function onOpen({ target, button }) {
    const item = button <= 1 && target.closest('.title, .site, .unread')?.closest('[data-key]');
    if (!item) return;
    markRead([rowOf(item)]);
    // The button goes, and the keyboard must not lose its place with it.
    if (target.closest('.unread')) item.querySelector('.title').focus({ preventScroll: true });
    showMarks();
  }

  let hiddenAt = Date.now();
  async function onVisibility() {
    const wasAway = !document.hidden && Date.now() - hiddenAt >= STALE_AFTER;
    hiddenAt = Date.now();
    const latest = wasAway && (await loadRows(list.dataset.rows));
    if (latest && JSON.stringify(latest) !== JSON.stringify(recent)) location.reload();
  }

  for (const event of ['click', 'auxclick']) list.addEventListener(event, onOpen);
  document.addEventListener('keydown', (event) => {
    if (!form || event.key !== '/' || event.ctrlKey || event.metaKey) return;
    if (event.target.closest('input, select, textarea')) return;
    event.preventDefault();
    form.elements.q.focus();
  });
  for (const tab of document.querySelectorAll('.tabs :is([aria-current], .open)')) {
    tab.parentElement.scrollLeft = tab.offsetLeft - (tab.parentElement.clientWidth - tab.offsetWidth) / 2;
  }
  if (isUnanswered) {
    form.elements.q.value = typed;
    if (form.elements.source) form.elements.source.value = source;
    if (keyword) form.append(make('input', { type: 'hidden', name: 'keyword', value: keyword }));
  }
  if (newOnly) [newOnly.hidden, markAll.hidden, byId('clear').hidden] = [isSearch, false, !isSearch];
  newOnly?.addEventListener('change', ({ target: { checked } }) => {
    changeMarks((all) => Object.assign(all, { isNewOnly: checked }));
    show();
  });
  markAll?.addEventListener('click', () => {
    markRead(rowsToMark());
    show();
  });

  // The marks need no network, so they are there at once.
  let found;
  show();
  const loaded = await loadRows(list.dataset.rows);
  const all = isUnanswered && loaded?.hasMore ? await loadRows(list.dataset.allRows) : loaded;
  if (isUnanswered && !all) byId('static-copy')?.removeAttribute('hidden');
  else recent = loaded;
  if (isUnanswered) found = all?.rows.filter((row) => isIn(list, row) && matches(row));
  if (recent) showOnly(() => true);

  // Nothing is new at a first visit. An antenna that is still empty has not been seen yet.
  const known = [...sentRows, ...(recent?.rows ?? [])].filter(({ modified }) => modified);
  if (!marks && known.length > 0) {
    const seen = Object.fromEntries(known.map(({ url, modified }) => [url, modified]));
    const horizon = recent?.horizon ?? ('more' in list.dataset ? known.at(-1).modified : '');
    changeMarks((all) => Object.assign(all, { seen, horizon }));
  }
  show();
  list.dataset.ready = '';
  addEventListener('storage', ({ key }) => key === storageKey && show());
  addEventListener('pageshow', ({ persisted }) => persisted && show());
  addEventListener('visibilitychange', onVisibility);
})();
