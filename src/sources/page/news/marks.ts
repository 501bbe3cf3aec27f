// When a place that keeps changing is muted, and for how long.
import { lazy } from '../../../base/lazy.js';
import { DAY, MINUTE } from '../../../base/units.js';
import { fitsFrame, frameAround, numbersIn, shapeOf, withoutNumbers } from './frame.js';
import { isPicture, type KnownLine, type Mark } from './lines.js';
import { tellsOfYesterday, withoutRelativeTimes } from './relative-times.js';
import { isNextDay } from './today.js';

/** A place that has been still for this long is forgotten. Daily checks are a little more than a day apart. */
export const STILL_FOR = DAY + 30 * MINUTE;
/** The move that mutes: of numbers, the fourth in a day; of words, the fourth in five checks or the twelfth in a day. */
const [MOVES, CHECKS, MOVES_IN_DAY] = [4, 5, 12];

/** A time far in the future was read from a wrong clock, and must not keep a place muted until then. */
const isLongAgo = (time: number, now: number) => Math.abs(now - time) > STILL_FOR;

/** When a change was seen. A check that the operator asked for has no number, and mutes no words. */
export interface Occasion {
  now: number;
  /** The time of the check before. */
  checkedAt: number;
  check?: number;
  /** Anyone can ping, as often as they like. So such a check teaches nothing about how often a place changes. */
  isPinged?: boolean;
}

/** One line in the place of another. */
export interface Replacement {
  before: KnownLine;
  after: KnownLine;
  /** The frame of its texts, if the line differs between looks. */
  random?: string;
  /** Whether its numbers, or its words, are too much of the page to be muted for changing often. */
  isMainPart(isNumber: boolean): boolean;
}

export const differsInNumbers = (before: KnownLine, after: KnownLine): boolean =>
  withoutNumbers(withoutRelativeTimes(before.text)) === withoutNumbers(withoutRelativeTimes(after.text));

export const randomMark = (frame: string, { now }: Occasion): Mark => ({
  movedAt: now,
  frame,
  moves: [],
  muted: 'random',
});

interface Outcome {
  mark: Mark;
  isNoise: boolean;
}

/** The mark of a place after a replacement, and whether that is noise. */
export function markAfter(replacement: Replacement, occasion: Occasion): Outcome {
  const [{ before, after }, { now, checkedAt }] = [replacement, occasion];
  const isToday = lazy(
    () => !isPicture(after) && isNextDay(before.text, [before.since ?? checkedAt, checkedAt], after.text, now),
  );
  const outcome = lineMarkAfter(replacement, occasion, isToday);
  // Yesterday's count moves once a day, and is no more news than today's.
  if (isPicture(after) || outcome.mark.frame !== shapeOf(before.text) || tellsOfYesterday(after.text)) return outcome;

  // A price beside a count of views is a place of its own.
  const [old, fresh, last] = [numbersIn(before.text), numbersIn(after.text), before.mark?.numbers];
  if (fresh.length < 2 || fresh.length !== old.length) return outcome;
  const numbers = fresh.map((number, index) => (number === old[index] ? (last?.[index] ?? 0) : now));
  const wasStill = (time: number, index: number) => numbers[index] === now && isLongAgo(time, now);
  const isRare = last?.length === fresh.length && last.some(wasStill) && !isToday();
  const staysStill = (index: number) => occasion.isPinged && isLongAgo(last?.[index] ?? 0, now);
  const learnt = numbers.map((time, index) => (staysStill(index) ? 0 : time));
  return { mark: { ...outcome.mark, numbers: learnt }, isNoise: outcome.isNoise && !isRare };
}

/** The same for the line as a whole. A change outside the mark's frame is never noise. */
function lineMarkAfter(replacement: Replacement, occasion: Occasion, isToday: () => boolean): Outcome {
  const [{ before, after, random }, { now, check, isPinged }] = [replacement, occasion];
  const [last, shape] = [before.mark, shapeOf(after.text)];
  const frame = frameAround(last?.frame ?? shapeOf(before.text), shape);
  const fits = last !== undefined && fitsFrame(after.text, last.frame);
  if (last?.muted === 'random' && fits) return { mark: { ...last, movedAt: now }, isNoise: true };

  if (isToday()) {
    // A clock beside the date stays muted. Otherwise no text fits the frame, so other changes of the line count.
    const isClock = last?.muted !== undefined && last.muted !== 'date';
    const mark: Mark = isClock ? { ...last, frame: shape } : { movedAt: now, frame: '', moves: [], muted: 'date' };
    return { mark: { ...mark, movedAt: now }, isNoise: true };
  }
  if (random !== undefined) {
    // What all the looks agree on may still be new.
    const isNoise = fitsFrame(before.text, random);
    return {
      mark: randomMark(isNoise && last?.muted === 'random' ? frameAround(random, frame) : random, occasion),
      isNoise,
    };
  }

  const isNumber = differsInNumbers(before, after);
  const checksSince = (move: Mark['moves'][0]) => (check ?? Number.NaN) - (move.check ?? Number.NaN);
  const earlier = last?.moves.filter((move) => !isLongAgo(move.time, now) || checksSince(move) < CHECKS) ?? [];
  const counts = check !== undefined || (isNumber && !isPinged);
  const moves = [...(counts ? [{ time: now, check, isNumber }] : []), ...earlier].slice(0, MOVES_IN_DAY);
  const alike = moves.filter((move) => move.isNumber === isNumber);
  const inDay = alike.filter(({ time }) => !isLongAgo(time, now)).length;
  const inChecks = alike.filter((move) => checksSince(move) < CHECKS).length;

  const stays = fits && (last.muted === 'words' || (last.muted === 'numbers' && isNumber));
  const starts = isNumber ? inDay >= MOVES : fits && (inChecks >= MOVES || inDay >= MOVES_IN_DAY);
  const isNoise = (stays || starts) && !replacement.isMainPart(isNumber);
  const muted = !isNoise ? undefined : stays ? last.muted : isNumber ? 'numbers' : 'words';
  return { mark: { movedAt: now, frame: muted === 'numbers' ? shape : frame, moves, muted }, isNoise };
}

/** The line without a mark that has been still for too long. */
export const withFreshMark = (line: KnownLine, now: number): KnownLine =>
  line.mark && isLongAgo(line.mark.movedAt, now) ? { ...line, mark: undefined } : line;
