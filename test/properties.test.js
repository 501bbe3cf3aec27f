import fc from 'fast-check';
import { expect, test } from 'vitest';
import { buildBlock } from '../src/formats/antenna/hina-di/build.ts';
import { valueToText } from '../src/formats/antenna/hina-di/display.ts';
import { parseDate } from '../src/formats/date/parse.ts';
import { readRfc1123 } from '../src/formats/date/rfc1123.ts';
import { withCommas } from '../src/i18n/numbers.ts';
import * as hinad from '../src/index.ts';
import { keyOfAddress, pageKey, pageKeyOf, parseAddress } from '../src/relay/page-key.ts';
import { ALLOW_ALL, diText, fieldsOf, http, page } from './support/blocks.js';
import { checkSurvives, mutatedFile, seededRandom } from './support/mutate.js';

fc.configureGlobal({ seed: 20261221, numRuns: 300 });
const { parse, write, merge, trust } = hinad;

const value = fc.string({ unit: 'grapheme', minLength: 1 }).map((text) => `<${text.replace(/[\s&]/g, '_')}>`);
const record = fc.record({ URL: fc.webUrl(), Title: value, 'X-Note': value });

test('what is written in UTF-8 reads back as the same blocks', () => {
  fc.assert(
    fc.property(
      fc.array(record),
      (records) => void expect(fieldsOf(write(records, { charset: 'utf-8' }))).toEqual(records),
    ),
  );
});

test('what is written in EUC-JP reads back, and is written again as the same bytes', () => {
  fc.assert(
    fc.property(fc.array(record), (records) => {
      const bytes = write(records, { date: 0 });
      expect(write(parse(bytes).blocks, { date: 0 })).toEqual(bytes);
      expect(fieldsOf(bytes).map(({ Title }) => [...valueToText(Title)].length)).toEqual(
        records.map(({ Title }) => [...Title].length),
      );
    }),
  );
});

test('the order of peers and of blocks never matters', () => {
  const time = fc.option(
    fc.integer({ min: 1, max: 2 }).map((day) => http(Date.UTC(2026, 0, day))),
    { nil: undefined },
  );
  const fields = fc.record({
    'Last-Modified': time,
    'Last-Modified-Detected': time,
    Title: fc.constantFrom('a', 'b'),
    Method: fc.constantFrom('GET/200', 'REMOTE/GET/200', 'REMOTE/200', undefined),
  });
  const blocks = fc.array(
    fc.tuple(fc.constantFrom('a', 'a/', 'a/index.html', 'b'), fields).map((pair) => page(...pair)),
  );
  const merged = (files) =>
    write(
      merge(
        files.map((file, name) => ({ name, blocks: parse(diText(...file)).blocks })),
        { trust: trust(ALLOW_ALL) },
      ).blocks,
      { date: 0 },
    );
  fc.assert(
    fc.property(
      fc.array(blocks),
      (files) => void expect(merged(files.map((file) => file.toReversed()).reverse())).toEqual(merged(files)),
    ),
  );
});

test('no input throws anything but our own error', () => {
  const random = seededRandom(1);
  for (let run = 0; run < 5000; run++) expect(() => checkSurvives(hinad, mutatedFile(random))).not.toThrow();
  fc.assert(fc.property(fc.uint8Array(), (bytes) => checkSurvives(hinad, bytes)));
});

test('the quick way to read a date agrees with the general one', () => {
  fc.assert(
    fc.property(fc.integer({ min: 0, max: 2 ** 33 }), (seconds) => {
      const text = http(seconds * 1000);
      expect([readRfc1123(Buffer.from(text), 0, text.length), parseDate(text)]).toEqual([
        seconds * 1000,
        seconds * 1000,
      ]);
    }),
  );
});

test('the quick way to write a count agrees with the locale', () => {
  fc.assert(fc.property(fc.nat(), (count) => void expect(withCommas(count)).toBe(count.toLocaleString('en'))));
});

test('the quick way to make a page key agrees with the URL parser', () => {
  const piece = fc.constantFrom(
    'a',
    'A',
    '.',
    '..',
    '/',
    '-',
    '~',
    '%7e',
    ':80',
    '@',
    '0x1',
    '1',
    'xn--',
    'index.html',
    '?',
    '#',
  );
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 8 }), (pieces) => {
      const url = `http://${pieces.join('')}`;
      const address = parseAddress(url);
      const key = address && keyOfAddress(address);
      expect([pageKey(url), pageKeyOf(buildBlock({ URL: url }))]).toEqual([key, key]);
    }),
    { numRuns: 20_000 },
  );
});
