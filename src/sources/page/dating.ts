// When did the page change? Every answer rests on something that the page or its server said, or that we saw happen.
import type { IncomingHttpHeaders } from 'node:http';
import { wholeSecond } from '../../formats/date/format.js';
import { parseDate } from '../../formats/date/parse.js';
import { HOUR, SECOND } from '../../formats/units.js';

const TOLERANCE = 2 * SECOND;
/** A page that returns to one of this many versions is flipping, not changing. */
const VERSIONS_REMEMBERED = 8;

/** A `Last-Modified`, and when we saw it. */
export interface HeaderSighting {
  time: number;
  seenAt: number;
  /** It is neither the time of the request nor later. */
  isBelievable: boolean;
}

export interface History {
  /** The hashes of the latest versions, the newest first. */
  hashes: string[];
  header?: HeaderSighting;
  /** The header has moved with the clock while the text stood still. */
  headerLies?: boolean;
  modified?: number;
}

export function sightHeader(
  headers: IncomingHttpHeaders,
  history: History,
  now: number,
  isFile = false,
): HeaderSighting | undefined {
  const time = parseDate(headers['last-modified'] ?? '');
  if (time === undefined || time <= 0) return undefined;
  if (isFile) return { time, seenAt: now, isBelievable: time <= now + TOLERANCE };
  const last = history.header;
  // A script with a wrong time zone gives the time of the request, hours off.
  const followsClock =
    last !== undefined && time !== last.time && Math.abs(time - last.time - (now - last.seenAt)) <= TOLERANCE;
  const isPast = time < Math.min(parseDate(headers.date ?? '') ?? now, now + HOUR) - TOLERANCE;
  return { time, seenAt: now, isBelievable: isPast && !followsClock && !history.headerLies };
}

/** Goes by a header that can be believed. A date that goes back is another server of a pair, not news. */
export function byHeader(history: History, header: HeaderSighting, hash?: string): History {
  const hashes = hash ? [hash] : header.time === history.header?.time ? history.hashes : [];
  return { ...history, hashes, header, modified: Math.max(header.time, history.modified ?? 0) };
}

export interface Evidence {
  hash: string;
  header: HeaderSighting | undefined;
  /** The date written in the page. */
  written: number | undefined;
  /** The date that a peer gave the page while we left it alone. */
  reported: number | undefined;
  now: number;
}

/** Goes by the text, or by the date written in it. */
export function byContent(history: History, { hash, header, written, reported, now }: Evidence): History {
  const { hashes, header: last } = history;
  const headerMoved = last !== undefined && header?.time !== last.time;
  // After checks by HEAD alone there is no text to compare with, and then the header has earned its say.
  const hasChanged =
    hashes.length > 0 ? !hashes.includes(hash) : headerMoved && header !== undefined && last.isBelievable;
  const believed = header?.isBelievable ? header.time : undefined;

  let modified = history.modified ?? believed;
  if (written !== undefined && written <= now + HOUR) modified = written;
  else if (hasChanged) {
    const isRecent = (time = 0) => time > (history.modified ?? 0) && time <= now;
    const stated = header && !history.headerLies && headerMoved ? header.time : undefined;
    modified = [stated, reported].find(isRecent) ?? Math.max(wholeSecond(now), (history.modified ?? 0) + SECOND);
  }
  return {
    hashes: [...new Set([hash, ...hashes])].slice(0, VERSIONS_REMEMBERED),
    header,
    headerLies: history.headerLies || (headerMoved && header?.isBelievable === false && hashes[0] === hash),
    modified,
  };
}
