// Remembers which pages of an antenna have been read in this browser.
const MAX_MARKS = 10_000;

/** Two antennas may spell one page's address differently, and either's block may win. */
const keyOf = (url) => url.replace(/\/(index\.html?)?$/, '');

export class Marks {
  #key;
  /** `seen` has each page's date as of its last reading. Any other page is new if its date is after `horizon`. */
  #state;

  /** `root` is the path of the antenna's top folder, since one host may have several. */
  constructor(root) {
    this.#key = `hinad:${root}:antenna`;
  }

  get isNewOnly() {
    return Boolean(this.#state?.isNewOnly);
  }

  set isNewOnly(isNewOnly) {
    this.#change((state) => Object.assign(state, { isNewOnly }));
  }

  /** Compares the page's own dates and not the time of a visit, since news may arrive long after the change. */
  isNew = ({ url, modified }) =>
    Boolean(this.#state && modified) && modified > (this.#state.seen[keyOf(url)] ?? this.#state.horizon);

  markRead(rows) {
    this.#change(({ seen }) => {
      for (const row of rows) if (this.isNew(row)) seen[keyOf(row.url)] = row.modified;
    });
  }

  /** Marks everything as read at the first visit. A visit to an antenna with no dated rows does not count. */
  initialise(rows, horizon) {
    this.load();
    if (this.#state || !rows.some(({ modified }) => modified)) return;
    this.markRead(rows);
    this.#change((state) => Object.assign(state, { horizon }));
  }

  onChangeElsewhere(listener) {
    addEventListener('storage', ({ key }) => key === this.#key && listener());
  }

  load() {
    try {
      const stored = JSON.parse(localStorage.getItem(this.#key));
      if (stored?.seen) this.#state = stored;
      // An earlier release kept the rows of the last two visits, by their whole addresses.
      else if (stored?.latest) {
        const seen = Object.entries(stored.latest.seen).map(([url, modified]) => [keyOf(url), modified]);
        this.#state = { seen: Object.fromEntries(seen), horizon: stored.latest.horizon };
      }
    } catch {
      // With no storage, the marks last as long as the page.
    }
  }

  /** Another tab may have changed the marks, so they are loaded first. */
  #change(change) {
    this.load();
    this.#state ??= { seen: {}, horizon: '' };
    const state = this.#state;
    change(state);
    const seen = Object.entries(state.seen);
    if (seen.length > MAX_MARKS) {
      seen.sort(([, a], [, b]) => (a < b ? 1 : -1));
      state.horizon = [state.horizon, seen[MAX_MARKS][1]].sort()[1];
      state.seen = Object.fromEntries(seen.slice(0, MAX_MARKS));
    }
    try {
      localStorage.setItem(this.#key, JSON.stringify(state));
    } catch {
      // With no storage, the marks last as long as the page.
    }
  }
}
