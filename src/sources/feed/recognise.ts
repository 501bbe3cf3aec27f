import { digestOf } from '../../base/digest.js';
import { htmlToText } from '../../formats/html/plain.js';
import { type EntryIdentity, fingerprint, uniqueBy } from './identity.js';

/** What two entries must share to be one. Undefined where the entry has too little to go by. */
type MatchKey<T = EntryIdentity> = (identity: T) => unknown[] | undefined;

/** Ways to be the same entry, the surest first. */
const MATCH_KEYS: MatchKey[] = [
  (identity) => [fingerprint(identity)],
  ({ id, url, title, published }) => (title ? [id, url, title, published] : undefined),
  ({ id, url, published }) => (published !== undefined && (id ?? url) ? [id, url, published] : undefined),
  ({ id, url, title }) => ((id ?? url) ? [id, url, title] : undefined),
  // With no id, another date and another title at one link make another entry.
  ({ id, url, published }) => (id || (url && published === undefined) ? [id, url] : undefined),
  ({ id }) => (id ? [id] : undefined),
  ({ url, title, published }) => (url && title ? [url, title, published] : undefined),
];

const FIELDS = ['id', 'url', 'title', 'published'] as const;

/** The parts of a field that each misreading spoils. */
const SPOILT = {
  // Windows punctuation was dropped as control characters, and an unclosed title took in the tags after it.
  release: /[ŒœŠšŸŽžƒˆ˜–—‘’‚“”„†‡•…‰‹›€™\ufffd\p{Cs}\s]|<.*/gu,
  // A wrong charset can swallow the ASCII letter after a character, so the rest of the word goes too.
  charset: /(?:[^\0-\x7f]|%[89a-f][\da-f])[@-~]*|\s/gi,
};

export type Misreading = keyof typeof SPOILT;

export interface Evidence<Now, Before> {
  /** How the known entries may have been misread: by an older release, or in the wrong charset too. */
  misreadings: Misreading[];
  /** Clean HTML. Of the known entries, only those that are kept have it. */
  contentNow(entry: Now): string;
  contentBefore(entry: Before): string | undefined;
}

/** Pairs each entry now in a feed with the one that it was before. A match counts only where it is unambiguous. */
export function recognise<Now extends EntryIdentity, Before extends EntryIdentity>(
  current: readonly Now[],
  known: readonly Before[],
  evidence: Evidence<Now, Before>,
): Map<Now, Before> {
  const pairing = new Pairing(current, known);
  for (const key of MATCH_KEYS) pairing.pair(key, key, current, known);
  for (const misreading of evidence.misreadings) pairing.pairCorrected(SPOILT[misreading]);
  pairing.pairMoved(evidence);
  return pairing.pairs;
}

class Pairing<Now extends EntryIdentity, Before extends EntryIdentity> {
  readonly pairs = new Map<Now, Before>();
  readonly #taken = new Set<Before>();

  constructor(
    private readonly current: readonly Now[],
    private readonly known: readonly Before[],
  ) {}

  get unpairedNow(): Now[] {
    return this.current.filter((entry) => !this.pairs.has(entry));
  }

  get unpairedBefore(): Before[] {
    return this.known.filter((entry) => !this.#taken.has(entry));
  }

  /** Pairs those whose key no other entry in their list has. */
  pair(
    keyNow: MatchKey<Now>,
    keyBefore: MatchKey<Before>,
    now: readonly Now[] = this.unpairedNow,
    before: readonly Before[] = this.unpairedBefore,
  ): void {
    if (this.pairs.size === Math.min(this.current.length, this.known.length)) return;
    const matches = uniqueBy(before, (entry) => JSON.stringify(keyBefore(entry)));
    if (matches.size === 0) return;
    for (const [value, entry] of uniqueBy(now, (item) => JSON.stringify(keyNow(item)))) {
      const match = matches.get(value);
      if (!match || this.pairs.has(entry) || this.#taken.has(match)) continue;
      this.pairs.set(entry, match);
      this.#taken.add(match);
    }
  }

  /** A better reading finds fields that were missed, and changes only what was spoilt in the others. */
  pairCorrected(spoilt: RegExp): void {
    const fieldsOf = (entry: EntryIdentity) => FIELDS.filter((field) => entry[field]);
    const shapes = new Map(this.unpairedBefore.map(fieldsOf).map((fields) => [fields.join(), fields]));
    for (const [shape, fields] of [...shapes].sort(([, a], [, b]) => b.length - a.length)) {
      const key: MatchKey = (entry) => fields.map((field) => entry[field]?.toString().replace(spoilt, ''));
      if (fields.length > 0) this.pair(key, (entry) => (fieldsOf(entry).join() === shape ? key(entry) : undefined));
    }
  }

  /**
   * When a site moves, ids and links change, and so do the addresses in the content. A post keeps its title and date,
   * and either its path or its words.
   */
  pairMoved({ contentNow, contentBefore }: Evidence<Now, Before>): void {
    const heading = ({ title, published }: EntryIdentity) => `${published} ${title}`;
    const headings = new Set(this.unpairedNow.map(heading));
    const before = headings.size > 0 ? this.unpairedBefore.filter((entry) => headings.has(heading(entry))) : [];
    if (before.length === 0) return;

    // Little is needed to look alike with no date or no text, so such posts move only with all the others.
    const hasAllMoved = this.pairs.size === 0;
    const mayMove = ({ title, published }: EntryIdentity, hasText: boolean) =>
      published === undefined ? hasText && hasAllMoved && this.current.length > 1 : hasText || (title && hasAllMoved);
    const byPath: MatchKey = (entry) => {
      const path = pathOf(entry.url ?? entry.id);
      return path && (entry.title || entry.published) ? [heading(entry), path] : undefined;
    };
    const byDigest: MatchKey = (entry) =>
      mayMove(entry, entry.digest !== NO_CONTENT) ? [heading(entry), entry.digest] : undefined;
    this.pair(byPath, byPath);
    this.pair(byDigest, byDigest);

    // Cleaning is costly, so it is done only for those that still have a likely partner.
    const kept = new Set(this.unpairedBefore.filter((entry) => contentBefore(entry) !== undefined).map(heading));
    const byWords = (entry: EntryIdentity, html: string | undefined) => {
      const words = html && htmlToText(html.replaceAll('<', ' <')).replace(/https?:\/\/\S*|\s/g, '');
      return words !== undefined && mayMove(entry, words !== '') ? [heading(entry), words] : undefined;
    };
    this.pair(
      (entry) => (kept.has(heading(entry)) ? byWords(entry, contentNow(entry)) : undefined),
      (entry) => (headings.has(heading(entry)) ? byWords(entry, contentBefore(entry)) : undefined),
    );
  }
}

const NO_CONTENT = digestOf('');

/** An address without its scheme, its host and a last slash. */
const pathOf = (address = '') => /^https?:\/\/[^/?#]*(.*?)\/?$/is.exec(address)?.[1];
