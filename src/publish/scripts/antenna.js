// The antenna page. It marks new rows, counts them on each tab, and does the searches that a static copy cannot.
import { make, onKey } from './dom.js';
import { drawingFor } from './draw.js';
import { Marks } from './marks.js';
import { isIn, loadRows, rowIn, searchOf } from './rows.js';
import { showRelativeTimes } from './times.js';

/** A page that was hidden for this long reloads if there is news, since a home-screen app has no reload button. */
const STALE_AFTER = 10 * 60_000;

const byId = (id) => document.getElementById(id);

/** An operator's copy of an older template may have only the rows and the form, so other elements can be missing. */
export async function runAntenna(list) {
  const [form, newOnly, markAll] = [document.querySelector('form.search'), byId('new-only'), byId('mark-all')];
  const words = byId('words')?.dataset;
  const { drawDays, drawFound } = drawingFor(list, words);
  const items = () => [...list.querySelectorAll('[data-key]')];
  /** The elements and rows that the page came with. */
  const [original, originalRows] = [[...list.children], items().map(rowIn)];
  // The file of rows is one folder below the top.
  const marks = new Marks(new URL(list.dataset.rows ? `${list.dataset.rows}/../..` : '.', location.href).pathname);

  const query = new URLSearchParams(location.search);
  const search = searchOf(query);
  /** A static web server ignores the query, so this script has to answer it. */
  const isUnanswered = form && !('answered' in form.dataset) && Boolean(search || query.has('page'));
  const matches = (row) => !isUnanswered || !search || search.matches(row);
  const isNewOnly = () => newOnly && !search && marks.isNewOnly;

  /** Once loaded: the recent rows of all lists, and the rows that match an unanswered query. */
  let [recent, found] = [];
  const rowsIn = (tab) => recent?.rows.filter((row) => isIn(tab, row)) ?? [];

  /** The rows that "Mark all read" covers. One that is newer than this page has not been seen, so it stays new. */
  function rowsToMark() {
    const isCovered = ({ modified }) => !('front' in list.dataset) || modified <= (originalRows[0]?.modified ?? '');
    const visible = items().filter(({ hidden }) => !hidden);
    return [...visible.map(rowIn), ...(search ? [] : rowsIn(list).filter(isCovered))];
  }

  function showMarks() {
    for (const item of items()) {
      const [isNew, button] = [item.classList.toggle('new', marks.isNew(rowIn(item))), item.querySelector('.unread')];
      if (!isNew) button?.remove();
      else if (!button) {
        const properties = { className: 'unread', title: list.dataset.markRead ?? '' };
        item.querySelector('.what').append(' ', make('button', properties, make('mark', {}, list.dataset.new)));
      }
    }
    for (const tab of document.querySelectorAll('.tabs a')) {
      const count = rowsIn(tab).filter(marks.isNew).length;
      tab.querySelector('.fresh')?.remove();
      if (count > 0) tab.append(make('span', { className: 'fresh', title: list.dataset.new }, ` ${count}`));
    }
    if (markAll) markAll.disabled = !rowsToMark().some(marks.isNew);
  }

  /** Filters the rows of this page, which are all that we have without the file of rows. */
  function showOnly(isWanted) {
    for (const item of items()) item.hidden = !isWanted(rowIn(item));
    for (const day of list.querySelectorAll('.day')) day.hidden = !day.querySelector('[data-key]:not([hidden])');
  }

  /** A row that was just read stays visible until the next call, so that the list does not move under the pointer. */
  function show() {
    marks.load();
    if (newOnly) newOnly.firstElementChild.checked = isNewOnly();
    if (!recent) showOnly((row) => matches(row) && (!isNewOnly() || marks.isNew(row)));
    else if (isNewOnly()) list.replaceChildren(...drawDays(rowsIn(list).filter(marks.isNew), words.nothingNew));
    else if (found) list.replaceChildren(...drawFound(found, query));
    else if (original[0] !== list.firstElementChild) list.replaceChildren(...original);
    showMarks();
    showRelativeTimes();
  }

  function onOpen({ target, button }) {
    const item = button <= 1 && target.closest('.title, .site, .unread')?.closest('[data-key]');
    if (!item) return;
    marks.markRead([rowIn(item)]);
    // The button is about to be removed, so the keyboard focus moves to the title.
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

  if (form) prepareForm(form, isUnanswered && search);
  if (newOnly) [newOnly.hidden, markAll.hidden, byId('clear').hidden] = [Boolean(search), false, !search];
  for (const event of ['click', 'auxclick']) list.addEventListener(event, onOpen);
  newOnly?.addEventListener('change', ({ target }) => {
    marks.isNewOnly = target.checked;
    show();
  });
  markAll?.addEventListener('click', () => {
    marks.markRead(rowsToMark());
    show();
  });
  // The marks need no network, so they are shown before the rows are loaded.
  show();
  centreTabs();

  const loaded = await loadRows(list.dataset.rows);
  const all = isUnanswered && loaded?.hasMore ? await loadRows(list.dataset.allRows) : loaded;
  if (all) {
    showOnly(() => true);
    recent = loaded;
    found = isUnanswered && all.rows.filter((row) => isIn(list, row) && matches(row));
    if (found) byId('total').textContent = `${words.pages}: ${found.length}`;
  } else if (isUnanswered) byId('static-copy')?.removeAttribute('hidden');

  const endOfPage = 'more' in list.dataset ? (originalRows.at(-1)?.modified ?? '') : '';
  marks.initialise([...originalRows, ...(recent?.rows ?? [])], recent?.horizon ?? endOfPage);
  show();
  // The counts have made the tabs wider.
  centreTabs();
  list.dataset.ready = '';
  marks.onChangeElsewhere(show);
  addEventListener('pageshow', ({ persisted }) => persisted && show());
  addEventListener('visibilitychange', onVisibility);
}

function centreTabs() {
  for (const tab of document.querySelectorAll('.tabs :is([aria-current], .open)'))
    tab.parentElement.scrollLeft = tab.offsetLeft - (tab.parentElement.clientWidth - tab.offsetWidth) / 2;
}

/** Makes `/` focus the form. `search`, if given, is a query that the server did not fill in. */
function prepareForm(form, search) {
  onKey('/', () => form.elements.q.focus());
  // After Back, a browser would restore what was typed last, and not the query that the rows match.
  addEventListener('pagehide', () => form.reset());
  if (!search) return;
  form.elements.q.defaultValue = search.q;
  for (const option of form.elements.source?.options ?? []) option.defaultSelected = option.value === search.source;
  if (search.keyword) form.append(make('input', { type: 'hidden', name: 'keyword', value: search.keyword }));
}
