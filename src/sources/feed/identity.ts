import { digestOf } from '../../formats/digest.js';
import type { RawEntry } from '../../formats/feed/raw.js';

/** What an entry is recognised by. No one part will do: feeds share, omit and change their ids and links. */
export interface Marks {
  id?: string;
  url?: string;
  title: string;
  published?: number;
  /** Of its content. */
  digest: string;
}

export function marksOf({ id, url, title, published, unsafeContent }: RawEntry): Marks {
  return { id, url, title, published, digest: digestOf(unsafeContent) };
}

export const fingerprint = ({ id, url, title, published, digest }: Marks): string =>
  JSON.stringify([id, url, title, published, digest]);

/** Ways to be the same entry, the surest first. */
const LIKENESSES: ((marks: Marks) => unknown[] | undefined)[] = [
  (marks) => [fingerprint(marks)],
  ({ id, url, title, published }) => (title ? [id, url, title, published] : undefined),
  ({ id, url, published }) => (published !== undefined && (id ?? url) ? [id, url, published] : undefined),
  ({ id, url, title }) => ((id ?? url) ? [id, url, title] : undefined),
  // With no id, another date and another title at one link make another entry.
  ({ id, url, published }) => (id || (url && published === undefined) ? [id, url] : undefined),
  ({ id }) => (id ? [id] : undefined),
  ({ url, title, published }) => (url && title ? [url, title, published] : undefined),
];

/** Those items that no other shares a value with, by that value. */
export function uniqueBy<T>(items: readonly T[], markOf: (item: T) => string | undefined): Map<string, T> {
  const [unique, shared] = [new Map<string, T>(), new Set<string>()];
  for (const item of items) {
    const value = markOf(item);
    if (value === undefined || shared.has(value)) continue;
    if (unique.delete(value)) shared.add(value);
    else unique.set(value, item);
  }
  return unique;
}

/** Pairs each entry now in a feed with the one that it was before. A likeness counts only where it is unambiguous. */
export function recognise<Now extends Marks, Before extends Marks>(
  current: readonly Now[],
  known: readonly Before[],
): Map<Now, Before> {
  const pairs = new Map<Now, Before>();
  const taken = new Set<Before>();
  for (const likeness of LIKENESSES) {
    if (pairs.size === Math.min(current.length, known.length)) break;
    const markOf = (marks: Marks) => JSON.stringify(likeness(marks));
    const before = uniqueBy(known, markOf);
    for (const [value, entry] of uniqueBy(current, markOf)) {
      const match = before.get(value);
      if (!match || pairs.has(entry) || taken.has(match)) continue;
      pairs.set(entry, match);
      taken.add(match);
    }
  }
  return pairs;
}
