import { existsSync, readdirSync, symlinkSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { block, diText, ORIGIN } from '../support/blocks.js';
import { opml, post, rss } from '../support/feeds.js';
import { tempFolder } from '../support/folder.js';
import { importing } from '../support/importing.js';
import { html, startMock } from '../support/mock.js';
import { hinadIn } from '../support/process.js';

test('WDB, in EUC-JP, becomes a node that runs', async () => {
  const mock = await startMock({
    '/tsuki.di': diText(block({ URL: 'http://b.example.jp/' })),
    '/a': html('<p>更新 2026/03/01 09:00', { 'content-type': 'text/html; charset=utf-8' }),
  });
  const text = `# 設定\nREMOTE:\ttsuki\nURI:\t${ORIGIN}\nVIRTUAL:\t${mock.url('/tsuki.di')}\nMARK:\tt\n
PAGE:\ta\nURI:\thttp://a.example.jp/\nTITLE:\t畑の記録\nAUTHOR:\t畑\nVIRTUAL:\t${mock.url('/a')}\nMETHOD:\tGET2\nKEY:\t更新
PAGE:\tb\nURI:\thttp://b.example.jp/\nMETHOD:\tremote\nKEY:\t(?i)(\n\nPAGE:\tc\nURI:\tgopher://c.example.jp/\n`;
  const { folder, settings, allow, losses, sync } = await importing({
    'config.wdb': iconv.encode(text.replaceAll('\n', '\r\n'), 'euc-jp'),
  });
  expect(settings.pages).toEqual([
    {
      url: 'http://a.example.jp/',
      name: 'a',
      title: '畑の記録',
      author: '畑',
      check: mock.url('/a'),
      date: '更新',
      method: 'get',
      always: true,
    },
    { url: 'http://b.example.jp/', name: 'b', method: 'remote' },
  ]);
  expect(allow).toEqual([{ url: ORIGIN, via: ['tsuki'] }]);
  expect(losses).toMatch(
    /config.wdb:5: MARK.*\n.*config.wdb:14: date .*Invalid regular expression.*\n.*config.wdb:19: url .*left out/,
  );
  expect((await sync()).status).toBe(0);
  expect(folder.read('site/public/hina.utf8.di').match(/^(URL|Last-Modified):.*/gm)).toEqual([
    'URL: http://a.example.jp/',
    'Last-Modified: Sun, 01 Mar 2026 00:00:00 GMT',
    'URL: http://b.example.jp/',
    'Last-Modified: Sun, 01 Mar 2026 00:00:00 GMT',
  ]);
});

test("WDB's GET pages keep their dates with no KEY, and its own cache is no peer", async () => {
  const bodies = [
    html('<p>hi<p>Last updated: 2026/03/01 09:00'),
    html('<meta http-equiv="Last-Modified" content="Sun, 01 Mar 2026 00:00:00 GMT">x'),
    diText(block({ URL: 'http://p2.example.jp/', 'Last-Modified': 'Sun, 01 Mar 2026 00:00:00 GMT' })),
    rss([post(1)]),
    html('<p>No date'),
  ];
  const mock = await startMock(Object.fromEntries(bodies.map((body, index) => [`/${index}`, body])));
  const pages = bodies.map(
    (_, index) =>
      `PAGE: p${index}\nURI: http://p${index}.example.jp/\nVIRTUAL: ${mock.url(`/${index}`)}\nMETHOD: GET\n`,
  );
  const { folder, settings, allow, losses, sync } = await importing({
    'config.wdb': `REMOTE: self\nURI: http://me.example.jp/wdb/\nVIRTUAL: ../hina.di\n\n${pages.join('\n')}`,
  });
  expect([settings.peers, allow, losses]).toEqual([[], [], expect.stringContaining("../hina.di is WDB's own cache")]);
  await sync();
  const listed = JSON.parse(folder.read('site/public/api/pages')).pages;
  expect(listed.map(({ modified }) => modified)).toEqual([...Array(4).fill('2026-03-01T00:00:00Z'), null]);
});

test("TAMATEBAKO's Regexp names the text to watch, with all its groups", async () => {
  const mock = await startMock({ '/': html('<p>Release 2.4<p>Ad 1') });
  const { folder, sync } = await importing({
    'sites.cfg': `Version: 1.2\n\nURL: http://a.example.jp/\nCheck-URL: ${mock.url()}\nRegexp: \\ARelease ([[:digit:]]+)\\.(\\d+)\n`,
  });
  const dateAfter = async (text) => {
    mock.routes['/'] = html(text);
    await sync();
    return JSON.parse(folder.read('site/public/api/pages')).pages[0].modified;
  };
  await sync();
  expect([await dateAfter('<p>Release 2.4<p>Other ad'), await dateAfter('<p>Release 2.5')]).toEqual([
    null,
    expect.any(String),
  ]);
});

test("TAMATEBAKO's comma-separated files", async () => {
  const { settings, losses } = await importing(
    {
      'sites.cfg': iconv.encode(
        '# 題名,著者\r\n日記\\, その1: 畑,畑,http://a.example.jp/d/,./di.cgi,DI\r\n\r\n,,http://b.example.jp/,,GET|NO_REMOTE|REGEXP=v(\\d{1\\,2})|TZ=JST\r\nbroken\r\n',
        'euc-jp',
      ),
      'remote.cfg': `Tsuki,${ORIGIN},./a.lirs.gz,LIRS,t\nKaze,http://k.example.jp/,http://k.example.jp/k.di,DI,k\n`,
    },
    2,
  );
  expect(settings.pages).toEqual([
    {
      url: 'http://a.example.jp/d/',
      title: '日記, その1: 畑',
      author: '畑',
      check: 'http://a.example.jp/d/di.cgi',
      date: true,
    },
    { url: 'http://b.example.jp/', extract: 'v(\\d{1,2})', timezone: 'JST', method: 'get', always: true },
  ]);
  expect(settings.peers.map(({ url }) => url)).toEqual([`${ORIGIN}a.lirs.gz`, 'http://k.example.jp/k.di']);
  expect(losses).toContain('sites.cfg:5: the line "broken" is not understood');
});

test("samidare's requests, rules and addresses", async () => {
  const { settings, losses } = await importing({
    'config.yml': `- URI: http://a.example.jp/
  IgnoreElement: aside nav
  IgnoreID: 1st
  IgnoreText: [/visitors \\d+\\z/i, a.b]
  ForceCharset: euc-jp
  DefaultCharset: shift_jis
  UserAgent: Foo/1
  Header: { Cookie: a=b }
  Timeout: 20
  MaximumInterval: 3600
  command: [ls]
- { URI: "http://b.example.jp/", Header: "Referer: http://c.example.jp/", MinimumInterval: 86400 }
`,
  });
  expect(settings.pages).toEqual([
    {
      url: 'http://a.example.jp/',
      ignore: ['[id="1st"]', 'aside', 'nav'],
      ignoreText: ['visitors \\d+$', 'a\\.b'],
      charset: 'euc-jp',
      headers: { 'User-Agent': 'Foo/1', Cookie: 'a=b' },
      timeout: '20s',
      schedule: 'auto',
    },
    { url: 'http://b.example.jp/', headers: { Referer: 'http://c.example.jp/' }, schedule: '1d' },
  ]);
  expect(settings.aliases).toEqual({ 'latest.html': 'index.html', 'sites.lirs.gz': 'antenna.lirs.gz' });
  expect(losses).toMatch(/command has no equivalent\n.*auto has bounds of its own/);
});

test('TAMATEBAKO, from both of its files', async () => {
  const sites =
    'Version: 1.2\nCharset: Shift_JIS\n\nURL: http://a.example.jp/\nTitle: 表の日記\nCheck-URL: top.html\nOption: GET, NO_REMOTE, FAST\nRegexp: 更新(.*)\nTz: +0900\n\nURL: http://b.example.jp/\nCheck-URL: self.di\nOption: DI\n';
  const remote = `Version: 1.2\n\nURL: ${ORIGIN}\nTitle: Tsuki\nData-URL: data/a.lirs.gz\nFormat: LIRS\nSymbol: t\n`;
  const { settings, allow, losses } = await importing(
    { 'sites.cfg': iconv.encode(sites, 'shift_jis'), 'remote.cfg': remote },
    2,
  );
  expect(settings.pages).toEqual([
    {
      url: 'http://a.example.jp/',
      title: '表の日記',
      check: 'http://a.example.jp/top.html',
      extract: '更新(.*)',
      timezone: '+0900',
      method: 'get',
      always: true,
    },
    { url: 'http://b.example.jp/', check: 'http://b.example.jp/self.di', date: true },
  ]);
  expect(settings.peers).toMatchObject([{ name: 'Tsuki', url: `${ORIGIN}data/a.lirs.gz` }]);
  expect(allow.map(({ url }) => url)).toEqual([ORIGIN]);
  expect(losses).toMatch(/option FAST.*\n.*SYMBOL/);
});

test('samidare, with the defaults of nested lists', async () => {
  const text = `- http://a.example.jp/
- - URI: http://b.example.jp/frame
    LinkURI: http://b.example.jp/
    Title: 日記
    IgnorePath: /html/body/p
  - { IgnoreClass: counter ad, MinimumInterval: 3600 }
  - - { URI: "http://c.example.jp/", MinimumInterval: 2hour, MaximumInterval: 2hour, DefaultCharset: euc-jp }
- { URI: "http://d.example.jp/x/sites.lirs.gz", UpdateInfo: lirs }
`;
  const { settings, allow, losses } = await importing({ 'config.yml': iconv.encode(text, 'euc-jp') });
  expect(settings.pages).toEqual([
    { url: 'http://a.example.jp/', schedule: 'auto' },
    {
      url: 'http://b.example.jp/',
      check: 'http://b.example.jp/frame',
      title: '日記',
      ignore: ['.counter', '.ad'],
      schedule: 'auto',
    },
    { url: 'http://c.example.jp/', ignore: ['.counter', '.ad'], schedule: '2h', charset: 'euc-jp' },
  ]);
  expect(allow).toEqual([{ url: 'http://d.example.jp/x/*', via: ['d.example.jp'] }]);
  expect(losses).toContain('IgnorePath has no equivalent');
});

test.each([
  'feeds:\n  - { url: "http://a.example/feed", title: A, human_url: "http://a.example/", face: a.png }',
  'members:\n  "http://a.example/feed": { title: A, human_url: "http://a.example/", face: a.png }',
  'blogs:\n  A:\n    :feed: http://a.example/feed\n    :url: http://a.example/\n    :face: a.png',
])("Uranus's feeds are found by their shape (%#)", async (feeds) => {
  const { folder, settings, losses } = await importing({
    'config.yml': `planet_title: Pals\nitem_count: 9\ntemplate_dir: t\ncache_dir: /tmp\n${feeds}`,
    't/index.html.erb': '<%= 1 %>',
    't/a.css': 'a{}',
  });
  expect(settings).toMatchObject({
    node: { name: 'Pals' },
    planet: { entries: 9 },
    feeds: [{ url: 'http://a.example/feed', name: 'A', link: 'http://a.example/', variables: { face: 'a.png' } }],
  });
  expect(losses).toMatch(/index.html.erb: an ERB template.*\n.*cache_dir/);
  expect(folder.read('site/templates/a.css')).toBe('a{}');
});

test("OPML, feed-cli's list and a Dinolog's follow block add up, each feed once", async () => {
  const files = {
    'a.opml': opml(
      '<outline text="A"><outline text="B"><outline xmlUrl="http://a.example/"/></outline></outline><outline text="Note"/>',
    ),
    feeds: '# mine\nhttp://b.example/ daysOld=30\ntwitter://@x\nhttp://a.example/\n',
    'dinolog.txt': 'title = D\nauthor = R\n----\n@pal = http://c.example/dinolog.txt\n----\n',
    'index.tpl': '{{range .Feeds}}{{end}}',
  };
  const { settings, losses } = await importing(files, 4);
  expect(settings.feeds).toEqual([
    { url: 'http://a.example/', folder: 'A/B' },
    { url: 'http://b.example/', maxAge: '30d' },
    { url: 'http://c.example/dinolog.txt', name: 'pal' },
  ]);
  expect(losses).toMatch(/"Note" has no xmlUrl\n.*feeds:3: twitter.*\n.*a Go template/);
});

test("the operator's own values and comments stay", async () => {
  const { settings, folder, losses } = await importing({
    'config.ini': '[Planet]\nname = Theirs\nowner_name = O\n',
    'site/hinad.yaml': '# mine\nnode: { url: "http://me.example/", name: Mine }\n',
    'site/trust/allowed.yaml': 'allow: []',
  });
  expect([settings.node, folder.read('site/hinad.yaml').slice(0, 6)]).toEqual([
    { url: 'http://me.example/', name: 'Mine', owner: 'O' },
    '# mine',
  ]);
  expect(losses).toContain('node.name is set already');
});

test('without --config it prints the settings and writes nothing', async () => {
  const folder = tempFolder({ a: `REMOTE: a\nURI: ${ORIGIN}\nVIRTUAL: ${ORIGIN}a.di\n` });
  const { stdout, stderr } = await hinadIn(folder, 'import', 'a');
  expect(parse(stdout).peers).toMatchObject([{ url: `${ORIGIN}a.di` }]);
  expect([stderr, existsSync(folder.path('hinad.yaml'))]).toEqual([
    expect.stringContaining(`hinad trust allow ${ORIGIN} --via a`),
    false,
  ]);
});

test('a file that is not recognised stops the import before anything is written', async () => {
  const folder = tempFolder({ a: 'http://a.example/', b: diText(block()).replace('HINA', '<html>') });
  const { status, stderr } = await hinadIn(folder, 'import', 'a', 'b', '--config', 'hinad.yaml');
  expect([status, stderr, existsSync(folder.path('hinad.yaml'))]).toEqual([
    1,
    expect.stringMatching(/b: it looks like an HTML page, not the settings/),
    false,
  ]);
});

test('a bad address or origin costs only itself, and namesakes get names of their own', async () => {
  const peers = [
    ['a', 'http://a.example.jp/', 'http://a.example.jp/a.di'],
    ['a-2', 'http://b.example.jp/', 'http://b.example.jp/b.di'],
    ['a', 'http://c.example.jp/', 'http://c.example.jp/c.di'],
    ['nas', 'http://d.example.jp/', 'file://host/d.di'],
    ['slash', 'http://e.example.jp/', 'file:///a%2Fb.di'],
    ['odd', 'no address', 'http://f.example.jp/f.di'],
  ];
  const text = peers.map(([name, origin, data]) => `REMOTE: ${name}\nURI: ${origin}\nVIRTUAL: ${data}\n`).join('\n');
  const { settings, allow, losses } = await importing({ 'config.wdb': text });
  expect(settings.peers.map(({ name }) => name)).toEqual(['a', 'a-2', 'a-3', 'odd']);
  expect(allow.map(({ via }) => via)).toEqual([['a'], ['a-2'], ['a-3']]);
  expect(losses).toMatch(/config.wdb:13: url .*left out\n.*config.wdb:17: url .*left out\n.*\n.*no allow rule/);
});

test('a peer under the name of another in the settings is left out, with its allow rule', async () => {
  const { folder } = await importing({ 'a.wdb': 'REMOTE: a\nURI: http://a.example.jp/\n' });
  folder.write('b.wdb', 'REMOTE: a\nURI: http://b.example.jp/\n\nREMOTE: c\nURI: http://c.example.jp/\n');
  const { status, stderr } = await hinadIn(folder, 'import', 'b.wdb', '--config', 'site/hinad.yaml');
  expect([status, stderr]).toEqual([0, expect.stringContaining('b.wdb:1: another peer has the name "a"')]);
  expect(parse(folder.read('site/hinad.yaml')).peers.map(({ name }) => name)).toEqual(['a', 'c']);
  expect(folder.read('site/trust/allowed.yaml')).not.toContain('b.example.jp');
});

test.each([
  ['contains itself', '- &a [*a]\n- URI: http://a.example/\n'],
  ['is very deep', `- ${'={a: 1}'.repeat(20_000)}\n- URI: http://a.example/\n`],
])('YAML that %s is refused in words', async (_, text) => {
  const { stderr } = await hinadIn(tempFolder({ 'config.yml': text }), 'import', 'config.yml');
  expect(stderr).toContain('config.yml: its values nest too deeply, or an alias');
});

test.each([
  ['remote.cfg', 'Version: 1.2\r\nCharset: EUC-JP\r\n\r\n# no peers yet\r\n'],
  ['remote.cfg', '# title,URL,data URL,format,symbol\n'],
  ['config.wdb', '# PAGE: a\n# URI: http://a.example.jp/\n'],
  ['config.yml', '--- []\n'],
  ['config.yml', '---\n# - URI: http://a.example.jp/\n'],
  ['config.yml', '- { MinimumInterval: 3600 }\n'],
  ['a.lirs', ''],
  ['a.lirs.gz', gzipSync('')],
  ['hina.di', 'HINA/2.2beta\nUser-Agent: a\n\n'],
  ['a.opml', opml('')],
])('%s with no entries does not stop the import of other files (%#)', async (name, text) => {
  const { settings, losses } = await importing({ [name]: text, 'sites.cfg': 'URL: http://b.example.jp/\n' }, 2);
  expect([settings.pages, settings.peers, losses]).toEqual([[{ url: 'http://b.example.jp/' }], [], '']);
});

test("private files in Uranus's template folder are not published", async () => {
  const { folder, losses } = await importing(
    { 'p/config.yml': 'planet_title: Pals\ntemplate_dir: .\n', 'p/a.css': '', 'p/a.rb': '', 'secret.txt': '' },
    1,
    (folder) => symlinkSync(folder.path('secret.txt'), folder.path('p/link.css')),
  );
  expect(readdirSync(folder.path('site/templates'))).toEqual(['a.css']);
  expect(losses).toMatch(/a.rb: it is a program.*\n.*config.yml: it may hold settings.*\n.*link.css: it is outside/);
});
