// The block that this node publishes for a page or a feed that it checks itself.
import { extended } from '../base/extended.js';
import { AGENT } from '../base/package.js';
import { truncate } from '../base/text.js';
import { HOUR } from '../base/units.js';
import { isLocal } from '../base/url.js';
import type { Block } from '../formats/antenna/hina-di/block.js';
import { buildBlock } from '../formats/antenna/hina-di/build.js';
import { CHANGE_FIELD, EXCERPT_FIELD, type Summary, textToValue } from '../formats/antenna/hina-di/display.js';
import { buildSignedBlock } from '../formats/antenna/hina-di/signature.js';
import { toRfc1123, wholeSecond } from '../formats/date/format.js';
import type { FeedSource, PageSource } from '../model/source.js';
import { type Setback, shownTime } from './clock.js';
import type { NodeContext } from './reader.js';

const MIN_LIFETIME = 6 * HOUR;
const RENEW_AFTER = HOUR;
const MAX_VALUE = 500;

/** What a check found out. */
export interface PageFacts extends Summary {
  method: 'GET' | 'HEAD' | 'FILE';
  modified?: number;
  title?: string;
  contentType?: string;
  server?: string;
  width?: number;
  height?: number;
  /** The former text, if the last change was that of a value such as a price. It is never published. */
  previous?: string;
  /** The excerpt was taken from a page that is not for everyone, or that asks not to be quoted. */
  isExcerptPrivate?: boolean;
  setback?: Setback;
}

/** The facts, with the times that their block is published with. */
export interface PublishedFacts extends PageFacts {
  detected: number;
  expires: number;
}

/** What the operator, or a feed, says about the page. */
interface PageDescription extends Summary {
  url: string;
  virtual?: string;
  title?: string;
  author?: string;
  keywords?: readonly string[];
}

/** Whether a source's settings suggest that its text is public. */
export function mayBeQuoted(source: PageSource | FeedSource): boolean {
  if (Object.keys(source.headers).length > 0 || isLocal(source.location)) return false;
  return source.kind === 'feed' || !(source.command || source.hasCheckAddress);
}

export function publishesExcerpt(
  source: PageSource | FeedSource,
  facts: PageFacts,
  { excerpts }: NodeContext,
): boolean {
  return source.excerpt ?? (excerpts && mayBeQuoted(source) && !facts.isExcerptPrivate);
}

/** Returns `last` if it is unchanged and recent, so that no peer is woken for nothing. `next` is the next check. */
export function renewFacts(last: PublishedFacts | undefined, facts: PageFacts, next: number): PublishedFacts {
  const now = Date.now();
  const isNews = (['modified', 'title', 'excerpt', 'isExcerptPrivate', 'setback'] as const).some(
    (key) => facts[key] !== last?.[key],
  );
  const isDue = !last || now - last.detected >= RENEW_AFTER || last.detected > now || last.expires < next + HOUR;
  if (last && !isNews && !isDue) return last;
  const detected = wholeSecond(now);
  // It lasts twice the wait for the next check, so that one missed check does not drop the page.
  return extended(facts, { detected, expires: detected + Math.max(MIN_LIFETIME, wholeSecond(2 * (next - now))) });
}

/** The facts with no time in the future. A page may date itself up to an hour ahead, unless the clock was set back. */
function clamped(facts: PublishedFacts, now = wholeSecond(Date.now())): PublishedFacts {
  const { modified, setback } = facts;
  if (!setback && facts.detected <= now && (modified ?? 0) <= now + HOUR) return facts;
  const detected = Math.min(facts.detected, now);
  const expires = facts.expires - facts.detected + detected;
  return { ...facts, modified: modified && shownTime(modified, setback, now), detected, expires };
}

export function ownBlock(description: PageDescription, facts: PublishedFacts, { nodeUrl, key }: NodeContext): Block {
  const statement = clamped(facts);
  const value = (text = '') => textToValue(truncate(text, MAX_VALUE));
  const [detected, expires] = [toRfc1123(statement.detected), toRfc1123(statement.expires)];
  const fields = {
    URL: asciiUrl(description.url),
    'HINA-Version': 'HINA/2.2beta',
    Virtual: description.virtual,
    Title: value(description.title ?? statement.title),
    'Author-Name': value(description.author),
    Keyword: value(description.keywords?.join(', ')),
    'Content-Type': value(statement.contentType),
    'Image-Width': statement.width,
    'Image-Height': statement.height,
    [EXCERPT_FIELD]: value(description.excerpt),
    [CHANGE_FIELD]: description.change,
    Date: detected,
    'Last-Modified': statement.modified === undefined ? undefined : toRfc1123(statement.modified),
    'Last-Modified-Detected': detected,
    Expires: expires,
    // WDB reads this one more reliably.
    Expire: expires,
    Server: value(statement.server),
    Authorized: AGENT,
    'Authorized-url': asciiUrl(nodeUrl),
    Method: `${statement.method}/200`,
  };
  return key ? buildSignedBlock(fields, key) : buildBlock(fields);
}

/** A URL keeps the operator's spelling, unless that would depend on the file's charset. */
const asciiUrl = (url: string) => (/^[!-~]+$/.test(url) ? url : new URL(url).href);
