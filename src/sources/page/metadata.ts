import { digestOf } from '../../base/digest.js';
import type { Validators } from '../../fetch/types.js';
import type { Text } from '../../i18n/message.js';
import { hasRules, type PageSource, rulesOf } from '../../model/source.js';
import type { PageFacts, PublishedFacts } from '../own-block.js';
import type { MutedNote } from './muted-note.js';
import type { History } from './news/dates.js';

/** A `Last-Modified`, and when we saw it. */
export interface SeenHeader {
  time: number;
  seenAt: number;
  /** It lies in the past, and is not just the time of the request. */
  isBelievable: boolean;
}

/** What the last check found of one file of a page. */
export interface PartRecord {
  url: string;
  /** Where redirects led. */
  answeredBy?: string;
  /** The digest of its bytes. It is absent if the fetch failed. */
  digest?: string;
  validators?: Validators;
  header?: SeenHeader;
  /** Its validators are useless: they stayed while its text changed, or followed the clock while the text stayed. */
  lies?: boolean;
  /** HEAD failed where GET worked. */
  refusesHead?: boolean;
}

/** What a check hands on to the next. */
export interface PageRecord {
  /** A digest of the settings that shape the text. When it changes, the page's last bytes are read again. */
  rules: string;
  /** The page itself comes first. */
  parts: PartRecord[];
  /** When the whole page was last fetched and read. */
  fetchedAt: number;
  history: History;
  facts: PageFacts;
  notes: Text[];
  muted?: MutedNote;
  /** Why its text must not be quoted: it is on a private address, or it asks so itself. */
  restriction?: 'address' | 'robots';
}

/** All that is stored of a page except its text. The keys are part of the store's format. */
export interface PageMetadata {
  record?: PageRecord;
  /** What our block for the page says. */
  statement?: PublishedFacts;
  /** The date that a peer gave the page while we relied on the peer's checks. */
  reported?: number;
  /** What formats 1 to 4 have in place of `record`. */
  viewpoint?: string;
  knowledge?: { history: { header?: SeenHeader; headerLies?: boolean }; refusesHead?: boolean };
}

export const rulesDigest = (source: PageSource): string =>
  digestOf(JSON.stringify([source.label, source.location, ...rulesOf(source), source.charset]));

/** Formats 1 to 4 stored no text to compare with, but the `Last-Modified` that they stored can still show a change. */
export function partsInOlderFormat(source: PageSource, { viewpoint, knowledge }: PageMetadata): PartRecord[] {
  const { location, select, ignore, date, charset } = source;
  const isSamePage = viewpoint === digestOf(JSON.stringify([location, select, ignore, date, charset]));
  if (!knowledge || !isSamePage || hasRules(source)) return [];
  const { history, refusesHead } = knowledge;
  return [{ url: location, header: history.header, lies: history.headerLies, refusesHead }];
}
