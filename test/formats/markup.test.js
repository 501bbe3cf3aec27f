import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { decodeMarkup } from '../../src/formats/html/parse.ts';
import { sanitiseHtml } from '../../src/formats/html/sanitise.ts';

describe('the charset of a page', () => {
  const meta = '<meta http-equiv="Content-Type" content="text/html; charset=Shift_JIS">';

  test.each([
    ['is named only in http-equiv', iconv.encode(`${meta}日記①`, 'cp932'), 'text/html', undefined],
    ['is CP932 under the label Shift_JIS', iconv.encode('日記①', 'cp932'), 'text/html; charset=Shift_JIS', undefined],
    ['is not what the header says', iconv.encode(`${meta}日記①`, 'cp932'), 'text/html; charset=UTF-8', undefined],
    ['shows only after 2 KB of ASCII', Buffer.from(`${' '.repeat(2048)}日記①`), 'text/html', undefined],
    ['is not the Latin-1 that servers claim', Buffer.from('日記①'), 'text/html; charset=ISO-8859-1', undefined],
    [
      'comes from a byte-order mark before a header',
      Buffer.from('\ufeff日記①'),
      'text/html; charset=EUC-JP',
      undefined,
    ],
    ['has an old label', iconv.encode('日記①', 'euc-jp'), 'text/html; charset=x-euc-jp', undefined],
    ['is set by the operator', iconv.encode('日記①', 'euc-jp'), 'text/html; charset=Shift_JIS', 'euc-jp'],
  ])('%s', (_, bytes, contentType, override) => {
    expect(decodeMarkup(bytes, contentType, override).text).toContain('日記①');
  });
});

test.each([
  ['<p onclick="x()" style="color:red" id="content">a<script>x()</script></p>', '<p>a</p>'],
  ['<a href=" JaVa\tScript:x()">a</a>', '<a rel="nofollow noopener">a</a>'],
  ['<a href="/d/7">a</a>', '<a href="http://blog.example.org/d/7" rel="nofollow noopener">a</a>'],
  ['<img src="a.png" onerror="x()" alt="A">', '<img src="http://blog.example.org/2026/a.png" alt="A" loading="lazy">'],
  ['<svg><script>x()</script></svg><style>*{}</style>b', 'b'],
  ['<form action="/"><input name="q">a</form><base href="//evil.example/">', 'a'],
  ['</div></article><b>open', '<b>open</b>'],
  ['<h1>Top</h1>', '<h4>Top</h4>'],
  ['<noscript><p title="</noscript><img src=x onerror=x()>">', '<p title="</noscript><img src=x onerror=x()>"></p>'],
  [
    '<iframe src="https://video.example/1"></iframe>',
    '<a href="https://video.example/1" rel="nofollow noopener">https://video.example/1</a>',
  ],
])('%s is sanitised', (html, expected) => {
  expect(sanitiseHtml(html, 'http://blog.example.org/2026/')).toBe(expected);
});

test('nesting without end is refused', () => {
  expect(() => sanitiseHtml('<div>'.repeat(10_000), undefined)).toThrow(/limit of 512/);
});
