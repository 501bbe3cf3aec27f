// Decides when a place that keeps changing is muted, and for how long.
import { lazy } from '../../../base/lazy.js';
import { DAY, MINUTE } from '../../../base/units.js';
import { isPicture, type KnownLine, type Mark } from './lines.js';
import { mentionsYesterday, withoutRelativeTimes } from './relative-times.js';
import { commonTemplate, fitsTemplate, numbersIn, shapeOf, withoutNumbers } from './template.js';
import { isNextDay } from './today.js';

/** A mark is dropped once its place has not changed for this long. Daily checks are a little more than a day apart. */
export const MARK_LIFETIME = DAY + 30 * MINUTE;
/** Numbers are muted at this many moves in a day, and words at this many moves within `RECENT_CHECKS` checks. */
const MOVES_TO_MUTE = 4;
const RECENT_CHECKS = 5;
/** Words are also muted at this many moves in a day. */
const WORD_MOVES_IN_DAY = 12;

/** A time far in the future counts too. It came from a wrong clock, and must not keep a place muted until then. */
const isLongAgo = (time: number, now: number) => Math.abs(now - time) > MARK_LIFETIME;

/** When a check was made, and why. */
export interface CheckTime {
  now: number;
  /** The time of the previous check. */
  checkedAt: number;
  /** The check's number, if it is a scheduled one. Only those count towards muting words. */
  check?: number;
  /** Anyone can ping as often as they like, so a pinged check says nothing about how often a place changes. */
  isPinged?: boolean;
}

/** A line that has replaced another. */
interface Replacement {
  before: KnownLine;
  after: KnownLine;
  /** The template of its texts, if the line differs between looks. */
  random?: string;
  /** Whether the line is too much of the page to be muted for changing often. */
  isMainPart(isNumber: boolean): boolean;
}

export const differsInNumbers = (before: KnownLine, after: KnownLine): boolean =>
  withoutNumbers(withoutRelativeTimes(before.text)) === withoutNumbers(withoutRelativeTimes(after.text));

export const randomMark = (template: string, { now }: CheckTime): Mark => ({
  movedAt: now,
  frame: template,
  moves: [],
  muted: 'random',
});

interface Outcome {
  mark: Mark;
  isNoise: boolean;
}

/** The new mark of a place after a replacement, and whether the replacement is noise. */
export function markAfter(replacement: Replacement, time: CheckTime): Outcome {
  const { before, after } = replacement;
  const { now, checkedAt, isPinged } = time;
  const isToday = lazy(
    () => !isPicture(after) && isNextDay(before.text, [before.since ?? checkedAt, checkedAt], after.text, now),
  );
  const outcome = wholeLineMarkAfter(replacement, time, isToday);
  // Yesterday's count of visitors changes only once a day, but is no more news than today's.
  if (isPicture(after) || outcome.mark.frame !== shapeOf(before.text) || mentionsYesterday(after.text)) return outcome;

  // Each number of a line is tracked by itself, so that a price beside a muted count of views is still news.
  const [old, fresh] = [numbersIn(before.text), numbersIn(after.text)];
  if (fresh.length < 2 || fresh.length !== old.length) return outcome;
  const lastMoved = before.mark?.numbers;
  const moved = fresh.map((number, index) => (number === old[index] ? (lastMoved?.[index] ?? 0) : now));
  const isRareMove = (last: number, index: number) => moved[index] === now && isLongAgo(last, now);
  const hasRareMove = lastMoved?.length === fresh.length && lastMoved.some(isRareMove) && !isToday();
  // A ping must not turn a number that seldom moves into a muted one.
  const numbers = moved.map((last, index) => (isPinged && isLongAgo(lastMoved?.[index] ?? 0, now) ? 0 : last));
  return { mark: { ...outcome.mark, numbers }, isNoise: outcome.isNoise && !hasRareMove };
}

/** Judges the line as a whole. A text that does not fit the mark's template is never muted by that mark. */
function wholeLineMarkAfter(replacement: Replacement, time: CheckTime, isToday: () => boolean): Outcome {
  const { before, after, random } = replacement;
  const { now, check, isPinged } = time;
  const last = before.mark;
  const shape = shapeOf(after.text);
  const widened = commonTemplate(last?.frame ?? shapeOf(before.text), shape);
  const fits = last !== undefined && fitsTemplate(after.text, last.frame);
  if (last?.muted === 'random' && fits) return { mark: { ...last, movedAt: now }, isNoise: true };

  if (isToday()) {
    // A clock beside the date stays muted. Otherwise the template is empty, so any other change of the line counts.
    const isClock = last?.muted !== undefined && last.muted !== 'date';
    const mark: Mark = isClock ? { ...last, frame: shape } : { movedAt: now, frame: '', moves: [], muted: 'date' };
    return { mark: { ...mark, movedAt: now }, isNoise: true };
  }
  if (random !== undefined) {
    // The part that all the looks agree on may still be new.
    const isNoise = fitsTemplate(before.text, random);
    const template = isNoise && last?.muted === 'random' ? commonTemplate(random, widened) : random;
    return { mark: randomMark(template, time), isNoise };
  }

  const isNumber = differsInNumbers(before, after);
  // This is NaN, and so never small, unless both checks were scheduled ones.
  const checksSince = (move: Mark['moves'][0]) => (check ?? Number.NaN) - (move.check ?? Number.NaN);
  const earlier = last?.moves.filter((move) => !isLongAgo(move.time, now) || checksSince(move) < RECENT_CHECKS) ?? [];
  const counts = check !== undefined || (isNumber && !isPinged);
  const moves = [...(counts ? [{ time: now, check, isNumber }] : []), ...earlier].slice(0, WORD_MOVES_IN_DAY);
  const alike = moves.filter((move) => move.isNumber === isNumber);
  const inDay = alike.filter(({ time }) => !isLongAgo(time, now)).length;
  const inChecks = alike.filter((move) => checksSince(move) < RECENT_CHECKS).length;

  const staysMuted = fits && (last.muted === 'words' || (last.muted === 'numbers' && isNumber));
  const becomesMuted = isNumber
    ? inDay >= MOVES_TO_MUTE
    : fits && (inChecks >= MOVES_TO_MUTE || inDay >= WORD_MOVES_IN_DAY);
  const isNoise = (staysMuted || becomesMuted) && !replacement.isMainPart(isNumber);
  const muted = !isNoise ? undefined : staysMuted ? last.muted : isNumber ? 'numbers' : 'words';
  return { mark: { movedAt: now, frame: muted === 'numbers' ? shape : widened, moves, muted }, isNoise };
}

/** Drops the line's mark if it has expired. */
export const withFreshMark = (line: KnownLine, now: number): KnownLine =>
  line.mark && isLongAgo(line.mark.movedAt, now) ? { ...line, mark: undefined } : line;
