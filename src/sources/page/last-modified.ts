// When a `Last-Modified` can be believed.
import type { IncomingHttpHeaders } from 'node:http';
import { HOUR, SECOND } from '../../base/units.js';
import { parseDate } from '../../formats/date/parse.js';

const TOLERANCE = 2 * SECOND;

/** A `Last-Modified`, and when we saw it. */
export interface SeenHeader {
  time: number;
  seenAt: number;
  /** It is neither the time of the request nor later. */
  isBelievable: boolean;
}

export function readLastModified(
  headers: IncomingHttpHeaders,
  last: SeenHeader | undefined,
  now: number,
  isFile: boolean,
): SeenHeader | undefined {
  const time = parseDate(headers['last-modified'] ?? '');
  if (time === undefined || time <= 0) return undefined;
  if (isFile) return { time, seenAt: now, isBelievable: time <= now + TOLERANCE };
  const isPast = time < Math.min(parseDate(headers.date ?? '') ?? now, now + HOUR) - TOLERANCE;
  const header = { time, seenAt: now, isBelievable: isPast };
  return { ...header, isBelievable: isPast && !followsClock(header, last) };
}

/** A script gives the time of the request, hours off if its time zone is wrong. */
export function followsClock(header: SeenHeader | undefined, last: SeenHeader | undefined): boolean {
  if (!header || !last || header.time === last.time) return false;
  return Math.abs(header.time - last.time - (header.seenAt - last.seenAt)) <= TOLERANCE;
}
