import type { StoredEntry } from './types.js';

type Dated = Pick<StoredEntry, 'date' | 'isBacklog'>;

/** Sorts entries by date. Undated entries from the first visit come last, since their real age is unknown. */
export const newestFirst = (a: Dated, b: Dated): number =>
  Number(a.isBacklog ?? false) - Number(b.isBacklog ?? false) || b.date - a.date;
