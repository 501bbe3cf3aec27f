// The `ignoreText` pattern for a line that the operator points at.
import { escapeRegExp } from '../../base/text.js';

/** Of a longer line, only this much goes into a pattern. */
export const LONGEST_LINE = 200;
/** A label is a line's start up to a colon or a closing bracket, such as `今日の運勢：`. */
const LABEL = /^.*?\p{L}.*?(?:：|:\s|[】\]])/u;
/** Each takes all that it can, so the pattern made of them never has to go back. */
const NUMBER = /(\d[\d,.]*|[０-９][０-９,.，]*)/;

/** What the settings file could not hold, or nobody could see there, is written as an escape. */
const literal = (text: string) =>
  escapeRegExp(text).replace(
    /[\p{Cc}\p{Cs}\u00a0\ufeff\ufffd]/gu,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

/** `isFree` says, by its place among the numbers, whether a number may be any other. */
function withFreeNumbers(text: string, isFree: (place: number) => boolean): string {
  const pieces = text.split(NUMBER).map((piece, index) => {
    if (index % 2 === 0 || !isFree((index - 1) / 2)) return literal(piece);
    return /^\d/.test(piece) ? '\\d[\\d,.]*' : '[０-９][０-９,.，]*';
  });
  return pieces.join('');
}

const numbersIn = (text: string) => text.split(NUMBER).filter((_, index) => index % 2 === 1);

/**
 * The widest pattern that takes `line` and no other of the page's `lines`, so that it stays ignored when it changes
 * again. `gone` are the lines that the page's changes have removed, newest first, and show how it changes.
 */
export function patternFor(line: string, lines: readonly string[], gone: readonly string[]): string {
  const [start, end] = line.length > LONGEST_LINE ? [line.slice(0, LONGEST_LINE), ''] : [line, '$'];
  const matching = (pattern: string, among: readonly string[]) => {
    const expression = new RegExp(pattern, 'i');
    return among.filter((text) => expression.test(text));
  };
  const anyNumbers = `^${withFreeNumbers(start, () => true)}${end}`;
  const candidates = [anyNumbers];

  const label = LABEL.exec(start)?.[0];
  const byLabel = label && `^${withFreeNumbers(label.trimEnd(), () => true)}`;
  // Its words have changed before, and not only its numbers.
  if (byLabel && matching(byLabel, gone).length > matching(anyNumbers, gone).length) candidates.unshift(byLabel);

  // Among lines that are alike, such as the rows of a table, the numbers that have stood still tell it apart.
  const numbers = numbersIn(start);
  const moved = (earlier: string) => numbersIn(earlier).map((number, place) => number !== numbers[place]);
  const [fewest] = matching(anyNumbers, gone)
    .map(moved)
    .filter((places) => places.includes(true))
    .sort((a, b) => a.filter(Boolean).length - b.filter(Boolean).length);
  if (fewest) candidates.push(`^${withFreeNumbers(start, (place) => fewest[place] ?? false)}${end}`);

  // The line itself may have moved on since it was shown, so one match is allowed whatever it is.
  return candidates.find((pattern) => new Set(matching(pattern, lines)).size <= 1) ?? `^${literal(start)}${end}`;
}
