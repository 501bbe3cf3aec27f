// Loads and filters the rows that `web/rows.ts` writes.

/** Returns undefined if the file cannot be loaded, as when the page is opened from a disk. */
export async function loadRows(address) {
  if (!address || location.protocol === 'file:') return undefined;
  try {
    const response = await fetch(address, { cache: 'no-cache' });
    return response.ok ? await response.json() : undefined;
  } catch {
    return undefined;
  }
}

/** Reads a row from its element on the page. */
export function rowIn(item) {
  const textsOf = (selector) => Array.from(item.querySelectorAll(selector), (part) => part.textContent);
  const { key: url, time: modified, source, origin } = item.dataset;
  return {
    url,
    modified,
    source,
    origin,
    title: textsOf('.title, .author, .excerpt').join('\n'),
    keywords: textsOf('.keyword'),
  };
}

/** Whether a row belongs to a list. The first argument is a tab's link, or the element that holds the rows. */
export function isIn({ dataset }, { followed, folders = [] }) {
  if (dataset.folder === undefined) return followed || !('followed' in dataset);
  return folders.some((folder) => `${folder}/`.startsWith(`${dataset.folder}/`));
}

const fold = (text) => text.normalize('NFKC').toLowerCase().replaceAll('\u301c', '~');

/** The terms of a query, and a test that finds the same rows as the node would. */
export function searchOf(query) {
  const [q, keyword, source] = ['q', 'keyword', 'source'].map((name) => query.get(name)?.trim() ?? '');
  const needles = fold(q).split(/\s+/).filter(Boolean);
  function matches({ url, title, author, excerpt, keywords = [], ...row }) {
    const text = fold([title, author, excerpt, url, ...keywords].join('\n'));
    return (
      needles.every((needle) => text.includes(needle)) &&
      (!keyword || keywords.map(fold).includes(fold(keyword))) &&
      (!source || [row.source, row.origin].includes(source))
    );
  }
  return q || keyword || source ? { q, keyword, source, matches } : undefined;
}
