import fc from 'fast-check';
import { expect, test } from 'vitest';
import { patternFor } from '../../../src/sources/page/line-pattern.ts';

test.each([
  // The line, the page's other lines, what has gone from it, a later form of the line, and a line that must count.
  ['Visitors: 999', [], [], 'Visitors: 1,000', 'Visitors: none'],
  ['あなたは００１２人目です', [], [], 'あなたは００１３人目です', 'あなたは何人目ですか'],
  ['As of 2026-12-21 9:30', [], [], 'As of 2027-01-01 10:00', 'As of today'],
  ['a.b (c) [d] $1 *', [], [], 'a.b (c) [d] $2 *', 'axb (c) [d] $1 *'],
  ['今日の運勢：大吉', ['日記'], ['今日の運勢：凶'], '今日の運勢：末吉', '今日の運勢は悪い'],
  ['Note: hello', ['Note: other'], ['Note: hi'], 'Note: hello', 'Note: other'],
  [
    'Room 1: 20 seats',
    ['Room 2: 8 seats'],
    ['Room 2: 9 seats', 'Room 1: 21 seats'],
    'Room 1: 3 seats',
    'Room 2: 7 seats',
  ],
  ['Part 1', ['Part 2'], [], 'Part 1', 'Part 3'],
])('the pattern for %s', (line, others, gone, later, news) => {
  const pattern = new RegExp(patternFor(line, [line, ...others], gone), 'i');
  expect([line, later, news, ...others].filter((text) => pattern.test(text))).toEqual([line, later]);
});

test('any line matches its pattern, which the settings file can hold', () => {
  const piece = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.constantFrom('1', ',', '.', '０', ': ', '\\', '\ufffd', '\u00a0'),
  );
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 80, size: 'max' }), (pieces) => {
      const line = pieces.join('');
      const pattern = patternFor(line, [line], [`${line}x`]);
      expect(line).toMatch(new RegExp(pattern, 'i'));
      expect(pattern).not.toMatch(/[\p{Cc}\p{Cs}\ufffd\u00a0]/u);
    }),
  );
});
