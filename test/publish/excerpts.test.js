import { expect, test } from 'vitest';
import { readAntenna } from '../../src/formats/antenna/file.ts';
import { Listing } from '../../src/publish/listing.ts';
import { Winners } from '../../src/relay/winners.ts';
import { diText, page } from '../support/blocks.js';
import { nodeFolder } from '../support/folder.js';
import { openNode } from '../support/node.js';

async function relayOf(excerpt, settings, files) {
  const peer = diText(page('a', { Title: 'Diary', 'X-Hinad-Excerpt': excerpt }), page('b'));
  return (await openNode(nodeFolder({ peers: ['a.di'], ...settings }, { 'a.di': peer, ...files }))).round();
}

test.each([
  ['plain text', 'Picked marrows 収穫', 'Picked marrows 収穫'],
  ['character references, decoded once', '&#127817; &#38;lt; &amp;', '🍉 &lt; &'],
  ['references to control characters', 'a&#10;&#27;b', 'a b'],
  ['nothing but a space', '&#32;', null],
  ['200 characters', 'あ'.repeat(200), 'あ'.repeat(200)],
  ['more than 200', `${'あ'.repeat(200)}い`, 'あ'.repeat(200)],
  ['characters outside the BMP', `a${'𠮷'.repeat(300)}`, `a${'𠮷'.repeat(199)}`],
  ['references that count as one character each', '&#127817;'.repeat(201), '🍉'.repeat(200)],
])("a peer's excerpt of %s is relayed as it came, and listed as text", async (_, sent, shown) => {
  const node = await relayOf(sent);
  expect((await node.blocks())[0]['X-Hinad-Excerpt']).toBe(sent);
  expect((await node.json('api/pages')).pages.map(({ excerpt }) => excerpt)).toEqual([shown, null]);
});

test("it stays text in the page, the feeds and an operator's template", async () => {
  const node = await relayOf(
    '<b>"x" & ]]></b>',
    { templates: 't' },
    { 't/own.html.liquid': '{% for page in antenna.pages %}[{{ page.excerpt }}]{% endfor %}' },
  );
  const inTemplates = '&lt;b&gt;&#34;x&#34; &amp; ]]&gt;&lt;/b&gt;';
  expect(await node.text('own.html')).toBe(`[${inTemplates}][]`);
  expect((await node.text('index.html')).match(/<p class="excerpt".*/g)).toEqual([
    `<p class="excerpt" dir="auto">${inTemplates}</p>`,
  ]);

  const content =
    '<p><a href="http://page.example.jp/a">Diary</a></p><blockquote>&lt;b&gt;&quot;x&quot; &amp; ]]&gt;&lt;/b&gt;</blockquote>';
  const { items } = await node.json('feed.json');
  expect(items.map((item) => item.content_html)).toEqual([content, expect.not.stringContaining('blockquote')]);
  for (const name of ['atom.xml', 'rss.xml']) {
    const files = { 'feed.xml': await node.bytes(name) };
    const reader = await (
      await openNode(nodeFolder({ node: { url: 'http://reader.example.jp/' }, feeds: ['feed.xml'] }, files))
    ).round();
    expect(reader.entries().find(({ title }) => title === 'Diary').content).toContain(
      '<blockquote>&#x3C;b>"x" &#x26; ]]>&#x3C;/b></blockquote>',
    );
  }
});

test('the search covers as much of it as is shown', async () => {
  const node = await relayOf(`Picked ＭＡＲＲＯＷＳ ${'.'.repeat(200)} turnips`);
  const found = async (query) => (await node.json('api/pages', query)).total;
  expect([await found('q=diary marrows'), await found('q=turnips'), await found('keyword=picked')]).toEqual([1, 0, 0]);
});

test('a lapsed row keeps the excerpt that goes with its date, and has none before its first check', async () => {
  const [block] = readAntenna(Buffer.from(diText(page('a', { 'X-Hinad-Excerpt': 'Picked marrows' }))), {}).blocks;
  const source = (name) => ({
    kind: 'page',
    key: `http://page.example.jp/${name}`,
    name,
    url: `http://page.example.jp/${name}`,
    keywords: [],
  });
  const followed = [{ source: source('a'), block }, { source: source('b') }].map((item) => ({
    ...item,
    key: item.source.key,
  }));
  const listing = new Listing(
    { followed, settings: { node: { language: 'en' } }, winners: new Winners(), winnerFor: () => undefined },
    'all',
  );
  expect((await listing.select({}, 1, 10)).rows.map((row) => listing.describe(row))).toMatchObject([
    { state: 'lapsed', modified: '2026-03-01T00:00:00Z', excerpt: 'Picked marrows' },
    { state: 'lapsed', modified: null, excerpt: null },
  ]);
});
