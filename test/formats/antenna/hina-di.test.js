import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { LimitError, parse, write } from '../../../src/index.ts';
import { block, DIARY_EUC, diBytes, diText, fieldsOf, page } from '../../support/blocks.js';

const clean = diText(block({ Title: 'そらの日記' }), page(2));

describe('a file gives the same blocks when it is saved with', () => {
  test.each([
    ['LF', Buffer.from(clean.replaceAll('\r\n', '\n'))],
    ['CR', Buffer.from(clean.replaceAll('\r\n', '\r'))],
    ['tabs after the colon', Buffer.from(clean.replaceAll(': ', ':\t\t'))],
    ['nothing after the colon', Buffer.from(clean.replaceAll(': ', ':'))],
    ['names in another letter case', Buffer.from(clean.replace(/^[\w-]+:/gm, (name) => name.toUpperCase()))],
    ['blanks on the blank lines', Buffer.from(clean.replaceAll('\r\n\r\n', '\r\n \t\r\n\r\n'))],
    ['no final line end', Buffer.from(clean.trimEnd())],
    ['a final Ctrl-Z', Buffer.from(`${clean}\x1a`)],
    ['no version line', Buffer.from(clean.replace('HINA/2.2beta\r\n', ''))],
    ['no header', Buffer.from(clean.slice(clean.indexOf('URL')))],
    ['HINA/2.1', Buffer.from(clean.replace('2.2beta', '2.1'))],
    ['a byte-order mark', Buffer.from(`\ufeff${clean}`)],
    ['UTF-16', iconv.encode(clean, 'utf-16')],
    ['EUC-JP', iconv.encode(clean, 'euc-jp')],
    ['Shift_JIS', iconv.encode(clean, 'shift_jis')],
    ['ISO-2022-JP', Buffer.from(clean.replace('そらの日記', '\x1b$B$=$i$NF|5-\x1b(B'.replaceAll('$', '$$$$')))],
    [
      'a wrong charset label',
      Buffer.from(clean.replace('Test/1.0\r\n', 'Test/1.0\r\nContent-Type: text/plain; charset=EUC-JP\r\n')),
    ],
    ['three gzip layers', gzipSync(gzipSync(gzipSync(clean)))],
  ])('%s', (_, bytes) => {
    expect(fieldsOf(bytes)).toEqual(fieldsOf(clean));
    expect(fieldsOf(bytes)[0].Title).toBe('そらの日記');
  });
});

test('an indented line continues its value, unless it is a field of the specification', () => {
  const [fields] = fieldsOf(diText(`${block({ Title: 'One' })}X-Note: a\r\n\tb: c\r\n Server: S\r\n`));
  expect(fields).toMatchObject({ 'X-Note': 'a b: c', Server: 'S' });
});

test('half a character does not swallow the line end', () => {
  expect(fieldsOf(diBytes(block({ Title: `${DIARY_EUC}\xc6`, Server: 'S' })))[0]).toMatchObject({
    Title: '日記～\ufffd',
    Server: 'S',
  });
});

test('Virtual is the checked address, the URL, or a pointer', () => {
  const { blocks, pointers } = parse(
    diText(
      block({ Virtual: 'http://checked.example.jp/' }),
      block({ URL: undefined, Vitural: 'http://alone.example.jp/' }),
      'Virtual: http://other.example.jp/a.di\r\n',
    ),
  );
  expect(blocks.map(({ url }) => url)).toEqual(['http://page.example.jp/', 'http://alone.example.jp/']);
  expect(pointers).toEqual([{ url: 'http://other.example.jp/a.di', line: 17 }]);
});

test('a header alone is an empty antenna', () => {
  expect(parse(diText()).blocks).toEqual([]);
});

test.each([
  ['', /it is empty/],
  ['<html><body>503\nURL: http://a.example.jp/</body></html>', /an HTML page/],
  ['Service unavailable', /plain text/],
  ['HINA/3.0\r\n\r\n', /only HINA\/2/],
  [gzipSync(clean).subarray(0, 40), /cut off/],
])('%j is refused for what it is', (input, message) => {
  expect(() => parse(input)).toThrow(message);
});

test.each([
  ['no colon here\r\n', 'error', /no field/],
  ['Title: a\x08b\r\n', 'error', /control character/],
  ['method: HEAD/200\r\n', 'error', /twice/],
  ['Expires: soon\r\n', 'warning', /not a date/],
  [`Title: ${'x'.repeat(65536)}\r\n`, 'error', /limit of 64 KiB/],
])('a problem has its line, and costs only its block (%#)', (line, severity, message) => {
  const { problems, blocks } = parse(diText(block() + line, page(2)));
  expect(problems).toEqual([{ line: 9, severity, message: expect.stringMatching(message) }]);
  expect(blocks[1]).toMatchObject({ url: 'http://page.example.jp/2', fault: undefined });
});

describe('limits', () => {
  const withFields = (count) =>
    diText(block(Object.fromEntries(Array.from({ length: count - 5 }, (_, index) => [`X-${index}`, 'v']))));

  test('256 fields a block', () => {
    expect(parse(withFields(256)).problems).toEqual([]);
    expect(parse(withFields(257)).problems[0].message).toMatch(/limit of 256 fields/);
  });

  test('3 gzip layers', () => {
    expect(() => parse(gzipSync(gzipSync(gzipSync(gzipSync(clean)))))).toThrow(/limit of 3 gzip layers/);
  });

  test('the size after unpacking', () => {
    expect(() => parse(gzipSync(Buffer.alloc(1 << 20)), { maxSize: 1024 })).toThrow(/size limit of 1 KiB/);
  });

  test('a flood of tiny blocks', () => {
    expect(() => parse(diText('a:\n\n'.repeat(200_000)))).toThrow(LimitError);
  });
});

describe('writing', () => {
  test('gives our header, URL first, our spelling of names, and no empty field', () => {
    const input =
      'HINA/2.1\n\ntitle:\tT\nServer:\nx-mine: 1\nurl:  http://A.example.jp:80/\nlast-modified: 1 Mar 2026 9:00 JST\n';
    expect(write(parse(input).blocks, { date: 0 }).toString().split('\r\n')).toEqual([
      'HINA/2.2beta',
      expect.stringMatching(/^User-Agent: hinad\/\d/),
      'Date: Thu, 01 Jan 1970 00:00:00 GMT',
      'Content-Type: text/plain; charset=EUC-JP',
      '',
      'URL: http://A.example.jp:80/',
      'Title: T',
      'x-mine: 1',
      'Last-Modified: 1 Mar 2026 9:00 JST',
      '',
      '',
    ]);
  });

  test('keeps every pair of EUC-JP bytes', () => {
    const bytes = Array.from({ length: 94 }, (_, index) => String.fromCharCode(0xa1 + index));
    const title = bytes.flatMap((lead) => bytes.map((trail) => lead + trail)).join('');
    expect(write(parse(diBytes(block({ Title: title }))).blocks).toString('latin1')).toContain(`Title: ${title}\r\n`);
  });

  test.each([
    ['〜～', '\xa1\xc1\xa1\xc1'],
    ['−‖—¢£¬', '\xa1\xdd\xa1\xc2\xa1\xbd\xa1\xf1\xa1\xf2\xa2\xcc'],
    ['🌙한', '&#127769;&#54620;'],
  ])('spells %s in EUC-JP without a question mark', (Title, bytes) => {
    expect(write([{ URL: 'http://a.example.jp/', Title }]).toString('latin1')).toContain(`Title: ${bytes}\r\n`);
  });

  test('lets no value add a field', () => {
    expect(fieldsOf(write([{ URL: 'http://a.example.jp/', Title: 'a\r\nAuthorized: evil' }]))).toEqual([
      { URL: 'http://a.example.jp/', Title: 'a Authorized: evil' },
    ]);
  });
});

test('a line that would pass the limit in the other charset is malformed', () => {
  const faultsOf = (Title) => parse(diText(block({ Title }))).blocks.map(({ fault }) => fault?.message);
  expect(faultsOf('🌙'.repeat(7000))).toEqual([undefined]);
  expect(faultsOf('🌙'.repeat(8000))).toEqual([expect.stringContaining('limit of 64 KiB')]);
});
