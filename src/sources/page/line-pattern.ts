// Makes the `ignoreText` pattern for a line that the operator has picked.
import { escapeRegExp } from '../../base/text.js';

/** Only this much of a longer line goes into a pattern. */
export const LONGEST_LINE = 200;
/** A label is a line's start up to a colon or a closing bracket, such as `今日の運勢：`. */
const LABEL = /^.*?\p{L}.*?(?:：|:\s|[】\]])/u;
/** A number is matched greedily and whole, so a pattern that is made of such pieces never has to backtrack. */
const NUMBER = /(\d[\d,.]*|[０-９][０-９,.，]*)/;

/** Characters that the settings file could not hold, or that would be invisible there, are written as escapes. */
const literal = (text: string) =>
  escapeRegExp(text).replace(
    /[\p{Cc}\p{Cs}\u00a0\ufeff\ufffd]/gu,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

/** A pattern for the text, in which the numbers that `isFree` picks by their position match any number. */
function withFreeNumbers(text: string, isFree: (position: number) => boolean): string {
  const pieces = text.split(NUMBER).map((piece, index) => {
    if (index % 2 === 0 || !isFree((index - 1) / 2)) return literal(piece);
    return /^\d/.test(piece) ? '\\d[\\d,.]*' : '[０-９][０-９,.，]*';
  });
  return pieces.join('');
}

const numberPieces = (text: string) => text.split(NUMBER).filter((_, index) => index % 2 === 1);

/**
 * The widest pattern that matches `line` and no other of the page's `lines`, so that it stays ignored when it changes.
 * `gone` are the lines that earlier changes removed, newest first. They show which parts of the line vary.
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
  // If the words after the label have changed before, and not only the numbers, the label alone is tried first.
  if (byLabel && matching(byLabel, gone).length > matching(anyNumbers, gone).length) candidates.unshift(byLabel);

  // Among similar lines, such as the rows of a table, the numbers that have not changed identify this one.
  const numbers = numberPieces(start);
  const changedSince = (earlier: string) => numberPieces(earlier).map((number, index) => number !== numbers[index]);
  const [fewest] = matching(anyNumbers, gone)
    .map(changedSince)
    .filter((changed) => changed.includes(true))
    .sort((a, b) => a.filter(Boolean).length - b.filter(Boolean).length);
  if (fewest) candidates.push(`^${withFreeNumbers(start, (position) => fewest[position] ?? false)}${end}`);

  // The line may have changed since the operator saw it, so a pattern may match any one text.
  return candidates.find((pattern) => new Set(matching(pattern, lines)).size <= 1) ?? `^${literal(start)}${end}`;
}
