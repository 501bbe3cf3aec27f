// The pages are whole without this. It marks what is new to this browser, and searches where no server does.
(() => {
  const list = document.querySelector('[data-list]');
  if (!list) return;
  const rows = [...list.querySelectorAll('[data-key]')];

  /**
   * Compares with what the last visit showed, not with its time: news may arrive long after the change.
   * Searching and paging belong to the same visit, so only the front page starts a new one.
   */
  function markNewRows(isFront) {
    const key = `hinad:${new URL('.', location.href).pathname}:${list.dataset.list}`;
    let visits = JSON.parse(localStorage.getItem(key)) ?? {};
    const dated = rows.filter((row) => row.dataset.time);
    if (isFront) {
      const seen = Object.fromEntries(dated.map(({ dataset }) => [dataset.key, dataset.time]));
      const horizon = ('more' in list.dataset && Object.values(seen).sort()[0]) || '';
      visits = { previous: visits.latest, latest: { seen, horizon } };
      localStorage.setItem(key, JSON.stringify(visits));
    }
    if (!visits.previous) return;
    const { seen, horizon } = visits.previous;
    for (const row of dated.filter(({ dataset }) => dataset.time > (seen[dataset.key] ?? horizon))) {
      const mark = Object.assign(document.createElement('mark'), { textContent: list.dataset.new });
      row.classList.add('new');
      row.querySelector('.what').append(' ', mark);
    }
  }

  /** A web server that hands out plain files ignores the query. */
  function searchInPlace(form, query) {
    const fold = (text) => text.normalize('NFKC').toLowerCase();
    const [words, keyword, source] = ['q', 'keyword', 'source'].map((name) => query.get(name) ?? '');
    const matches = (row) => {
      const text = fold(`${row.querySelector('.what').textContent} ${row.dataset.key}`);
      const keywords = Array.from(row.querySelectorAll('.keyword'), (link) => fold(link.textContent));
      return (
        fold(words)
          .split(/\s+/)
          .every((word) => text.includes(word)) &&
        (!keyword || keywords.includes(fold(keyword))) &&
        (!source || [row.dataset.source, row.dataset.origin].includes(source))
      );
    };
    for (const row of rows) row.hidden = !matches(row);
    for (const day of list.querySelectorAll('.day')) day.hidden = !day.querySelector('[data-key]:not([hidden])');
    form.elements.q.value = words;
    document.getElementById('static-copy').hidden = false;
  }

  const form = document.querySelector('form.search');
  const query = new URLSearchParams(location.search);
  const isUnanswered =
    form && !('answered' in form.dataset) && ['q', 'keyword', 'source', 'page'].some((name) => query.get(name));
  if (isUnanswered) searchInPlace(form, query);

  document.addEventListener('keydown', (event) => {
    if (!form || event.key !== '/' || event.target.closest('input, select')) return;
    event.preventDefault();
    form.elements.q.focus();
  });

  try {
    markNewRows('front' in list.dataset && !isUnanswered);
  } catch {
    // The browser keeps no storage for this site.
  }
})();
