// Reads dates in European languages. The month names come from the runtime's locale data, and are loaded on first use.
import { lazy } from '../../base/lazy.js';
import { MONTHS } from './calendar.js';

const LOCALES = 'en bg ca cs da de de-AT el es et fi fr hu is it nb nl pl pt ro ru sk sl sv tr uk'.split(' ');
/** Spellings that the locale data lacks. */
const OTHER_NAMES = { mrz: 2, maerz: 2, setiembre: 8 };
const MAX_LENGTH = 100;

const normaliseName = (word: string) => word.toLowerCase().normalize('NFD').replace(/\P{L}/gu, '').replaceAll('ı', 'i');

/** Lists each month's long name, its short name, and the inflected form that follows a day number. */
function namesIn(locale: string): [name: string, month: number][] {
  const styles = [{ month: 'long' }, { month: 'short' }, { month: 'long', day: 'numeric' }] as const;
  return styles.flatMap((style) => {
    const format = new Intl.DateTimeFormat(locale, { ...style, timeZone: 'UTC' });
    return MONTHS.map((_, month): [string, number] => {
      const name = format.formatToParts(Date.UTC(2001, month)).find(({ type }) => type === 'month')?.value ?? '';
      return [normaliseName(name.replace(/^d(e |’)/, '')), month];
    });
  });
}

/** Maps each name to its month, and also each prefix of a name that fits only one month. */
function monthTable(names: [string, number][]): Map<string, number | undefined> {
  const table = new Map<string, number | undefined>();
  for (const [name, month] of names) {
    for (let length = 3; length < name.length; length++) {
      const start = name.slice(0, length);
      table.set(start, !table.has(start) || table.get(start) === month ? month : undefined);
    }
  }
  return new Map([...table, ...names]);
}

const commonMonths = lazy(() => monthTable([...LOCALES.flatMap(namesIn), ...Object.entries(OTHER_NAMES)]));
/** Croatian needs its own table, since it uses Polish and Czech names for other months: its `listopad` is October. */
const croatianMonths = lazy(() => monthTable(namesIn('hr')));

/** These match a date whose month name has been replaced by `§`. Any words before the first number are a weekday. */
const ORDERS = [
  /^\D*(?<day>\d\d?)\D{0,6}§\D{0,6}(?<year>\d{4}|\d\d)(?![\d:])(?<rest>.*)$/,
  /^\D*(?<year>\d{4})\D{0,3}§\D{0,3}(?<day>\d\d?)(?![\d:])(?<rest>.*)$/,
  /^\D*§\D{0,3}(?<day>\d\d?)\D{1,4}(?<year>\d{4})(?<rest>.*)$/,
];

/** Rewrites a date in the English form of RFC 822, if it names its month in a language that we know. */
export function dateInEnglish(text: string, language = ''): string | undefined {
  if (text.length > MAX_LENGTH) return undefined;
  const table = /^(hr|bs)\b/i.test(language) ? croatianMonths() : commonMonths();
  const plain = text.normalize('NFC').replace(/\s+/g, ' ').trim();
  // Words are tried from the end, since a leading `mar` may mean Tuesday and not March.
  for (const { 0: word, index } of [...plain.matchAll(/\p{L}{3,}/gu)].reverse()) {
    const month = MONTHS[table.get(normaliseName(word)) ?? -1];
    const marked = `${plain.slice(0, index)}§${plain.slice(index + word.length)}`;
    const parts = month && ORDERS.map((order) => order.exec(marked)?.groups).find(Boolean);
    if (parts) return `${parts.day} ${month} ${parts.year} ${timeInEnglish(parts.rest ?? '')}`;
  }
  return undefined;
}

/** Leaves out such words as `um`, `à` and `г.`, and reads `10h30` and `10.30`. */
function timeInEnglish(text: string): string {
  if (!/\d/.test(text)) return '';
  const [, hour, minute, second = '00', zone = ''] = /^\D*(\d\d?) ?[:.h] ?(\d\d)(?:[:.](\d\d))?(.*)$/.exec(text) ?? [];
  return hour ? `${hour}:${minute}:${second}${zone.replace(/ ?\b(uhr|uur|h)\b/i, '')}` : text;
}
