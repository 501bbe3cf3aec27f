// Detects a line that changed only because it prints today's date. The names of days and months come from Intl.
import { lazy } from '../../../base/lazy.js';
import { fold } from '../../../base/text.js';
import { DAY, HOUR } from '../../../base/units.js';

const LOCALES = ['en', 'ja', 'ja-u-ca-japanese', 'zh', 'ko', 'de', 'fr', 'es', 'it', 'pt', 'nl', 'ru'];
/** The world's time zones are this far behind and ahead of UTC. */
const ZONES = [-12 * HOUR, 0, 14 * HOUR];
const TIME_OF_DAY = /(?:午[前後] ?)?\d{1,2}(?:(?::\d\d){1,2}(?: ?[ap]\.?m\b\.?)?|時(?:\d{1,2}[分秒]){0,2})/g;
const MAX_CACHED_DAYS = 8;

const formats = lazy(() =>
  (['long', 'short'] as const).flatMap((style) => {
    const options = { timeZone: 'UTC', weekday: style, day: 'numeric', month: style, year: 'numeric' } as const;
    return LOCALES.map((locale) => new Intl.DateTimeFormat(locale, options));
  }),
);

/** Splits a text into numbers without leading zeros, words, and single letters of scripts that use no spaces. */
const wordsOf = (text: string): string[] =>
  fold(text)
    .replace(TIME_OF_DAY, ' ')
    .replace(/(?<!\d)(20\d\d)(\d\d)(\d\d)(?!\d)/g, '$1 $2 $3')
    .replace(/(?<!\d)0(?=\d)|(?<=\d)(?:st|nd|rd|th)\b/g, '')
    .match(/\d+|[\p{Script=Latin}\p{Script=Cyrillic}]+|\p{L}/gu) ?? [];

const spellings = new Map<number, { months: Set<string>; all: Set<string> }>();

/** The words that a day may be written with. `day` counts from 1970. */
function spellingOf(day: number) {
  const known = spellings.get(day);
  if (known) return known;
  const date = new Date(day * DAY);
  const parts = formats().flatMap((format) => format.formatToParts(date));
  const spelling = {
    months: new Set(parts.flatMap(({ type, value }) => (type === 'month' ? wordsOf(value) : []))),
    all: new Set([...parts.flatMap(({ value }) => wordsOf(value)), `${date.getUTCFullYear() % 100}`]),
  };
  if (spellings.size >= MAX_CACHED_DAYS) spellings.clear();
  spellings.set(day, spelling);
  return spelling;
}

/** The days that the words name, of those that were today somewhere at `time`. A number without a month names none. */
function daysNamed(words: readonly string[], time: number): number[] {
  return [...new Set(ZONES.map((offset) => Math.floor((time + offset) / DAY)))].filter((day) => {
    const at = words.indexOf(`${new Date(day * DAY).getUTCDate()}`);
    return at >= 0 && words.some((word, index) => index !== at && spellingOf(day).months.has(word));
  });
}

/**
 * Whether `before` gave the current date both when it was first and last seen, and `after` differs only in giving
 * today's. A date that has stayed for longer is that of an update or an event.
 */
export function isNextDay(before: string, [first, last]: [number, number], after: string, now: number): boolean {
  if (!/[0-9０-９]/.test(after)) return false;
  const [old, fresh] = [wordsOf(before), wordsOf(after)];
  if (old.length !== fresh.length) return false;
  const differsInDate = (then: number, today: number) =>
    old.every((word, index) => {
      const other = fresh[index] ?? '';
      return word === other || (spellingOf(then).all.has(word) && spellingOf(today).all.has(other));
    });
  return daysNamed(old, last)
    .filter((then) => daysNamed(old, first).includes(then))
    .some((then) => daysNamed(fresh, now).some((today) => today > then && differsInDate(then, today)));
}
