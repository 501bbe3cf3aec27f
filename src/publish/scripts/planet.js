// Marks the planet's posts that are new since the last visit, folds long ones, and handles the keys j and k.
import { make, onKey } from './dom.js';

export function runPlanet(list) {
  const rows = [...list.querySelectorAll('[data-key]')];
  const posts = [...list.querySelectorAll('.entry')];
  /** In pixels. It is well over the folded height, so that a fold never hides only a few lines. */
  const LONG_POST = 1000;

  /**
   * Compares with what the last visit showed and not with its time, since news may arrive long after the change.
   * Only the first page starts a visit, so older pages have no marks.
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
      row.classList.add('new');
      row.querySelector('.what').append(' ', make('mark', {}, list.dataset.new));
    }
  }

  /** The size is observed, since a post may grow as its images load. A post unfolds when it gets the keyboard focus. */
  function foldWhenLong(content) {
    const button = make('button', { className: 'fold' });
    const setFolded = (isFolded) => {
      content.classList.toggle('folded', isFolded);
      button.textContent = isFolded ? list.dataset.unfold : list.dataset.fold;
      button.ariaExpanded = String(!isFolded);
    };
    const observer = new ResizeObserver(() => {
      // A post that the reader has scrolled into is not folded.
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
    content.addEventListener('focusin', ({ target }) => {
      if (!content.classList.contains('folded')) return;
      setFolded(false);
      // The browser keeps the later posts still while this one grows, which moves the focus out of sight.
      requestAnimationFrame(() => target.scrollIntoView({ block: 'nearest' }));
    });
  }

  /** Moves from the post that has the focus, if it is in view, or else from the top of the window. */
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

  if (posts.length > 0) {
    onKey('j', () => goToPost(1));
    onKey('k', () => goToPost(-1));
  }

  try {
    markNewRows('front' in list.dataset);
  } catch {
    // The browser keeps no storage for this site.
  }
}
