// Reads dates as diaries write them: with no year, or with a year of two digits.
import { DAY } from '../../base/units.js';
import { monthNumber } from './calendar.js';
import { earliestMatch, findDate } from './parse.js';

export interface DateContext {
  zone: string;
  now: number;
  /** The date that was found here last time. A date with no year keeps that year if it has not changed. */
  known?: number;
}

const MONTH =
  '(?<month>jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|' +
  'sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)';
const [MONTH_NUMBER, DAY_NUMBER] = ['(?<month>1[0-2]|0?[1-9])', '(?<day>3[01]|[12]\\d|0?[1-9])(?!\\d)'];
/** These keep a match from starting or ending inside a longer date, a time, a version number or a URL. */
const [START, END] = ['(?<![\\w/]|\\d[-.:]|(?:\\d ?年|元年|昭和|平成|令和) ?)', '(?![/a-z]|[-.:]\\d)'];
const TIME = '(?: ?\\([^()\\d]{1,9}\\)| ?[日月火水木金土]曜日?)?,? ?(?:at )?(?:午[前後] ?)?\\d{1,2}(?::\\d\\d|時)';

const PATTERNS = [
  `(?<year>\\d\\d)(?<mark>[-/.])${MONTH_NUMBER}\\k<mark>${DAY_NUMBER}${END}`,
  `(?<year>\\d\\d) ?年 ?${MONTH_NUMBER} ?月 ?${DAY_NUMBER} ?日`,
  `${MONTH_NUMBER} ?月 ?${DAY_NUMBER} ?日`,
  `${MONTH_NUMBER}/${DAY_NUMBER}${END}`,
  // `3.5` and `3-5` count only before a time, since alone they are a decimal and a range.
  `${MONTH_NUMBER}[-.]${DAY_NUMBER}(?=${TIME})`,
  `${MONTH}\\.? ${DAY_NUMBER}(?:st|nd|rd|th)?\\b(?!:|,? \\d{4})`,
  `${DAY_NUMBER}(?:st|nd|rd|th)? ${MONTH}\\b(?!\\.?,? \\d+(?![\\d:]))`,
].map((format) => new RegExp(START + format, 'i'));
const STARTS_WITH_TIME = new RegExp(`^${TIME}`, 'i');

/** The last 29 February may be eight years back. */
const YEARS_BACK = 8;

/** The first short date in a text, unless a full date starts before it. `needsTime` asks for a time of day too. */
export function findShortDate(written: string, context: DateContext, needsTime = false): number | undefined {
  const text = written.normalize('NFKC').replace(/\s+/g, ' ');
  const match = earliestMatch(PATTERNS, text);
  if (!match?.groups) return undefined;
  const rest = text.slice(match.index + match[0].length);
  // If cutting the text after the match changes the first full date, then a full date starts at or before the match.
  if (findDate(text, context.zone) !== findDate(rest, context.zone)) return undefined;
  if (needsTime && !STARTS_WITH_TIME.test(rest)) return undefined;

  const { year, month = '', day } = match.groups;
  const inYear = (fullYear: number) =>
    findDate(`${fullYear}/${monthNumber(month)}/${day} ${rest.replace(/^,/, '')}`, context.zone);
  const { now, known } = context;
  const yearsUpTo = (time: number, count: number) =>
    Array.from({ length: count }, (_, back) => new Date(time + DAY).getUTCFullYear() - back);
  if (!year && known !== undefined && yearsUpTo(known, 2).map(inYear).includes(known)) return known;
  const years = year ? [2000 + Number(year), 1900 + Number(year)] : yearsUpTo(now, YEARS_BACK + 1);
  // A date may be one day ahead, since some writers give an evening's entry the next day's date.
  return years.map(inYear).find((time) => time !== undefined && time <= now + DAY);
}
