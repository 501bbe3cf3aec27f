import { digestOf } from '../../base/digest.js';
import type { RawEntry } from '../../formats/feed/raw.js';

/** What an entry is recognised by. No one field is enough: feeds share, omit and change their ids and links. */
export interface EntryIdentity extends Pick<RawEntry, 'id' | 'url' | 'title' | 'published'> {
  /** Of its content. */
  digest: string;
}

export function identityOf({ id, url, title, published, unsafeContent }: RawEntry): EntryIdentity {
  return { id, url, title, published, digest: digestOf(unsafeContent) };
}

export const fingerprint = ({ id, url, title, published, digest }: EntryIdentity): string =>
  JSON.stringify([id, url, title, published, digest]);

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
