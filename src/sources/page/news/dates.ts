// When a page changed: what it, its server or a peer said, or else the time of our check.
import { HOUR, SECOND } from '../../../base/units.js';
import { wholeSecond } from '../../../formats/date/format.js';

const CHANGES_REMEMBERED = 6;

/** What earlier checks found. The keys are part of the store's format. */
export interface History {
  modified?: number;
  /** The date that the page last gave for itself. */
  written?: number;
  /** The date that the page or its server gave the last change, while that lies in the future. */
  claimed?: number;
  checkedAt?: number;
  /** How many scheduled checks it has had. Stores before format 9 lack it. */
  checks?: number;
  /** When it changed, newest first, back to our first check. */
  changeTimes: number[];
  /** A change waits. The page is read again at `due`, and `stated` is the date that its server gave the change. */
  pending?: { due: number; stated?: number };
}

export interface Observation {
  now: number;
  /** The operator asked for this check. */
  isAskedFor?: boolean;
  /** A ping brought it forward. */
  isPinged?: boolean;
  /** A `Last-Modified` that can date a page that has no date yet. */
  initial?: number;
  /** A `Last-Modified` that has moved since the last check, and whether it is believable. */
  moved?: { time: number; isBelievable: boolean };
  /** The date that the page gives for itself. */
  written?: number;
  /** The date that a peer gave the page while we left it alone. */
  reported?: number;
  /** What that peer quoted of the change. */
  reportedExcerpt?: string;
  /** It had only ever been 404. */
  hasAppeared?: boolean;
}

export const NO_HISTORY: History = { changeTimes: [] };

export const isScheduled = ({ isAskedFor, isPinged }: Observation): boolean => !isAskedFor && !isPinged;

const ifAhead = (time: number | undefined, { now }: Observation) => (time && time > now + HOUR ? time : undefined);

/** A date in the future counts as none. */
export const writtenOf = (seen: Observation): number | undefined =>
  ifAhead(seen.written, seen) ? undefined : seen.written;

/** A date whose time has only now come is no new one. */
export const isRedated = ({ written, claimed }: History, seen: Observation): boolean =>
  written !== undefined && ![undefined, written, claimed].includes(writtenOf(seen));

/** A date that goes back is another server of a pair, and not an edit. */
export const isHeaderLater = ({ modified = 0 }: History, { moved }: Observation): boolean =>
  moved?.isBelievable === true && moved.time > modified;

/** After a check that found no news. */
export function afterQuiet(last: History, seen: Observation): History {
  return {
    modified: last.modified ?? writtenOf(seen) ?? seen.initial,
    written: writtenOf(seen) ?? last.written,
    claimed: ifAhead(last.claimed, seen),
    checkedAt: seen.now,
    checks: (last.checks ?? 0) + (isScheduled(seen) ? 1 : 0),
    changeTimes: last.changeTimes.length > 0 ? last.changeTimes : [seen.now],
    pending: last.pending,
  };
}

export function afterNews(last: History, seen: Observation): History {
  const history = afterQuiet(last, seen);
  const changeTimes = [seen.now, ...history.changeTimes].slice(0, CHANGES_REMEMBERED);
  const claimed = ifAhead(seen.written ?? seen.moved?.time, seen);
  return { ...history, modified: dateOf(last, seen), claimed, changeTimes };
}

/** The page's own date, read for the first time or under other rules, is its date and no news. */
export function withWrittenDate(last: History, seen: Observation): History {
  const written = writtenOf(seen);
  return { ...last, written, modified: (written === last.written ? undefined : written) ?? last.modified };
}

/** What was said, if that can be the time of this change. */
function dateOf(last: History, seen: Observation): number {
  const [{ modified = 0, pending }, { moved, reported, now }, written] = [last, seen, writtenOf(seen)];
  if (written !== undefined && (written > modified || isRedated(last, seen))) return written;
  const stated = [moved?.time, pending?.stated, reported].find((time = 0) => time > modified && time <= now);
  return stated ?? Math.max(wholeSecond(now), modified + SECOND);
}
