import { toRfc1123, wholeSecond } from '../formats/date/format.js';
import type { Plan } from '../formats/date/schedule.js';
import type { Block } from '../formats/hina-di/block.js';
import { buildBlock } from '../formats/hina-di/build.js';
import { textToValue } from '../formats/hina-di/display.js';
import { buildSignedBlock } from '../formats/hina-di/signature.js';
import { truncate } from '../formats/text.js';
import { HOUR } from '../formats/units.js';
import { AGENT } from '../formats/version.js';
import type { Surroundings } from './reader.js';

const LIFETIME = 6 * HOUR;
const RESTAMP_AFTER = HOUR;
const MAX_VALUE = 500;

/** What a check found out. */
export interface Finding {
  method: 'GET' | 'HEAD' | 'FILE';
  modified?: number;
  title?: string;
  contentType?: string;
  server?: string;
  width?: number;
  height?: number;
}

/** A finding as we publish it. */
export interface Statement extends Finding {
  detected: number;
  expires: number;
}

/** What the operator, or a feed, says about the page. */
export interface Subject {
  url: string;
  virtual?: string;
  title?: string;
  author?: string;
  keywords?: readonly string[];
}

/** `last` itself while it still serves, so that a quiet round wakes no peer. */
export function restate(last: Statement | undefined, finding: Finding, { next }: Plan, now = Date.now()): Statement {
  const isNews = finding.modified !== last?.modified || finding.title !== last?.title;
  const isDue = !last || now - last.detected >= RESTAMP_AFTER || last.detected > now || last.expires < next + HOUR;
  if (last && !isNews && !isDue) return last;
  // Twice the wait for the next check, so that one missed check does not drop the page.
  const detected = wholeSecond(now);
  return { ...finding, detected, expires: detected + Math.max(LIFETIME, wholeSecond(2 * (next - now))) };
}

export function ownBlock(subject: Subject, statement: Statement, { nodeUrl, key }: Surroundings): Block {
  const value = (text = '') => textToValue(truncate(text, MAX_VALUE));
  const [detected, expires] = [toRfc1123(statement.detected), toRfc1123(statement.expires)];
  const fields = {
    URL: asciiUrl(subject.url),
    'HINA-Version': 'HINA/2.2beta',
    Virtual: subject.virtual,
    Title: value(subject.title ?? statement.title),
    'Author-Name': value(subject.author),
    Keyword: value(subject.keywords?.join(', ')),
    'Content-Type': value(statement.contentType),
    'Image-Width': statement.width,
    'Image-Height': statement.height,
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
