// What the `Last-Modified` and `ETag` of a page's files say since the last check, and whether they can be believed.
import type { IncomingHttpHeaders } from 'node:http';
import { HOUR, SECOND } from '../../base/units.js';
import { isLocal } from '../../base/url.js';
import { parseDate } from '../../formats/date/parse.js';
import type { PageRecord, PartRecord, SeenHeader } from './metadata.js';
import type { Observation } from './news/dates.js';

const TOLERANCE = 2 * SECOND;

/** What is known of a check before anything is fetched. */
export interface Circumstances extends Pick<Observation, 'reported' | 'reportedExcerpt' | 'isAskedFor' | 'isPinged'> {
  wasMissing: boolean;
}

export function readLastModified(headers: IncomingHttpHeaders, last: PartRecord): SeenHeader | undefined {
  const now = Date.now();
  const time = parseDate(headers['last-modified'] ?? '');
  if (time === undefined || time <= 0) return undefined;
  if (isLocal(last.url)) return { time, seenAt: now, isBelievable: time <= now + TOLERANCE };
  const isPast = time < Math.min(parseDate(headers.date ?? '') ?? now, now + HOUR) - TOLERANCE;
  const header = { time, seenAt: now, isBelievable: isPast };
  return { ...header, isBelievable: isPast && !followsClock(header, last.header) };
}

/** Whether a header moves with the clock. A script may give the time of the request, even in a wrong time zone. */
function followsClock(header: SeenHeader | undefined, last: SeenHeader | undefined): boolean {
  if (!header || !last || header.time === last.time) return false;
  return Math.abs(header.time - last.time - (header.seenAt - last.seenAt)) <= TOLERANCE;
}

/** The file's record from the last check, unless another URL has answered for it since. */
function earlierOf({ url, answeredBy }: PartRecord, last: PageRecord): PartRecord | undefined {
  return last.parts.find((part) => part.url === url && (part.answeredBy ?? answeredBy) === answeredBy);
}

export const isSameFile = (record: PartRecord, last: PageRecord) =>
  record.digest !== undefined && record.digest === earlierOf(record, last)?.digest;

export function observe(last: PageRecord, records: PartRecord[], circumstances: Circumstances): Observation {
  let moved: Observation['moved'];
  const initials: number[] = [];
  for (const record of records) {
    const { header } = record;
    const before = earlierOf(record, last)?.header;
    const hasMoved = header && before && header.time !== before.time;
    // After the first check, only an unchanged header may date an undated page. A new one would look like news.
    if (header?.isBelievable && (last.history.checkedAt === undefined || header.time === before?.time))
      initials.push(header.time);
    if (!hasMoved || header.time <= (moved?.time ?? 0)) continue;
    // A file that was saved a moment ago has the time of the request, so it is believed if the last header was.
    const isBelievable = header.isBelievable || (before.isBelievable && !followsClock(header, before));
    moved = { time: header.time, isBelievable };
  }
  const initial = records.length > 0 && initials.length === records.length ? Math.max(...initials) : undefined;
  const { reported, reportedExcerpt, isAskedFor, isPinged, wasMissing: hasAppeared } = circumstances;
  return { now: Date.now(), moved, initial, reported, reportedExcerpt, isAskedFor, isPinged, hasAppeared };
}

/** Sets `lies` on a file whose validators disagree with what its text did. */
export function withVerdictOnValidators(record: PartRecord, last: PageRecord, hasNewText: boolean): PartRecord {
  const before = earlierOf(record, last);
  if (!before?.digest || !record.digest || isLocal(record.url)) return record;
  const { header, validators } = record;
  const isUnchanged =
    (before.header?.isBelievable && header?.time === before.header.time) ||
    (validators?.etag !== undefined && validators.etag === before.validators?.etag);
  const lies = hasNewText
    ? isUnchanged && record.digest !== before.digest
    : followsClock(header, before.header) && !last.history.pending;
  return lies ? { ...record, lies, header: undefined } : record;
}
