import { DAY, HOUR, MINUTE, SECOND } from '../../base/units.js';

const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];
const LEAP_DAYS_BEFORE_1970 = 477;

export const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

/** The month, from 1, that digits or an English name stand for. */
export const monthNumber = (text: string): number =>
  Number(text) || MONTHS.findIndex((name) => text.toLowerCase().startsWith(name.toLowerCase())) + 1;

/** Works like `Date.UTC`, but several times faster. Months count from 1, and an impossible time gives undefined. */
export function utcTime(
  year: number,
  month: number,
  day: number,
  hour: number,
  minute: number,
  second: number,
): number | undefined {
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const lastDay = month === 2 && isLeap ? 29 : (DAYS_IN_MONTH[month - 1] ?? 0);
  if (!(year >= 1000 && day >= 1 && day <= lastDay && hour <= 24 && minute <= 59 && second <= 60)) return undefined;

  const yearOfLastFebruary = month > 2 ? year : year - 1;
  const centuries = (yearOfLastFebruary / 100) | 0;
  const leapDays = (yearOfLastFebruary >> 2) - centuries + (centuries >> 2) - LEAP_DAYS_BEFORE_1970;
  const days = (year - 1970) * 365 + leapDays + (DAYS_BEFORE_MONTH[month - 1] ?? 0) + day - 1;
  return days * DAY + hour * HOUR + minute * MINUTE + second * SECOND;
}
