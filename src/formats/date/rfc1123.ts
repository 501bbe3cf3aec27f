import { MONTHS, utcTime } from './calendar.js';

const threeBytes = (bytes: Buffer, at: number) =>
  ((bytes[at] ?? 0) << 16) | ((bytes[at + 1] ?? 0) << 8) | (bytes[at + 2] ?? 0);

const MONTH_BYTES = MONTHS.map((name) => threeBytes(Buffer.from(name), 0));
const GMT = threeBytes(Buffer.from('GMT'), 0);
const [SPACE, COMMA, COLON] = [0x20, 0x2c, 0x3a];

/** This is too large for any part of a date, so that a character that is not a digit fails a range check. */
const NOT_DIGITS = 10_000;

function twoDigits(bytes: Buffer, at: number): number {
  const tens = ((bytes[at] ?? 0) - 0x30) >>> 0;
  const ones = ((bytes[at + 1] ?? 0) - 0x30) >>> 0;
  return tens <= 9 && ones <= 9 ? tens * 10 + ones : NOT_DIGITS;
}

/** Returns the month from 1, or 0 if there is none. The loop is faster than a call of `indexOf`. */
function monthAt(bytes: Buffer, at: number): number {
  const name = threeBytes(bytes, at);
  let month = 12;
  while (month > 0 && MONTH_BYTES[month - 1] !== name) month--;
  return month;
}

/**
 * Reads `Sun, 6 Nov 1994 08:49:37 GMT` straight from bytes. The day may have one digit or two. Nearly every date in an
 * antenna file has this form. If the result is undefined, try `parseDate`.
 */
export function readRfc1123(bytes: Buffer, start: number, end: number): number | undefined {
  const length = end - start;
  if (length !== 29 && length !== 28) return undefined;
  const hasLayout =
    bytes[start + 3] === COMMA &&
    bytes[start + 4] === SPACE &&
    bytes[end - 22] === SPACE &&
    bytes[end - 18] === SPACE &&
    bytes[end - 13] === SPACE &&
    bytes[end - 10] === COLON &&
    bytes[end - 7] === COLON &&
    bytes[end - 4] === SPACE &&
    threeBytes(bytes, end - 3) === GMT;
  if (!hasLayout) return undefined;

  const singleDigit = (bytes[start + 5] ?? 0) - 0x30;
  const day = length === 29 ? twoDigits(bytes, start + 5) : singleDigit <= 9 ? singleDigit : NOT_DIGITS;
  const month = monthAt(bytes, end - 21);
  const year = twoDigits(bytes, end - 17) * 100 + twoDigits(bytes, end - 15);
  if (year >= NOT_DIGITS) return undefined;
  return utcTime(year, month, day, twoDigits(bytes, end - 12), twoDigits(bytes, end - 9), twoDigits(bytes, end - 6));
}
