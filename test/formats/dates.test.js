import { expect, test } from 'vitest';
import { findDate, parseDate } from '../../src/formats/date/parse.ts';

const MIDNIGHT = Date.UTC(2026, 2, 3);

test.each([
  'Tue, 03 Mar 2026 00:00:00 GMT',
  'Tue, 3 Mar 2026 00:00:00 GMT',
  'Fri, 03 Mar 2026 00:00:00 GMT',
  'Tuesday, 03-Mar-26 00:00:00 GMT',
  'Tue Mar  3 00:00:00 2026',
  '2026-03-03T09:00:00+09:00',
  '2026-03-03T00:00:00.000Z',
  '2026-03-03 00:00',
  'Mon, 02 Mar 2026 19:00:00 EST',
  '火, 03 Mar 2026 09:00:00 JST',
  'tue, 03 MAR 2026 09:00 +0900',
])('%s is read, and no zone means GMT', (text) => {
  expect(parseDate(text)).toBe(MIDNIGHT);
});

test.each([
  '2026/03/03 09:00',
  '2026年3月3日 9時00分',
  '２０２６年３月３日（火）午前９時',
  '令和8年3月3日 9:00',
  'March 3, 2026 9:00 am',
])('%s is read in the given zone, alone or in a sentence', (text) => {
  expect(parseDate(text, 'Asia/Tokyo')).toBe(MIDNIGHT);
  expect(findDate(`最終更新: ${text} です`, 'Asia/Tokyo')).toBe(MIDNIGHT);
});

test.each(['', '0', 'yesterday', '03/04/2026', '2026-02-30', 'Tue, 03 Mar 2026 25:00:00 GMT'])(
  '%j is no date',
  (text) => {
    expect(parseDate(text)).toBeUndefined();
  },
);

test('a zone with summer time is followed through the year', () => {
  expect(parseDate('2026-07-01 12:00', 'Europe/London')).toBe(Date.UTC(2026, 6, 1, 11));
  expect(parseDate('2026-01-01 12:00', 'Europe/London')).toBe(Date.UTC(2026, 0, 1, 12));
});
