import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { DAY, http } from '../support/blocks.js';
import { opml, post, rss } from '../support/feeds.js';
import { nodeFolder, tempFolder } from '../support/folder.js';
import { importing } from '../support/importing.js';
import { html, startMock } from '../support/mock.js';
import { openNode } from '../support/node.js';
import { hinadIn } from '../support/process.js';

const [TIME, WRITTEN] = [Date.UTC(2026, 2, 1), '2026-03-01T00:00:00Z'];
const [SORA, UMI] = ['http://sora.example.jp/', 'http://umi.example.jp/'];
const inEucJp = (text) => iconv.encode(text, 'euc-jp');
const EXPORTS = {
  'hina.di': `HINA/2.2beta\nUser-Agent: Hatena\n\nURL: ${SORA}\nTitle: そらの日記\nX-Hatena-Last-Modified: ${http(TIME)}\n\nURL: ${UMI}\nTitle: {{ .Umi }}\n`,
  'a.lirs': `LIRS,${TIME / 1000},${TIME / 1000},32400,0,${SORA},そらの日記,0,0,\nLIRS,0,0,32400,0,${UMI},{{ .Umi }},0,0,\n`,
  'hina.txt': `<!--HINA_OK 2026/03/01 09:00--><a href="${SORA}">そらの日記</a><br>\n<!--HINA_NOT_DETECTED--><a href="${UMI}">{{ .Umi }}</a><br>\n`,
};
const OUTLINES = opml(`<outline text="日記"><outline text="友人">
  <outline text="Sora" type="rss" xmlUrl="https://feeds.example.org/sora" htmlUrl="https://sora.example.jp/index.html"/>
  </outline><outline text="Umi" xmlUrl="" htmlUrl="${UMI}"/></outline>
  <outline text="Yama" type="LINK" url="http://yama.example.jp/"/><outline text="More" type="link" url="http://a.example/more.opml"/>`);

test.each(
  Object.entries(EXPORTS).flatMap(([name, text]) => [
    [name, inEucJp(text)],
    [`${name}.gz`, gzipSync(inEucJp(text.replaceAll('\n', '\r\n')))],
  ]),
)('%s gives its pages with their titles and dates, also those that were never dated', async (name, bytes) => {
  const { settings, losses } = await importing({ [name]: bytes });
  expect([settings.pages, settings.peers, losses]).toEqual([
    [
      { url: SORA, title: 'そらの日記', modified: WRITTEN },
      { url: UMI, title: '{{ .Umi }}' },
    ],
    [],
    '',
  ]);
});

test.each([false, true])('OPML and antenna files make one list, in either order (%s)', async (isReversed) => {
  const files = [['a.opml', OUTLINES], ...Object.entries(EXPORTS)];
  const { settings, losses } = await importing(Object.fromEntries(isReversed ? files.reverse() : files), 4);
  expect(settings.feeds).toMatchObject([{ name: 'Sora', folder: '日記/友人', modified: WRITTEN }]);
  expect(settings.pages).toEqual([
    { url: UMI, title: 'Umi', folder: '日記' },
    { url: 'http://yama.example.jp/', title: 'Yama' },
  ]);
  expect(losses).toContain('the outline "More"');
});

test('a character of an OPML list that cannot be read is a loss, with its line', async () => {
  const list = `<opml><body>\n<outline text="Caf\ufffd" xmlUrl="${SORA}feed"/>\n</body></opml>`;
  const { settings, losses } = await importing({ 'a.opml': list });
  expect(settings.feeds).toHaveLength(1);
  expect(losses).toContain('a.opml:2: a character here is not valid in the charset of the file');
});

test('a later import gives known sites the folder and date that they lack, and says which it cannot move', async () => {
  const settings = `node: { url: "http://node.example.jp/" }\npages:\n  - ${SORA} # first\n  - { url: "${UMI}", folder: Mine }\n`;
  const folder = tempFolder({ 'hinad.yaml': settings, 'a.lirs': EXPORTS['a.lirs'] });
  const { stderr } = await hinadIn(folder, 'import', 'a.lirs', '--folder', 'Group', '--config', 'hinad.yaml');
  expect(parse(folder.read('hinad.yaml')).pages).toEqual([
    { url: SORA, folder: 'Group', modified: WRITTEN },
    { url: UMI, folder: 'Mine' },
  ]);
  expect([folder.read('hinad.yaml'), stderr]).toEqual([
    expect.stringContaining('# first'),
    expect.stringMatching(/skipped 2.*a\.lirs:2: .*umi.* is not in "Group"/s),
  ]);
});

test.each([
  ['pages', /the feed "https:\/\/feeds.example.org\/sora" is not added/],
  ['feeds', /skipped 2/],
])(
  'a site that is among the %s by its own address is not followed again, and gets its folder',
  async (list, message) => {
    const folder = tempFolder({
      'hinad.yaml': `node: { url: "http://node.example.jp/" }\n${list}: ["${SORA}", "${UMI}"]\n`,
      'a.opml': OUTLINES,
    });
    const { stderr } = await hinadIn(folder, 'import', 'a.opml', '--config', 'hinad.yaml');
    const { pages, feeds = [] } = parse(folder.read('hinad.yaml'));
    expect([...feeds, ...pages].map(({ folder }) => folder)).toEqual(['日記/友人', '日記', undefined]);
    expect(stderr).toMatch(message);
  },
);

test('an imported date stands before a check, through checks and failures, and until the page changes', async () => {
  const site = await startMock({
    '/': html('<p>Monday', { 'last-modified': http(TIME + DAY) }),
    '/feed': rss([post(1, { date: undefined })]),
  });
  const dated = (path, more) => ({ url: site.url(path), modified: WRITTEN, ...more });
  const feeds = [dated('/feed'), dated('/dead-feed', { link: SORA })];
  const node = await openNode(nodeFolder({ pages: [dated('/'), dated('/dead')], feeds }));
  const dates = async () => (await node.json('api/rows.json')).rows.map(({ modified }) => modified);
  await node.publish();
  expect(await dates()).toEqual([WRITTEN, WRITTEN, WRITTEN]);
  await (await (await node.round()).restart()).round(DAY);
  expect(await dates()).toEqual([WRITTEN, WRITTEN, WRITTEN, WRITTEN]);
  site.routes['/'] = html('<p>Monday<p>Tuesday');
  await node.round();
  expect(Date.parse((await dates())[0])).toBeGreaterThan(Date.now() - 60_000);
});

test('a list goes out as sources.opml and comes back whole', async () => {
  const sources = {
    pages: [
      { url: `${UMI}?a=1&b=2`, title: '<Umi> & "co"', folder: '日記/友人', paused: true },
      { url: SORA, paused: true },
    ],
    feeds: [{ url: `${SORA}feed`, name: 'Sora', link: SORA, folder: '日記', paused: true }],
  };
  const node = await (await openNode(nodeFolder(sources))).round();
  const { settings } = await importing({ 'sources.opml': await node.text('sources.opml') });
  for (const [list, items] of Object.entries(sources))
    expect(settings[list]).toEqual(items.map(({ paused, ...item }) => item));
});

test("a live list's pages take its settings, pass the address guard, obey deny rules and go with it", async () => {
  const [ring, inner] = [await startMock({ '*': html('<p>Words') }), await startMock({ '*': html('<p>Words') })];
  const members = (...urls) =>
    opml(`<outline text="A">${urls.map((url) => `<outline htmlUrl="${url}"/>`).join('')}</outline>`);
  ring.routes['/list'] = members('/one', '/spam', inner.url(), 'file:///etc/passwd');
  const deny = { deny: [{ pages: [ring.url('/spam')] }] };
  const folder = nodeFolder({ feeds: [{ url: ring.url('/list'), folder: 'Ring' }] }, { 'trust/deny.yaml': deny });
  const node = await (await openNode(folder)).round();
  expect((await node.json('api/pages')).pages).toMatchObject([{ url: ring.url('/one'), folder: 'Ring/A', own: true }]);
  expect([
    node.node.status().sources.length,
    inner.requests,
    ring.requests.filter(({ path }) => path === '/spam'),
  ]).toEqual([3, [], []]);

  ring.routes['/one'] = html('<p>Words<p>More');
  await node.round();
  expect((await hinadIn(folder, 'diff', ring.url('/one'))).stdout).toContain('+ More');
  ring.routes['/list'] = members('/two');
  expect((await (await node.round()).blocks()).map(({ URL }) => URL)).toEqual([ring.url('/two')]);
});

test("a live list's folders past the limit are left off, with a note", async () => {
  const outlines = Array.from(
    { length: 201 },
    (_, at) => `<outline text="F${at}"><outline xmlUrl="${at}.xml"/></outline>`,
  );
  const { node } = await openNode(nodeFolder({ feeds: ['a.opml'] }, { 'a.opml': opml(outlines.join('')) }));
  await node.check(node.states.all[0]);
  await node.apply(node.setup);
  const { folders, followed } = await node.buildEdition();
  expect([folders.length, followed.length, node.status().sources[0].notes]).toEqual([
    200,
    201,
    [expect.stringContaining('first 200 folders')],
  ]);
});

test.each([
  [
    'name: Seeds\nurl: http://shop.example/\nfilter:\n  - css: .price\n---\nurl: http://news.example/\n',
    /urlwatch's jobs/,
  ],
  ['url: http://a.example/\n---\nurl: http://b.example/\n', /urlwatch's jobs/],
  ['url: https://blog.example/\ntheme: minima\nplugins:\n  - feed\n', /plain text.*not the settings of/],
  ['remote: origin\nbranch: main\n', /plain text.*not the settings of/],
  ['a: 1\n  b: [\n---\n\t* c\n', /plain text.*not the settings of/],
  ['- apples\n- pears\n', /plain text.*not the settings of/],
  ['{"watching": {"1": {"url": "http://a.example/"}}}', /JSON, not the settings of/],
  ['<!DOCTYPE NETSCAPE-Bookmark-file-1><DL><DT><A HREF="http://a.example/">A</A></DL>', /HTML.*not the settings of/],
])('%j is named, or said to be unknown, and nothing is written', async (text, message) => {
  const { status, stdout, stderr } = await hinadIn(tempFolder({ file: text }), 'import', 'file');
  expect([status, stdout, stderr]).toEqual([1, '', expect.stringMatching(message)]);
});
