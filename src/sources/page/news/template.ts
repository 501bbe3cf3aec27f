// A template is what several texts of one place have in common: their start and their end, with every number masked.
// `Served by alpha in 12 ms` and `Served by beta in 9 ms` have the template `Served by * in # ms`.
import { withoutRelativeTimes } from './relative-times.js';

/** No line holds a control character, so the masks cannot be mistaken for its text. */
const NUMBER = '\x01';
/** The wildcard. By itself, it is the template that every text fits. */
export const ANY_TEXT = '\x02';
const IN_WORD = /[a-z]/i;

/** Masks each number. `am` or `pm` is masked with it, so that a clock keeps its template at noon. */
export const withoutNumbers = (text: string, mask = NUMBER): string =>
  text.replace(/(?:午[前後] ?)?[0-9０-９]+(?:[,.，][0-9０-９]+)*(?: ?[ap]\.?m\b\.?)?/gi, mask);

const hasDigit = (text: string) => /[0-9０-９]/.test(text);

/** The template of a single text. An id such as `f3a9`, and a relative time such as `an hour ago`, count as numbers. */
export function shapeOf(text: string, mask = NUMBER): string {
  const plain = withoutRelativeTimes(text).replaceAll('\0', '0');
  if (!hasDigit(plain)) return plain;
  return withoutNumbers(
    plain.replace(/[a-z\d]+/gi, (word) => (hasDigit(word) ? '0' : word)),
    mask,
  );
}

/** The numbers in a text. A whole date, time of day or id counts as one. */
export const numbersIn = (text: string): string[] =>
  withoutRelativeTimes(text)
    .match(/[a-z\d０-９]+(?:[-,.:/，年月時分][a-z\d０-９]+)*/gi)
    ?.filter(hasDigit) ?? [];

/** The narrowest template that covers two others. If they share less than half, it is `ANY_TEXT`. */
export function commonTemplate(a: string, b: string): string {
  if (a === b) return a;
  const most = Math.min(a.length, b.length);
  let [head, tail] = [0, 0];
  while (head < most && a[head] === b[head] && a[head] !== ANY_TEXT) head++;
  while (tail < most - head && a.at(-1 - tail) === b.at(-1 - tail) && a.at(-1 - tail) !== ANY_TEXT) tail++;
  // The first or last letters of two words may agree by chance, so the shared parts end at whole words.
  const splitsWord = (index: (text: string) => number) =>
    [a, b].some((text) => IN_WORD.test(text[index(text) - 1] ?? '') && IN_WORD.test(text[index(text)] ?? ''));
  while (splitsWord(() => head)) head--;
  while (splitsWord(({ length }) => length - tail)) tail--;
  if (2 * (head + tail) < Math.max(a.length, b.length)) return ANY_TEXT;
  return `${a.slice(0, head)}${ANY_TEXT}${a.slice(a.length - tail)}`;
}

export function fitsTemplate(text: string, template: string): boolean {
  const shape = shapeOf(text);
  const [head = '', tail] = template.split(ANY_TEXT);
  return tail === undefined ? shape === head : shape.startsWith(head) && shape.endsWith(tail);
}

/** Whether two texts are mostly the same. */
export const areAlike = (a: string, b: string): boolean => commonTemplate(shapeOf(a), shapeOf(b)) !== ANY_TEXT;
