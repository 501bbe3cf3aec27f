import type { StoredEntry } from './types.js';

type Filed = Pick<StoredEntry, 'date' | 'isBacklog'>;

/** An undated backlog comes last, whenever it was first seen. */
export const newestFirst = (a: Filed, b: Filed): number =>
  Number(a.isBacklog ?? false) - Number(b.isBacklog ?? false) || b.date - a.date;
