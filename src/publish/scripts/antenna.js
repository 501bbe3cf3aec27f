// The antenna page: it shows which rows are new, counts those of each tab, and answers what a static copy cannot.
import { drawingFor, make } from './draw.js';
import { Marks } from './marks.js';
import { isIn, loadRows, rowIn, searchOf } from './rows.js';
import { tellTimes } from './times.js';

/** A page that was hidden for this long is loaded again if there is news. A home-screen app has no button for that. */
const STALE_AFTER = 10 * 60_000;

const byId = (id) => document.getElementById(id);

/** An operator's copy of an older template has only the rows and the form. */
export async function runAntenna(list) {
  const [form, newOnly, markAll] = [document.querySelector('form.search'), byId('new-only'), byId('mark-all')];
  const words = byId('words')?.dataset;
  const { drawDays, drawFound } = drawingFor(list, words);
  const items = () => [...list.querySelectorAll('[data-key]')];
  /** The list as the page came with it. */
  const [sent, sentRows] = [[...list.children], items().map(rowIn)];
  // The file of rows is one folder below the top.
  const marks = new Marks(new URL(list.dataset.rows ? `${list.dataset.rows}/../..` : '.', location.href).pathname);

  const query = new URLSearchParams(location.search);
  const search = searchOf(query);
  /** A web server that hands out plain files ignores the query. */
  const isUnanswered = form && !('answered' in form.dataset) && Boolean(search || query.has('page'));
  const matches = (row) => !isUnanswered || !search || search.matches(row);
  const isNewOnly = () => newOnly && !search && marks.isNewOnly;

  /** The recent rows of all lists, and those that an unanswered query finds, once they have come. */
  let [recent, found] = [];
  const rowsIn = (tab) => recent?.rows.filter((row) => isIn(tab, row)) ?? [];

  /** What "Mark all read" covers. A row that came after this page was made has not been seen, and stays new. */
  function rowsToMark() {
    const isCovered = ({ modified }) => !('front' in list.dataset) || modified <= (sentRows[0]?.modified ?? '');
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

  /** With no file of rows, only those of this page can be shown. */
  function showOnly(isWanted) {
    for (const item of items()) item.hidden = !isWanted(rowIn(item));
    for (const day of list.querySelectorAll('.day')) day.hidden = !day.querySelector('[data-key]:not([hidden])');
  }

  /** A row that is opened stays in sight until this is next called, so that no list moves under the reader's hand. */
  function show() {
    marks.load();
    if (newOnly) newOnly.firstElementChild.checked = isNewOnly();
    if (!recent) showOnly((row) => matches(row) && (!isNewOnly() || marks.isNew(row)));
    else if (isNewOnly()) list.replaceChildren(...drawDays(rowsIn(list).filter(marks.isNew), words.nothingNew));
    else if (found) list.replaceChildren(...drawFound(found, query));
    else if (sent[0] !== list.firstElementChild) list.replaceChildren(...sent);
    showMarks();
    tellTimes();
  }

  function onOpen({ target, button }) {
    const item = button <= 1 && target.closest('.title, .site, .unread')?.closest('[data-key]');
    if (!item) return;
    marks.markRead([rowIn(item)]);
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
  // The marks need no network, so they are there at once.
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

  const endOfPage = 'more' in list.dataset ? (sentRows.at(-1)?.modified ?? '') : '';
  marks.beginWith([...sentRows, ...(recent?.rows ?? [])], recent?.horizon ?? endOfPage);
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

/** The key `/` leads to the form. `search` is one that no server has put into it. */
function prepareForm(form, search) {
  document.addEventListener('keydown', (event) => {
    if (event.key !== '/' || event.ctrlKey || event.metaKey || event.target.closest('input, select, textarea')) return;
    event.preventDefault();
    form.elements.q.focus();
  });
  // After Back, a browser would put in what was typed last, and not what the rows are for.
  addEventListener('pagehide', () => form.reset());
  if (!search) return;
  form.elements.q.defaultValue = search.q;
  for (const option of form.elements.source?.options ?? []) option.defaultSelected = option.value === search.source;
  if (search.keyword) form.append(make('input', { type: 'hidden', name: 'keyword', value: search.keyword }));
}
