import { describe, expect, test } from 'vitest';
import { readOpml } from '../../../src/formats/feed/opml.ts';
import { cleanEntry } from '../../../src/formats/feed/raw.ts';
import { readFeed } from '../../../src/formats/feed/read.ts';
import { sniff } from '../../../src/formats/sniff.ts';
import { atom, channel, item, opml, post, rss } from '../../support/feeds.js';

const read = (text) => readFeed(Buffer.from(text), { url: 'http://blog.example.org/feed' });
const titlesOf = ({ feed }) => feed.entries.map(({ title }) => title);
const [ONE, TWO] = [item(post(1)), item(post(2))];
const ENTRIES = '<entry><title>Post 1</title></entry><entry><title>Post 2</title></entry>';
const RSS = rss([post(1), post(2)]);
const rdf = (head) => `<rdf:RDF><channel><title>Blog</title>${head}</channel>${ONE}${TWO}</rdf:RDF>`;
const json = (...titles) =>
  JSON.stringify({
    version: 'https://jsonfeed.org/version/1.1',
    title: 'Blog',
    items: titles.map((title) => ({ id: title, title })),
  });
const WARNING = '<br />\n<b>Warning</b>: no time zone is set in <b>feed.php</b><br />\n';

test.each([
  ['a warning before RSS', WARNING + RSS],
  ['a warning before Atom', WARNING + atom(ENTRIES)],
  ['a warning before RDF', WARNING + rdf('')],
  ['a warning before JSON', WARNING + json('Post 1', 'Post 2')],
  ['a warning before RSS that starts with a comment', WARNING + RSS.replace('<channel>', '<!-- a --><channel>')],
  ['plain words before it', `Notice: undefined index\n${RSS}`],
  ['a page around it', `<!DOCTYPE html><html><body>${RSS}<script>ad()</script></body></html>`],
  ['a comment after JSON', `${json('Post 1', 'Post 2')}\n<!-- cached -->`],
  ['a warning inside the root', RSS.replace('<channel>', '<br><b>Warning<channel>')],
  ['no closing root', RSS.replace('</rss>', '')],
  ['half a closing root', RSS.slice(0, -2)],
  ['no closing channel', RSS.replace('</channel>', '')],
  ['an unclosed category', channel(`<itunes:category text="Arts"><title>Blog</title>${ONE}${TWO}`)],
  ['an unclosed image', channel(`<title>Blog</title><image><title>Logo</title>${ONE}${TWO}`)],
  ['an unclosed title', channel(`<title>Blog<link>/</link>${ONE}${TWO}`)],
  ['an unclosed description', channel(`<description><p>Mine<title>Blog</title>${ONE}${TWO}`)],
  ['an unclosed link in Atom', atom(`<link href="/">${ENTRIES}`)],
  ['an unclosed channel in RDF', rdf('').replace('</channel>', '')],
  ['an unclosed enclosure', RSS.replace('<guid>', '<enclosure url="/a"><guid>')],
  ['an unclosed item', RSS.replace('</item>', '')],
  ['an unclosed CDATA section', RSS.replace(']]>', '')],
  ['an unclosed last CDATA section', RSS.replace('2</p>]]>', '2</p>')],
  ['an unclosed comment', RSS.replace('<item>', '<!-- <item>')],
  ['an empty item inside an item', RSS.replace('<title>Post 1', '<item/><title>Post 1')],
  ['an empty pair of item tags inside an item', RSS.replace('<title>Post 1', '<item> </item><title>Post 1')],
  ['empty items between items', channel(`<title>Blog</title>${ONE}<item/><item><title/></item>${TWO}`)],
  ['an empty entry', atom(`<author><name>Ann</name></author><entry/><entry><id/></entry>${ENTRIES}`)],
  ['quotes in an attribute', RSS.replace('<item>', '<item note="a "b" c">')],
])('a feed with %s is whole, and the repair is reported', (_, text) => {
  const file = read(text);
  expect([file.feed.title, ...titlesOf(file)]).toEqual(['Blog', 'Post 1', 'Post 2']);
  expect(file.problems).not.toEqual([]);
  expect(file.doubts).toEqual([]);
});

test.each([
  ['after the channel', RSS.replace(TWO, '').replace('</rss>', `${TWO}</rss>`)],
  ['in a second channel', RSS.replace(TWO, `</channel><channel><title>Other</title>${TWO}`)],
  ['in a wrapper', channel(`<title>Blog</title><items>${ONE}${TWO}</items>`)],
])('items %s are read', (_, text) => {
  const file = read(text);
  expect([file.feed.title, ...titlesOf(file)]).toEqual(['Blog', 'Post 1', 'Post 2']);
});

test.each([
  [RSS.slice(0, RSS.indexOf(TWO)), /later items may be missing/],
  [atom('<entry><title>Post 1</title></entry>').replace('</feed>', ''), /later items may be missing/],
  [RSS.replace(TWO, `</rss>${TWO}`), /leaves out 1 later item/],
  [`${channel(ONE)}\n${channel(TWO + TWO)}`, /leaves out 2 later items/],
])('a repair that may lose items says so (%#)', (text, message) => {
  const file = read(text);
  expect(titlesOf(file)).toEqual(['Post 1']);
  expect(file.doubts).toMatchObject([{ message: expect.stringMatching(message) }]);
});

test.each(['<item>', 'Text 2', '</title><link>'])('a feed that is cut off at %s is refused', (place) => {
  expect(() => read(RSS.slice(0, RSS.indexOf(place)))).toThrow(/cut off/);
});

test('an item with only a date is no empty one', () => {
  expect(read(rss([{ date: post(1).date }])).feed.entries).toHaveLength(1);
});

test('a post that speaks of an <item> makes no other', () => {
  const { entries } = read(channel('<item><description>An <item> tag</description><link>/1</link></item>')).feed;
  expect(entries.map(cleanEntry)).toMatchObject([{ content: 'An &#x3C;item> tag', url: 'http://blog.example.org/1' }]);
});

test('a feed that is quoted in a post stays in it', () => {
  const sample = '<item><description>a</description></item><item><description><![CDATA[b]]]]><![CDATA[>';
  const { feed, problems } = read(rss([post(1, { html: sample })]));
  expect([feed.entries.length, problems]).toEqual([1, []]);
});

test.each([
  `<html><body><textarea>${RSS}</textarea>`,
  `<html><body><pre>${RSS}</pre>`,
  `<html><script>const sample = '${RSS}'</script>`,
  `<html><link rel="alternate" type="application/rss+xml" href="/feed">${RSS}`,
  '<html><body><!-- <rdf:RDF xmlns:rdf="x"><rdf:Description/></rdf:RDF> -->',
])('a page that quotes a feed is a page (%#)', (text) => {
  expect(sniff(Buffer.from(text))).toBe('html');
});

test.each([
  [json('cut \ud83d'), 'cut'],
  [json('isn_t').replaceAll('_', '\\u0092'), 'isn’t'],
  [rss([{ title: 'cut &#55357;' }]), 'cut'],
  [rss([{ title: '&#55357;&#56832; &#xD83D;&#xDE00;' }]), '😀 😀'],
  [rss([{ title: '<![CDATA[isn\x92t]]> &#147;so&#x94;' }]), 'isn’t “so”'],
])('a title has whole characters (%#)', (text, title) => {
  expect(titlesOf(read(text))).toEqual([title]);
});

test('content has whole characters', () => {
  expect(cleanEntry({ unsafeContent: 'cut \ud83d' }).content).toBe('cut');
});

describe('OPML', () => {
  const list = (text) => readOpml(Buffer.from(text));
  const NEXT = '<outline text="B" xmlUrl="http://b.example/"/>';

  test.each([
    ['text="A" description="The "best" blog"', 'A'],
    ['text="The "best" blog"', 'The "best" blog'],
    ['text=""Best"" type=rss', '"Best"'],
    ["text='Ann's notes'", "Ann's notes"],
    ['text="A" description="<a href="/" title="Home">me</a> & you"', 'A'],
    ['text="A"type="rss"', 'A'],
    [`text="A" description="${'long '.repeat(5000)}"`, 'A'],
    ['text="Ann&amp;#39;s Q&amp;amp;A"', "Ann's Q&A"],
    ['text="Q&A" title=""', 'Q&A'],
  ])('an outline keeps its name and address (%#)', (attributes, name) => {
    const outlines = `<outline text="F"><outline ${attributes} xmlUrl="http://a.example/?a=1&amp;amp;copy=2"/></outline>`;
    expect(list(opml(outlines + NEXT))).toMatchObject({
      subscriptions: [
        { name, url: 'http://a.example/?a=1&copy=2', folder: 'F' },
        { name: 'B', folder: undefined },
      ],
      doubts: [],
    });
  });

  test.each([
    ['junk before it', WARNING + opml(NEXT)],
    ['no closing root', opml(NEXT).replace('</opml>', '')],
    ['an unclosed head', opml(NEXT).replace('</title></head>', '')],
  ])('with %s is read', (_, text) => {
    expect(sniff(Buffer.from(text))).toBe('opml');
    expect(list(text)).toMatchObject({ title: 'List', subscriptions: [{ name: 'B' }] });
  });

  test('keeps every outline that lacks its slash', () => {
    expect(list(opml(NEXT.replace('/>', '>').repeat(200))).subscriptions).toHaveLength(200);
  });

  test('names each outline that it drops, and its line', () => {
    expect(list(opml(`\n<outline text="Site"/>\n${NEXT}\n<outline text="C xmlUrl="/c"/>`)).doubts).toMatchObject([
      { line: 2, message: 'the outline "Site" has no xmlUrl' },
      { line: 4, message: expect.stringContaining('"C xmlUrl') },
    ]);
  });

  test('that is cut off is refused', () => {
    expect(() => list(opml(NEXT).replace('</body></opml>', ''))).toThrow(/cut off/);
  });
});

test.each([
  ['closed', '</item>'],
  ['left open', ''],
])('a prefix declared by an item that is %s holds in that item alone', (_, end) => {
  const fields = (name) => `<title>${name}</title><dc:creator>${name}</dc:creator>`;
  const first = `<item xmlns:dc="http://search.yahoo.com/mrss/">${fields('A')}${end}`;
  const second = `<item>${fields('B')}</item>`;
  const { entries } = read(`<rss><channel><title>Blog</title>${first}${second}</channel></rss>`).feed;
  expect(entries).toMatchObject([{ title: 'A' }, { title: 'B', author: 'B' }]);
});
