// Recognises the entries of a feed from one check to the next, although any of their fields may have changed.
import { digestOf } from '../../base/digest.js';
import { htmlToText } from '../../formats/html/plain.js';
import { type EntryIdentity, fingerprint, uniqueBy } from './identity.js';

/** What two entries must share to be the same one. It is undefined if the entry has too little to go by. */
type MatchKey<T = EntryIdentity> = (entry: T) => unknown;
type StringKey<T = EntryIdentity> = (entry: T) => string | undefined;
/** Known entries come in order: first those still in the feed, and then the others, from the last to leave. */
type Known = EntryIdentity & { leftAt?: number };

const dateOf = ({ published, updated }: EntryIdentity) => published ?? updated;

/** The ways to recognise an entry whose text was edited, the most reliable first. */
const MATCH_KEYS: MatchKey[] = [
  ({ id, url, title, published }) => (title ? [id, url, title, published] : undefined),
  ({ id, url, published }) => (published !== undefined && (id ?? url) ? [id, url, published] : undefined),
  ({ id, url, title }) => (id ? [id, url, title] : undefined),
  // Without an id, the same link with a new date is a new entry, unless its title and text are the same too.
  ({ id, url, published }) => (id || (url && published === undefined) ? [id, url] : undefined),
  ({ id }) => (id ? [id] : undefined),
  (entry) => (entry.url && entry.title && dateOf(entry) ? [entry.url, entry.title, dateOf(entry)] : undefined),
];

/** Detects an id that is reused for another post: no title, link or date is the same, and three fields differ. */
function isAnotherPost(now: EntryIdentity, before: EntryIdentity): boolean {
  const fields = [
    [now.title, before.title],
    [now.url, before.url],
    [dateOf(now), dateOf(before)],
  ].filter(([a, b]) => a && b);
  return fields.every(([a, b]) => a !== b) && fields.length + Number(now.digest !== before.digest) >= 3;
}

const FIELDS = ['id', 'url', 'title', 'published'] as const;

/** What each kind of misreading may have damaged in a field. */
const DAMAGED = {
  // Windows punctuation was dropped as control characters, and an unclosed title took in the tags after it.
  release: /[ŒœŠšŸŽžƒˆ˜–—‘’‚“”„†‡•…‰‹›€™\ufffd\p{Cs}\s]|<.*/gu,
  // A wrong charset can swallow the ASCII letter after a character, so the rest of the word goes too.
  charset: /(?:[^\0-\x7f]|%[89a-f][\da-f])[@-~]*|\s/gi,
};

export type Misreading = keyof typeof DAMAGED;

interface Evidence<Entry> {
  /** How the known entries may have been misread: by an older release, or in the wrong charset. */
  misreadings: Misreading[];
  /** An entry's clean HTML. A known entry has it only if it is still kept. */
  contentOf(entry: Entry): string | undefined;
}

/** Pairs each entry now in a feed with the known one that it is. A match counts only if it is unambiguous. */
export function recognise<Now extends EntryIdentity, Before extends Known>(
  current: readonly Now[],
  known: readonly Before[],
  { misreadings, contentOf }: Evidence<Now | Before>,
): Map<Now, Before> {
  const pairing = new Pairing(current, known);
  const byLink: StringKey = ({ url, title, file }) => url && `${url} ${file} ${title}`;
  const byDate: StringKey = (entry) => dateOf(entry)?.toString().concat(` ${entry.file}`);
  const markupOf = (entry: Now | Before) => comparableMarkup(entry, contentOf(entry));
  pairing.pair(fingerprint);
  pairing.pairByText(byLink, ({ digest }) => digest);
  for (const key of MATCH_KEYS) pairing.pair(key, current, known, isAnotherPost);
  for (const misreading of misreadings) pairing.pairCorrected(DAMAGED[misreading]);
  pairing.pairByText(byLink, markupOf);
  pairing.pairMoved(contentOf);
  // A post whose title and link were corrected keeps its date and its text.
  pairing.pairByText(byDate, (entry) => markupOf(entry) || undefined);
  // A site that changes its software may rewrite every text.
  pairing.pairIfSeveral((entry) =>
    entry.title ? (dateOf(entry) ?? entry.url)?.toString().concat(` ${entry.title}`) : undefined,
  );
  return pairing.pairs;
}

/** Drops bare tags, spaces and the entry's own address. Links and images stay, since they may be all that is new. */
const comparableMarkup = ({ url }: EntryIdentity, html?: string) =>
  html?.replaceAll(`${url}#`, '#').replace(/<\/?\w+>|\s/g, '');

class Pairing<Now extends EntryIdentity, Before extends Known> {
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

  /** Pairs the entries whose key no other entry in their own list has. */
  pair(
    keyOf: MatchKey<Now | Before>,
    now: readonly Now[] = this.unpairedNow,
    before: readonly Before[] = this.unpairedBefore,
    isRefused?: typeof isAnotherPost,
  ): void {
    if (this.pairs.size === Math.min(this.current.length, this.known.length)) return;
    const toJson = (entry: Now | Before) => JSON.stringify(keyOf(entry));
    const matches = uniqueBy(before, toJson);
    if (matches.size === 0) return;
    for (const [value, entry] of uniqueBy(now, toJson)) {
      const match = matches.get(value);
      if (!match || this.pairs.has(entry) || this.#taken.has(match) || isRefused?.(entry, match)) continue;
      this.pairs.set(entry, match);
      this.#taken.add(match);
    }
  }

  /**
   * Pairs the entries that have the same key and the same text. A recurring post is still new if its twin is in the
   * feed too, or if a post with that key and another text came in between.
   */
  pairByText(keyOf: StringKey, textOf: StringKey<Now | Before>): void {
    const wanted = new Set(this.unpairedNow.map(keyOf).filter(Boolean));
    const known = this.known.filter((entry) => wanted.has(keyOf(entry)));
    const lastLeft = new Map(known.toReversed().map((entry) => [keyOf(entry), entry.leftAt]));
    const before = known.filter((entry) => entry.leftAt === lastLeft.get(keyOf(entry)));
    // Cleaning an entry's HTML is costly, so it is done only for those that still have a likely partner.
    const likely = new Set(before.filter((entry) => !this.#taken.has(entry) && textOf(entry) !== undefined).map(keyOf));
    const now = this.current.filter((entry) => likely.has(keyOf(entry)));
    const keyWithText = (entry: Now | Before) => {
      const text = textOf(entry);
      return text === undefined ? undefined : [keyOf(entry), text];
    };
    this.pair(keyWithText, now, before);
  }

  /** Pairs by a key that is too weak to recognise one post, provided that several posts match by it at once. */
  pairIfSeveral(keyOf: StringKey): void {
    const [now, before] = [uniqueBy(this.unpairedNow, keyOf), uniqueBy(this.unpairedBefore, keyOf)];
    if ([...now.keys()].filter((key) => before.has(key)).length > 1) this.pair(keyOf);
  }

  /** Pairs misread entries by the fields that they had, without the parts that may have been damaged. */
  pairCorrected(damaged: RegExp): void {
    const fieldsOf = (entry: EntryIdentity) => FIELDS.filter((field) => entry[field]);
    const shapes = new Map(this.unpairedBefore.map(fieldsOf).map((fields) => [fields.join(), fields]));
    for (const [shape, fields] of [...shapes].sort(([, a], [, b]) => b.length - a.length)) {
      const key: MatchKey = (entry) => fields.map((field) => entry[field]?.toString().replace(damaged, ''));
      const before = this.unpairedBefore.filter((entry) => fieldsOf(entry).join() === shape);
      if (fields.length > 0) this.pair(key, this.unpairedNow, before);
    }
  }

  /**
   * When a site moves, ids and links change, and so do the addresses in the content. A post keeps its title and date,
   * and either its path or its words.
   */
  pairMoved(contentOf: Evidence<Now | Before>['contentOf']): void {
    const heading = ({ title, published }: EntryIdentity) => `${published} ${title}`;
    const headings = new Set(this.unpairedNow.map(heading));
    const before = headings.size > 0 ? this.unpairedBefore.filter((entry) => headings.has(heading(entry))) : [];
    if (before.length === 0) return;

    // Posts with no date or no text look alike too easily, so they are paired only if the whole feed has moved.
    const hasAllMoved = this.pairs.size === 0;
    const mayMove = ({ title, published }: EntryIdentity, hasText: boolean) =>
      published === undefined ? hasText && hasAllMoved && this.current.length > 1 : hasText || (title && hasAllMoved);
    const byPath: MatchKey = (entry) => {
      const path = pathOf(entry.url ?? entry.id);
      return path && (entry.title || entry.published) ? [heading(entry), path] : undefined;
    };
    const byDigest: MatchKey = (entry) =>
      mayMove(entry, entry.digest !== NO_CONTENT) ? [heading(entry), entry.digest] : undefined;
    this.pair(byPath);
    this.pair(byDigest);
    this.pairByText(heading, (entry) => {
      const html = contentOf(entry);
      const words = html && htmlToText(html.replaceAll('<', ' <')).replace(/https?:\/\/\S*|\s/g, '');
      return words !== undefined && mayMove(entry, words !== '') ? words : undefined;
    });
  }
}

const NO_CONTENT = digestOf('');

/** An address without its scheme, its host and a trailing slash. */
const pathOf = (address = '') => /^https?:\/\/[^/?#]*(.*?)\/?$/is.exec(address)?.[1];
