import { MONTHS, monthNumber, utcTime } from './calendar.js';
import { fromWallTime, parseOffset } from './zone.js';

const MAX_LENGTH = 100;
const ERAS: Record<string, number> = { 昭和: 1925, 平成: 1988, 令和: 2018 };

/** `marraskuu` is Finnish for November. */
const MONTH = `(?!marras)(?<month>${MONTHS.join('|')})[a-z]{0,9}\\.?`;
const DAY = '(?<day>\\d{1,2})(?:st|nd|rd|th)?';
const TIME =
  '(?<half>午前|午後)? ?(?<hour>\\d{1,2})(?::|時 ?)(?:(?<minute>\\d{1,2})分?)?' +
  '(?:[: ]?(?<second>\\d{1,2})(?:[.,]\\d+)?秒?)?(?: ?(?<meridiem>[ap])\\.?m\\b\\.?)?';
const ZONE = '(?<zone>(?:GMT|UTC?)? ?[+-]\\d{1,2}(?::?\\d\\d)?|[a-z]{1,4}\\b)';
const TIME_AND_ZONE = `(?:(?:T|,? at |[-,_ ]*)${TIME})?(?: ?${ZONE})?`;

/** These formats name the month or start with the year. `03/04/2026` is ambiguous, so it is not read. */
const FORMATS = [
  `(?<year>\\d{4}) ?[-/.年] ?(?<month>\\d{1,2}) ?[-/.月] ?(?<day>\\d{1,2})(?!\\d) ?日?${TIME_AND_ZONE}`,
  `${MONTH} ${DAY} ${TIME} (?:${ZONE} )?(?<year>\\d{4})`,
  `${DAY}[- ]?${MONTH},?[- ]?(?<year>\\d{4}|\\d\\d)(?![\\d:])${TIME_AND_ZONE}`,
  `${MONTH} ${DAY},? (?<year>\\d{4})${TIME_AND_ZONE}`,
];
/** These are accepted only as a whole value, since inside a text they could be any number. */
const DIGIT_FORMATS = [
  `(?<year>\\d{4})(?<month>\\d\\d)(?<day>\\d\\d)(?:T?(?<hour>\\d\\d):?(?<minute>\\d\\d):?(?<second>\\d\\d)?)?${ZONE}?`,
  '(?<year>\\d{4})(?:-(?<month>\\d\\d))?',
];

const WHOLE_VALUE_PATTERNS = [...FORMATS, ...DIGIT_FORMATS].map(
  (format) => new RegExp(`^${format}(?: [a-z]{3,4})?$`, 'i'),
);
const IN_TEXT_PATTERNS = FORMATS.map((format) => new RegExp(`(?<!\\d)${format}`, 'i'));

type Parts = Record<string, string | undefined>;

/** Reads a date in any usual format. A date with no time zone is taken to be in `zone`, never in the machine's zone. */
export function parseDate(text: string, zone = 'GMT'): number | undefined {
  if (text.length > MAX_LENGTH) return undefined;
  const plain = normalise(text).replace(
    /^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?|[^\d\s,]+,|[日月火水木金土](?:曜日?)?) ?/i,
    '',
  );
  for (const pattern of WHOLE_VALUE_PATTERNS) {
    const parts = pattern.exec(plain)?.groups;
    if (parts) return parts.zone && parseOffset(parts.zone.trim()) === undefined ? undefined : timeOf(parts, zone);
  }
  return undefined;
}

/** The first date inside a text. */
export function findDate(text: string, zone: string): number | undefined {
  const parts = earliestMatch(IN_TEXT_PATTERNS, normalise(text))?.groups;
  return parts && timeOf(parts, zone);
}

export function earliestMatch(patterns: readonly RegExp[], text: string): RegExpExecArray | undefined {
  const matches = patterns.map((pattern) => pattern.exec(text)).filter((match) => match !== null);
  return matches.sort((a, b) => a.index - b.index)[0];
}

/** Makes digits half-width and era years Western, and takes out weekdays and comments in brackets. */
function normalise(text: string): string {
  return text
    .normalize('NFKC')
    .replace(/(昭和|平成|令和) ?(元|\d{1,2})(?= ?年)/g, (_, era: string, year: string) =>
      String((ERAS[era] ?? 0) + (year === '元' ? 1 : Number(year))),
    )
    .replace(/(?<![+-]\d\d:?\d\d ?)\(([A-Z]{1,3}T|UTC)\)/g, ' $1')
    .replace(/\([^()\d]*\)|[日月火水木金土]曜日?/g, ' ')
    .replace(/\s+/g, ' ')
    .trim();
}

function timeOf(parts: Parts, defaultZone: string): number | undefined {
  const { year = '', month = '1', day = 1, minute = 0, second = 0 } = parts;
  const fullYear = Number(year) + (year.length > 2 ? 0 : Number(year) < 70 ? 2000 : 1900);
  const wallTime = utcTime(fullYear, monthNumber(month), Number(day), hourOf(parts), Number(minute), Number(second));
  if (wallTime === undefined) return undefined;
  const offset = parseOffset(parts.zone?.trim() ?? '');
  return offset === undefined ? fromWallTime(wallTime, defaultZone) : wallTime - offset;
}

function hourOf({ hour = '0', half, meridiem }: Parts): number {
  if (!half && !meridiem) return Number(hour);
  return (Number(hour) % 12) + (half === '午後' || meridiem?.toLowerCase() === 'p' ? 12 : 0);
}
