// Dates as the European locales write them. The names come from the runtime's own locale data, at the first need.
import { lazy } from '../../base/lazy.js';
import { MONTHS } from './calendar.js';

const LOCALES = 'en bg ca cs da de de-AT el es et fi fr hu is it nb nl pl pt ro ru sk sl sv tr uk'.split(' ');
/** Spellings that the locale data lacks. */
const OTHER_NAMES = { mrz: 2, maerz: 2, setiembre: 8 };
const MAX_LENGTH = 100;

const folded = (word: string) => word.toLowerCase().normalize('NFD').replace(/\P{L}/gu, '').replaceAll('ı', 'i');

/** Each month's long and short name, alone and as it is declined after a day. */
function namesIn(locale: string): [name: string, month: number][] {
  const styles = [{ month: 'long' }, { month: 'short' }, { month: 'long', day: 'numeric' }] as const;
  return styles.flatMap((style) => {
    const format = new Intl.DateTimeFormat(locale, { ...style, timeZone: 'UTC' });
    return MONTHS.map((_, month): [string, number] => {
      const name = format.formatToParts(Date.UTC(2001, month)).find(({ type }) => type === 'month')?.value ?? '';
      return [folded(name.replace(/^d(e |’)/, '')), month];
    });
  });
}

/** Names, and those of their beginnings that no two months share. */
function tableOf(names: [string, number][]): Map<string, number | undefined> {
  const table = new Map<string, number | undefined>();
  for (const [name, month] of names) {
    for (let length = 3; length < name.length; length++) {
      const start = name.slice(0, length);
      table.set(start, !table.has(start) || table.get(start) === month ? month : undefined);
    }
  }
  return new Map([...table, ...names]);
}

const common = lazy(() => tableOf([...LOCALES.flatMap(namesIn), ...Object.entries(OTHER_NAMES)]));
/** Croatian has Polish and Czech names for other months: its `listopad` is October. */
const croatian = lazy(() => tableOf(namesIn('hr')));

/** What stands around the month's name, which is `§` here. Up to the first number, the words are a weekday. */
const ORDERS = [
  /^\D*(?<day>\d\d?)\D{0,6}§\D{0,6}(?<year>\d{4}|\d\d)(?![\d:])(?<rest>.*)$/,
  /^\D*(?<year>\d{4})\D{0,3}§\D{0,3}(?<day>\d\d?)(?![\d:])(?<rest>.*)$/,
  /^\D*§\D{0,3}(?<day>\d\d?)\D{1,4}(?<year>\d{4})(?<rest>.*)$/,
];

/** The date in the English of RFC 822, if it names its month in a language that we know. */
export function dateInEnglish(text: string, language = ''): string | undefined {
  if (text.length > MAX_LENGTH) return undefined;
  const table = /^(hr|bs)\b/i.test(language) ? croatian() : common();
  const plain = text.normalize('NFC').replace(/\s+/g, ' ').trim();
  // From the end, since `mar` may first stand for a Tuesday.
  for (const { 0: word, index } of [...plain.matchAll(/\p{L}{3,}/gu)].reverse()) {
    const month = MONTHS[table.get(folded(word)) ?? -1];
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
