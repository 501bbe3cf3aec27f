import { digestOf } from '../../base/digest.js';
import type { RawEntry } from '../../formats/feed/raw.js';

/** What an entry is recognised by. No one field is enough: feeds share, omit and change their ids and links. */
export interface EntryIdentity extends Pick<RawEntry, 'id' | 'url' | 'title' | 'published' | 'updated'> {
  /** The digest of its content. */
  digest: string;
  /** Its first enclosure, which may be all that tells two episodes apart. */
  file?: string;
}

export function identityOf({ id, url, title, published, updated, unsafeContent, enclosures }: RawEntry): EntryIdentity {
  return { id, url, title, published, updated, digest: digestOf(unsafeContent), file: enclosures[0]?.url };
}

export const fingerprint = ({ id, url, title, published, digest }: EntryIdentity): string =>
  JSON.stringify([id, url, title, published, digest]);

/** Items with the same link, title, text, date and file are one post listed twice, whatever their ids. */
export const duplicateKey = (item: EntryIdentity): string =>
  item.url && item.published ? fingerprint({ ...item, id: item.file }) : fingerprint(item);

/** The items whose key no other item has, by that key. */
export function uniqueBy<T>(items: readonly T[], keyOf: (item: T) => string | undefined): Map<string, T> {
  const [unique, shared] = [new Map<string, T>(), new Set<string>()];
  for (const item of items) {
    const key = keyOf(item);
    if (key === undefined || shared.has(key)) continue;
    if (unique.delete(key)) shared.add(key);
    else unique.set(key, item);
  }
  return unique;
}
