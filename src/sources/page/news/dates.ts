// Dates a page's changes: by what the page, its server or a peer says, or else by the time of our check.
import { HOUR, SECOND } from '../../../base/units.js';
import { wholeSecond } from '../../../formats/date/format.js';

const CHANGES_REMEMBERED = 6;

/** What earlier checks found. The keys are part of the store's format. */
export interface History {
  modified?: number;
  /** The date that the page last gave for itself. */
  written?: number;
  /** The date that the page or its server gave the last change. It is kept only while it lies in the future. */
  claimed?: number;
  checkedAt?: number;
  /** How many scheduled checks it has had. Stores before format 9 lack it. */
  checks?: number;
  /** When the page changed, newest first. The oldest may be our first check. */
  changeTimes: number[];
  /** Set while a change waits. The page is read again at `due`. `stated` is the change's `Last-Modified`. */
  pending?: { due: number; stated?: number };
}

/** What one check knows beside the page's text. */
export interface Observation {
  now: number;
  /** The operator asked for this check. */
  isAskedFor?: boolean;
  /** A ping brought this check forward. */
  isPinged?: boolean;
  /** A `Last-Modified` that can date a page that has no date yet. */
  initial?: number;
  /** A `Last-Modified` that has changed since the last check, and whether it is believable. */
  moved?: { time: number; isBelievable: boolean };
  /** The date that the page gives for itself. */
  written?: number;
  /** The date that a peer gave the page while we relied on the peer's checks. */
  reported?: number;
  /** That peer's excerpt of the change. */
  reportedExcerpt?: string;
  /** Until now, the page has only ever answered 404 or 410. */
  hasAppeared?: boolean;
}

export const NO_HISTORY: History = { changeTimes: [] };

export const isScheduled = ({ isAskedFor, isPinged }: Observation): boolean => !isAskedFor && !isPinged;

const ifInFuture = (time: number | undefined, { now }: Observation) => (time && time > now + HOUR ? time : undefined);

/** The date that the page gives for itself, unless that is in the future. */
export const writtenDateOf = (seen: Observation): number | undefined =>
  ifInFuture(seen.written, seen) ? undefined : seen.written;

/** Whether the page gives another date for itself. A future date that has only now arrived is not a new one. */
export const hasNewWrittenDate = ({ written, claimed }: History, seen: Observation): boolean =>
  written !== undefined && ![undefined, written, claimed].includes(writtenDateOf(seen));

/** Whether `Last-Modified` has moved forward. One that goes back comes from a stale mirror, and shows no edit. */
export const isHeaderLater = ({ modified = 0 }: History, { moved }: Observation): boolean =>
  moved?.isBelievable === true && moved.time > modified;

/** The history after a check that found no news. */
export function afterNoNews(last: History, seen: Observation): History {
  return {
    modified: last.modified ?? writtenDateOf(seen) ?? seen.initial,
    written: writtenDateOf(seen) ?? last.written,
    claimed: ifInFuture(last.claimed, seen),
    checkedAt: seen.now,
    checks: (last.checks ?? 0) + (isScheduled(seen) ? 1 : 0),
    changeTimes: last.changeTimes.length > 0 ? last.changeTimes : [seen.now],
    pending: last.pending,
  };
}

/** The history after a check that found news. */
export function afterNews(last: History, seen: Observation): History {
  const history = afterNoNews(last, seen);
  const changeTimes = [seen.now, ...history.changeTimes].slice(0, CHANGES_REMEMBERED);
  const claimed = ifInFuture(seen.written ?? seen.moved?.time, seen);
  return { ...history, modified: dateOfChange(last, seen), claimed, changeTimes };
}

/** Adopts the page's own date without making it news, for when it is read for the first time or under new rules. */
export function withWrittenDate(last: History, seen: Observation): History {
  const written = writtenDateOf(seen);
  return { ...last, written, modified: (written === last.written ? undefined : written) ?? last.modified };
}

/** The date of a change: the first stated date that is plausible, or else the time of this check. */
function dateOfChange(last: History, seen: Observation): number {
  const { modified = 0, pending } = last;
  const { moved, reported, now } = seen;
  const written = writtenDateOf(seen);
  if (written !== undefined && (written > modified || hasNewWrittenDate(last, seen))) return written;
  const stated = [moved?.time, pending?.stated, reported].find((time = 0) => time > modified && time <= now);
  return stated ?? Math.max(wholeSecond(now), modified + SECOND);
}
