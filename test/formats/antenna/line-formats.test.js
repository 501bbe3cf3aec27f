import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { merge, parse, trust, write } from '../../../src/index.ts';
import { ALLOW_ALL, block, DAY, diText, fieldsOf, http, ORIGIN } from '../../support/blocks.js';

const MARCH = Date.UTC(2026, 2, 1);
const relay = (input, options) =>
  merge([{ name: 'a', blocks: parse(input, options).blocks }], { trust: trust(ALLOW_ALL), now: MARCH + DAY }).blocks;

describe('LIRS', () => {
  const record = `LIRS,${MARCH / 1000},${MARCH / 1000 + 60},32400,120,http://page.example.jp/,海\\, その2\\\\,0,${ORIGIN}`;

  test.each([`${record},\n`, record, `# comment\r\n${record},extension,\r\n`])(
    'a record becomes a block with no expiry (%#)',
    (text) => {
      expect(Object.fromEntries(relay(iconv.encode(text, 'euc-jp'))[0].fields())).toEqual({
        URL: 'http://page.example.jp/',
        Title: '海, その2\\',
        'Content-Length': '120',
        'Last-Modified': http(MARCH),
        'Last-Modified-Detected': http(MARCH + 60_000),
        Authorized: 'LIRS',
        'Authorized-url': ORIGIN,
        Method: 'REMOTE/200',
      });
    },
  );

  test('a failed check is left out, and a broken line costs only itself', () => {
    const { blocks, problems } = parse(`LIRS,0,0,0,0,http://gone.example.jp/,Gone,0,${ORIGIN},\nLIRS,x\n${record}`);
    expect(blocks.filter(({ fault }) => !fault).map(({ url }) => url)).toEqual(['http://page.example.jp/']);
    expect(problems).toMatchObject([{ line: 2, severity: 'error' }]);
  });

  test.each(['0', '120'])("WDB's has no zone field (length %s)", (length) => {
    const [read] = parse(
      `LIRS,${MARCH / 1000},${MARCH / 1000},${length},http://page.example.jp/,Page,Ann,${ORIGIN},`,
    ).blocks;
    expect([
      read.url,
      read.get('Title'),
      read.get('Author-Name'),
      read.origin.url,
      read.get('Content-Length') ?? '0',
    ]).toEqual(['http://page.example.jp/', 'Page', 'Ann', ORIGIN, length]);
  });

  test('is written with escapes, a final comma and no extension', () => {
    const text = write(parse(diText(block({ Title: 'a, b\\', 'X-Extra': '1' }))).blocks, { format: 'lirs' }).toString();
    expect(text).toBe(`LIRS,${MARCH / 1000},${MARCH / 1000},32400,0,http://page.example.jp/,a\\, b\\\\,0,${ORIGIN},\n`);
  });
});

describe('hina.txt', () => {
  const text = [
    '<!--HINA_OK 2026/03/01 09:00 [2]--><!--HINA_CERN --><A HREF="http://page.example.jp/?03010900">A &amp; <b>B</b></A> そら<BR>',
    '<!--HINA_OK 2026/03/01 08:00--><a href="http://page.example.jp/q?12345678">Query</a>',
    '<!--HINA_NOT_FOUND--><a href="http://gone.example.jp/">Gone</a>',
    '<!--HINA_OK 0000/00/00 00:00 [0]--><a href="http://never.example.jp/">Never</a>',
  ].join('\n');

  test('is read in JST, with its hops, and without the time that WDB adds to a URL', () => {
    expect(relay(text, { origin: ORIGIN }).map((item) => Object.fromEntries(item.fields()))).toEqual([
      {
        URL: 'http://page.example.jp/',
        Title: 'A & B',
        'Author-Name': 'そら',
        'Last-Modified': http(MARCH),
        Authorized: 'hina.txt',
        'Authorized-url': ORIGIN,
        Method: 'REMOTE/REMOTE/REMOTE/200',
      },
      expect.objectContaining({ URL: 'http://page.example.jp/q?12345678', Method: 'REMOTE/200' }),
    ]);
  });

  test('is written with its hops, and markup in a title stays text', () => {
    const written = write(relay(diText(block({ Title: '</a><script>-->', Method: 'REMOTE/GET/200' }))), {
      format: 'hina-txt',
    });
    expect(written.toString()).toBe(
      '<!--HINA_OK 2026/03/01 09:00 [2]--><a href="http://page.example.jp/">&lt;/a&gt;&lt;script&gt;--&gt;</a><br>\n',
    );
    expect(fieldsOf(written)[0].Title).toBe('</a><script>-->');
  });
});

test.each(['lirs', 'hina-txt'])('in %s the URL stands for an unknown title, and reads as none', (format) => {
  const written = write(parse(diText(block({ URL: 'http://page.example.jp/?a&b' }))).blocks, { format });
  expect(written.toString().match(/http:\/\/page\.example\.jp\/\?a&/g)).toHaveLength(2);
  expect(parse(written).blocks.map((read) => read.get('Title'))).toEqual([undefined]);
});

test.each(['lirs', 'hina-txt'])('an empty antenna in %s is not mistaken for a cut-off file', (format) => {
  expect(parse(write([], { format }))).toMatchObject({ format, blocks: [] });
});
