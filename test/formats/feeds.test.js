import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { readFeedList } from '../../src/formats/feed/list.ts';
import { readOpml, writeOpml } from '../../src/formats/feed/opml.ts';
import { cleanEntry } from '../../src/formats/feed/raw.ts';
import { readFeed } from '../../src/formats/feed/read.ts';
import { atom, opml, post, rss } from '../support/feeds.js';

const url = 'http://blog.example.org/feeds/all';
const read = (text) => readFeed(Buffer.from(text), { url });
const ENTRY = { url: 'http://blog.example.org/1', title: '日記', published: Date.UTC(2026, 2, 1) };

test.each([
  ['rss', rss([post(1, { title: '日記' })])],
  ['rss', rss([post(1, { title: '日記' })]).replace('version="2.0"', 'version="0.91"')],
  [
    'rdf',
    `<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://purl.org/rss/1.0/" xmlns:dc="http://purl.org/dc/elements/1.1/">
     <channel><title>Blog</title></channel><item><title>日記</title><link>/1</link><dc:date>2026-03-01T09:00:00+09:00</dc:date></item></rdf:RDF>`,
  ],
  ['atom', atom('<entry><title>日記</title><link href="/1"/><published>2026-03-01T00:00:00Z</published></entry>')],
  [
    'json-feed',
    JSON.stringify({
      version: 'https://jsonfeed.org/version/1.1',
      title: 'Blog',
      items: [
        {
          id: 1,
          url: '/1',
          title: '日記',
          date_published: '2026-03-01T00:00:00Z',
          tags: { wrong: 'type' },
          authors: 5,
        },
      ],
    }),
  ],
])('%s is read in any charset (%#)', (format, text) => {
  for (const charset of ['utf-8', 'euc-jp', 'shift_jis', 'utf-16']) {
    expect(readFeed(iconv.encode(text, charset), { url }).feed).toMatchObject({
      format,
      title: 'Blog',
      entries: [ENTRY],
    });
  }
});

test.each([
  ['a\x08b', 'ab'],
  ['a&nbsp;b', 'a\u00a0b'],
  ['Q & A', 'Q & A'],
  ['1 < 2', '1 < 2'],
  ['&lt;b&gt;bold&lt;/b&gt;', 'bold'],
  ['vector&lt;int&gt;', 'vector<int>'],
])('the title %j is repaired, and the next entry is kept', (title, expected) => {
  expect(read(rss([post(1, { title }), post(2)])).feed.entries.map((entry) => entry.title)).toEqual([
    expected,
    'Post 2',
  ]);
});

test('links resolve against xml:base, and else against the address of the feed', async () => {
  const entry = (base) =>
    `<entry ${base}><link href="d/7"/><content type="html">&lt;img src="a.png"></content></entry>`;
  const entries = await Promise.all(read(atom(entry('xml:base="/2026/"') + entry(''))).feed.entries.map(cleanEntry));
  expect(entries.map((item) => [item.url, /src="(.*?)"/.exec(item.content)[1]])).toEqual([
    ['http://blog.example.org/2026/d/7', 'http://blog.example.org/2026/a.png'],
    ['http://blog.example.org/feeds/d/7', 'http://blog.example.org/feeds/a.png'],
  ]);
});

test('a link to a script is no link', () => {
  expect(read(rss([post(1, { link: 'javascript:x()' })])).feed.entries[0].url).toBeUndefined();
});

test('no external entity is read, and no bomb expands', () => {
  const levels = Array.from({ length: 9 }, (_, level) => `<!ENTITY e${level + 1} "${`&e${level};`.repeat(10)}">`).join(
    '',
  );
  const dtd = `<!DOCTYPE rss [<!ENTITY file SYSTEM "${import.meta.url}"><!ENTITY e0 "ha">${levels}]>`;
  const text = rss([post(1, { title: '&file; &e9; &e0;' })]).replace('<rss', `${dtd}<rss`);
  expect(read(text).feed.entries[0].title).toBe('&file; &e9; ha');
});

test.each([
  [rss([post(1)]).slice(0, -30), /cut off/],
  ['<html><body>Parked</body></html>', /an HTML page, not a feed/],
  [rss([]).padEnd(32 * 1024 * 1024 + 1), /limit of 32 MiB/],
])('what is no whole feed is refused (%#)', (text, message) => {
  expect(() => read(text)).toThrow(message);
});

test('a Dinolog has fields, a follow block, pages and posts of plain text', async () => {
  const text =
    'title= Dino \nauthor =Rex\n----\n@pal = pal.txt\n----\n>>>2.txt\n[[2026-03-01T09:00:00+09:00]]\n<b>hi</b>\nkey = no field\n--0--\n';
  const { feed, pages, follows } = read(text);
  expect({ feed, pages, follows }).toMatchObject({
    feed: { title: 'Dino', author: 'Rex', entries: [{ title: '<b>hi</b>', published: ENTRY.published }] },
    pages: ['http://blog.example.org/feeds/2.txt'],
    follows: [{ name: 'pal', url: 'http://blog.example.org/feeds/pal.txt' }],
  });
  expect((await cleanEntry(feed.entries[0])).content).toBe('<p>&#x3C;b>hi&#x3C;/b><br>\nkey = no field</p>');
});

describe('lists of feeds', () => {
  test('OPML has feeds at any depth, with only xmlUrl', () => {
    const text = opml(
      '<outline text="A"><outline text="B"><outline xmlUrl="http://a.example/?a=1&b=2"/></outline></outline><outline text="Note"/>',
    );
    expect(readOpml(Buffer.from(text))).toMatchObject({
      subscriptions: [{ url: 'http://a.example/?a=1&b=2', folder: 'A/B' }],
      skipped: ['Note'],
    });
  });

  test.each([[[]], [[{ url: 'http://a.example/', name: '"<&>', link: 'http://a.example/b', folder: 'A/B' }]]])(
    'OPML reads back as it was written (%#)',
    (subscriptions) => {
      expect(readOpml(Buffer.from([...writeOpml('<A>', subscriptions)].join('')))).toMatchObject({
        title: '<A>',
        subscriptions,
        skipped: [],
        problems: [],
      });
    },
  );

  test("feed-cli's list has keys, comments and faults by line", () => {
    const problems = [];
    const text =
      '# mine\r\nhttp://a.example/#x daysOld=30 limit=5 timeout=2 nameOverride=My blog face=a.png # old\r\n\r\nhttp://b.example/ limit=none\r\ntwo words';
    expect(readFeedList(text, problems)).toEqual([
      {
        line: 2,
        url: 'http://a.example/#x',
        maxAge: '30d',
        limit: 5,
        timeout: '2s',
        name: 'My blog',
        variables: { face: 'a.png' },
      },
      { line: 4, url: 'http://b.example/' },
    ]);
    expect(problems.map(({ line }) => line)).toEqual([4, 5]);
  });
});
