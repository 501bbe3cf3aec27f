// The pages are whole without this. It marks what is new to this browser, searches where no server does, folds long
// posts, and answers the keys /, j and k.
(() => {
  const list = document.querySelector('[data-list]');
  if (!list) return;
  const rows = [...list.querySelectorAll('[data-key]')];
  const posts = [...list.querySelectorAll('.entry')];
  /** In pixels. It is well over the folded height, so that a fold never hides only a few lines. */
  const LONG_POST = 1000;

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
      const shown = Array.from(row.querySelectorAll('.what, .excerpt'), (part) => part.textContent);
      const text = fold([...shown, row.dataset.key].join(' '));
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

  /** A post may grow as its images arrive. It opens when the keyboard goes into it. */
  function foldWhenLong(content) {
    const button = Object.assign(document.createElement('button'), { className: 'fold' });
    const setFolded = (isFolded) => {
      content.classList.toggle('folded', isFolded);
      button.textContent = isFolded ? list.dataset.unfold : list.dataset.fold;
      button.ariaExpanded = String(!isFolded);
    };
    const observer = new ResizeObserver(() => {
      // One that the reader is in stays as it is.
      if (content.offsetHeight < LONG_POST || content.getBoundingClientRect().top < 0) return;
      observer.disconnect();
      content.after(button);
      requestAnimationFrame(() => setFolded(true));
    });
    observer.observe(content);
    button.addEventListener('click', () => {
      setFolded(!content.classList.contains('folded'));
      if (content.classList.contains('folded')) content.parentElement.scrollIntoView({ block: 'nearest' });
    });
    content.addEventListener('focusin', () => content.classList.contains('folded') && setFolded(false));
  }

  /** From the post that has the focus, if it is in view, or else from the top of the window. */
  function goToPost(step) {
    const topOf = (post) => post.getBoundingClientRect().top;
    const focused = document.activeElement.closest('.entry');
    const isInView = focused && topOf(focused) < innerHeight && focused.getBoundingClientRect().bottom > 0;
    const nearest = step > 0 ? posts.find((post) => topOf(post) > 0) : posts.findLast((post) => topOf(post) < 0);
    const post = isInView ? posts[posts.indexOf(focused) + step] : nearest;
    if (!post) return;
    const title = post.querySelector('.title');
    if (!title.href) title.tabIndex = -1;
    title.focus({ preventScroll: true });
    post.scrollIntoView();
  }

  for (const post of posts) if (list.dataset.fold) foldWhenLong(post.querySelector('.content'));
  document.querySelector('.keys')?.removeAttribute('hidden');

  const actions = new Map([
    ...(form ? [['/', () => form.elements.q.focus()]] : []),
    ...(posts.length > 0 ? Object.entries({ j: () => goToPost(1), k: () => goToPost(-1) }) : []),
  ]);
  document.addEventListener('keydown', (event) => {
    const action = actions.get(event.key);
    if (!action || event.ctrlKey || event.metaKey || event.target.closest('input, select, textarea')) return;
    event.preventDefault();
    action();
  });

  try {
    markNewRows('front' in list.dataset && !isUnanswered);
  } catch {
    // The browser keeps no storage for this site.
  }
})();
