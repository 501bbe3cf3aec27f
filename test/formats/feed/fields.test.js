import { describe, expect, test } from 'vitest';
import { cleanEntry } from '../../../src/formats/feed/raw.ts';
import { readFeed } from '../../../src/formats/feed/read.ts';
import { writeAtom, writeJsonFeed, writeRss } from '../../../src/formats/feed/write.ts';
import { atom, channel } from '../../support/feeds.js';

const url = 'http://blog.example.org/feed';
const first = (text) => cleanEntry(readFeed(Buffer.from(text), { url }).feed.entries[0]);
const inItem = (xml, attributes, head = '') => first(channel(`${head}<item><guid>a</guid>${xml}</item>`, attributes));
const inEntry = (xml, attributes) => first(atom(`<entry><id>a</id>${xml}</entry>`, attributes));
const base64 = (text) => Buffer.from(text).toString('base64');

const ATOM = 'http://www.w3.org/2005/Atom';
const DC = 'http://purl.org/dc/elements/1.1/';
const XHTML = 'http://www.w3.org/1999/xhtml';
const RDF = 'http://www.w3.org/1999/02/22-rdf-syntax-ns#';

test.each([
  channel('<item><title>T</title><d-c.1:creator>Ann</d-c.1:creator></item>', `xmlns:d-c.1="${DC}"`),
  channel(`<item><title>T</title><creator xmlns="${DC}">Ann</creator></item>`),
  channel(`<x:a xmlns:x="${ATOM}"/><item xmlns:x="${DC}"><title>T</title><x:creator>Ann</x:creator></item>`),
  channel('<item><title>T</title><atom:creator>Ann</atom:creator></item>', `xmlns:atom="${DC}"`),
  channel('<item><title>T</title><dc:creator>Ann</dc:creator></item>', `xmlns="${ATOM}" xmlns:dc="urn:typo"`),
  channel(
    '<item><title>T</title><p:author>Ann</p:author></item>',
    'xmlns:p="http://www.itunes.com/DTDs/Podcast-1.0.dtd"',
  ),
  '<r:rss xmlns:r="http://backend.userland.com/rss2"><r:channel><r:item><r:title>T</r:title><r:author>Ann</r:author></r:item></r:channel></r:rss>',
  `<a-1:feed xmlns:a-1="${ATOM}"><a-1:entry><a-1:title>T</a-1:title><a-1:author><a-1:name>Ann</a-1:name></a-1:author></a-1:entry></a-1:feed>`,
  `<RDF xmlns="${RDF}" xmlns:r="http://purl.org/rss/1.0/" xmlns:d="${DC}"><r:channel/><r:item><r:title>T</r:title><d:creator>Ann</d:creator></r:item></RDF>`,
])('a namespace is known under any prefix (%#)', (text) => {
  expect(first(text)).toMatchObject({ title: 'T', author: 'Ann' });
});

test.each([
  ['<itunes:author>Ann</itunes:author>', 'Ann'],
  ['<author>ann@example.org</author><itunes:author>Ann</itunes:author>', 'Ann'],
  ['<atom:author><atom:name>Ann</atom:name></atom:author>', 'Ann'],
  [`<author xmlns="${ATOM}"><name>Ann</name></author>`, 'Ann'],
  ['<dc:creator>ann@example.org (Ann Example)</dc:creator>', 'Ann Example'],
  ['<dc:creator>"Example, Ann" &lt;ann@example.org></dc:creator>', 'Example, Ann'],
  ['<dc:creator>Ann (Editor) (mailto:ann@example.org)</dc:creator>', 'Ann (Editor)'],
  ['<dc:creator>Ann - ann@example.org</dc:creator><dc:creator>Bo</dc:creator>', 'Ann, Bo'],
  ['<dc:creator>ann@example.org</dc:creator>', 'ann@example.org'],
  ['<dc:creator>Ann (@ann@social.example)</dc:creator>', 'Ann (@ann@social.example)'],
])('the author of %s', (xml, author) => {
  expect(inItem(xml).author).toBe(author);
});

test("an address leaves an Atom author's name too", () => {
  expect(inEntry('<author><name>ann@example.org (Ann)</name></author>').author).toBe('Ann');
});

test.each([
  ['<itunes:summary>1 &lt; 2\n\nTwo</itunes:summary>', '<p>1 &#x3C; 2</p>\n<p>Two</p>'],
  ['<itunes:summary><![CDATA[<p>Notes</p>]]></itunes:summary>', '<p>Notes</p>'],
  ['<description>Own</description><itunes:summary>Notes</itunes:summary>', 'Own'],
  ['<atom:summary>Short</atom:summary>', '<p>Short</p>'],
  ['<description>Short</description><atom:content type="html">&lt;b>Long&lt;/b></atom:content>', '<b>Long</b>'],
  ['<description>Short</description><xhtml:body><xhtml:p>&lt;b></xhtml:p></xhtml:body>', '<p>&#x3C;b></p>'],
  [`<body xmlns="${XHTML}"><div>A</div><div>B</div></body>`, '<div>A</div><div>B</div>'],
  [`<h:div xmlns:h="${XHTML}"><h:b>A</h:b></h:div>`, '<b>A</b>'],
])('the text of %s', (xml, content) => {
  expect(inItem(xml).content).toBe(content);
});

test.each([
  [`<title type="application/octet-stream">${base64('日記')}</title>`, { title: '日記' }],
  [`<title type="application/octet-stream" mode="base64">${base64('T25l')}</title>`, { title: 'T25l' }],
  [
    `<content type="text/html" mode="base64"><![CDATA[\n ${base64('<b>A</b>')}\n ]]></content>`,
    { content: '<b>A</b>' },
  ],
  ['<content type="image/png">iVBORw0KGgoAAAAN</content><summary>A cat</summary>', { content: '<p>A cat</p>' }],
  ['<title type="application/octet-stream">Not so encoded</title>', { title: 'Not so encoded' }],
  ['<title type="text/plain">T25l</title>', { title: 'T25l' }],
])('base64 in %s', (xml, entry) => {
  expect(inEntry(xml)).toMatchObject(entry);
});

describe('a date', () => {
  const dated = (text, head) => inItem(`<pubDate>${text}</pubDate>`, '', head).published;

  test.each([
    ['Ter, 15 Set 2026 07:30:00 -0300', 9],
    ['terça-feira, 15 de dezembro de 2026 às 10:30', 12],
    ['mar., 15 déc. 2026 10:30:00 GMT', 12],
    ['mardi 15 aout 2026 à 10h30', 8],
    ['mar, 15 dic 2026 10:30:00 +0000', 12],
    ['Gen 15, 2026 10:30', 1],
    ['Do, 15 Okt 2026 12:30:00 MESZ', 10],
    ['15. März 2026 um 10:30 Uhr', 3],
    ['So, 15 Mrz 2026 10:30:00 GMT', 3],
    ['vr, 15 mei 2026 10:30:00 +0000', 5],
    ['15 października 2026 10:30', 10],
    ['15. července 2026 10:30', 7],
    ['15 marraskuu 2026 10:30', 11],
    ['2026. október 15. 10:30', 10],
    ['Вт, 15 сентября 2026 г., 13:30:00 +0300', 9],
    ['15 Μαΐου 2026 10:30', 5],
    ['15 ARALIK 2026 10:30', 12],
  ])('such as %s is read', (text, month) => {
    expect(dated(text)).toBe(Date.UTC(2026, month - 1, 15, 10, 30));
  });

  test("goes by the feed's language where two differ", () => {
    const inLanguage = (tag) => dated('15 listopada 2026', `<language>${tag}</language>`);
    expect(['pl', 'hr'].map(inLanguage)).toEqual([Date.UTC(2026, 10, 15), Date.UTC(2026, 9, 15)]);
  });

  test.each(['15 jui 2026', '31 février 2026', '15 Smarch 2026', 'mar, 15/09/2026'])(
    'such as %s is not guessed',
    (text) => {
      expect(dated(text)).toBeUndefined();
    },
  );
});

describe("a post's language", () => {
  test("is its own, or else its feed's", () => {
    const head = '<language>en_GB</language>';
    const entries = [
      inItem('', '', head),
      inItem('', 'xml:lang="de"'),
      inItem('<dc:language>ja</dc:language>', '', head),
      inItem('', '', '<language>in English</language>'),
      inEntry('', 'xml:lang="fr"'),
      inEntry('<content xml:lang="ko">a</content>', 'xml:lang="fr"'),
    ];
    expect(entries.map(({ language }) => language)).toEqual(['en-GB', 'de', 'ja', undefined, 'fr', 'ko']);
  });

  test.each([writeAtom, writeRss, writeJsonFeed])('goes on to the next planet (%#)', (write) => {
    const entry = {
      id: 'urn:a',
      title: 'T',
      content: 'C',
      published: 1e12,
      categories: [],
      enclosures: [],
      credit: {},
    };
    const feed = { title: 'Planet', link: url, author: 'A', language: 'en', entries: [{ ...entry, language: 'ja' }] };
    expect(first(write(feed, url)).language).toBe('ja');
  });
});

describe.each([
  ['RSS', inItem, '<enclosure url="/own.mp3"/>'],
  ['Atom', inEntry, '<link rel="enclosure" href="/own.mp3"/>'],
])('Media RSS in %s', (_, read, enclosure) => {
  const inMedia = (xml) => read(xml, 'xmlns:m="http://search.yahoo.com/mrss/"');
  const file = (inner = '') =>
    `<m:content url="/v.mp4" type="video/mp4" fileSize="9" isDefault="true">${inner}</m:content>`;
  const words = '<m:description>a &amp; b</m:description>';

  test.each([
    file() + words,
    file(words),
    `<m:group><m:content url="/small.mp4"/>${file()}${words}</m:group>`,
    `<m:group>${file(words)}</m:group>`,
  ])('%s gives the text and one file', (xml) => {
    const { content, enclosures } = inMedia(xml);
    expect(content).toContain('a &#x26; b');
    expect(enclosures).toEqual([{ url: 'http://blog.example.org/v.mp4', type: 'video/mp4', length: 9 }]);
  });

  test("an entry's own enclosure goes first", () => {
    expect(inMedia(enclosure + file()).enclosures).toMatchObject([{ url: 'http://blog.example.org/own.mp3' }]);
  });

  test('a face, a Flash player and an image of the text are no enclosures', () => {
    const { content, enclosures } = inMedia(`<m:description type="html">&lt;img src="/a.png?w=9"></m:description>
<m:content url="/a.png?w=1"/><m:content url="https://0.gravatar.com/avatar/1"/><m:content url="/v/1" type="application/x-shockwave-flash"/>`);
    expect([content, enclosures]).toEqual([expect.stringContaining('<img'), []]);
  });
});
