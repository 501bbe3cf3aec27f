import { existsSync } from 'node:fs';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { block, diText, ORIGIN } from '../support/blocks.js';
import { opml, post, rss } from '../support/feeds.js';
import { tempFolder } from '../support/folder.js';
import { html, startMock } from '../support/mock.js';
import { hinadIn } from '../support/process.js';

/** Imports the first `count` of some files into new settings. */
async function importing(files, count = 1) {
  const folder = tempFolder(files);
  const { status, stderr } = await hinadIn(
    folder,
    'import',
    ...Object.keys(files).slice(0, count),
    '--config',
    'site/hinad.yaml',
  );
  expect(status, stderr).toBe(0);
  const [settings, { allow }] = ['hinad.yaml', 'trust/allowed.yaml'].map((name) => parse(folder.read(`site/${name}`)));
  return {
    folder,
    settings,
    allow,
    losses: stderr.split('Not carried over:')[1] ?? '',
    sync: () => hinadIn(folder, 'sync', '--config', 'site/hinad.yaml'),
  };
}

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
    /config.wdb:2: MARK.*\n.*config.wdb:14: date .*Invalid regular expression.*\n.*config.wdb:19: url .*left out/,
  );
  expect((await sync()).status).toBe(0);
  expect(folder.read('site/public/hina.utf8.di').match(/^(URL|Last-Modified):.*/gm)).toEqual([
    'URL: http://a.example.jp/',
    'Last-Modified: Sun, 01 Mar 2026 00:00:00 GMT',
    'URL: http://b.example.jp/',
    'Last-Modified: Sun, 01 Mar 2026 00:00:00 GMT',
  ]);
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
      date: '更新(.*)',
      timezone: '+0900',
      method: 'get',
      always: true,
    },
    { url: 'http://b.example.jp/', method: 'remote' },
  ]);
  expect(settings.peers).toMatchObject([
    { url: 'http://b.example.jp/self.di' },
    { name: 'Tsuki', url: `${ORIGIN}data/a.lirs.gz` },
  ]);
  expect(allow.map(({ url }) => url)).toEqual(['http://b.example.jp/', ORIGIN]);
  expect(losses).toMatch(/option FAST.*\n.*SYMBOL/);
});

test('samidare, with the defaults of nested lists', async () => {
  const text = `- http://a.example.jp/
- - URI: http://b.example.jp/frame
    LinkURI: http://b.example.jp/
    Title: 日記
    IgnorePath: /html/body/p
  - { IgnoreClass: counter ad, MinimumInterval: 3600 }
  - - { URI: "http://c.example.jp/", MinimumInterval: 2hour, DefaultCharset: euc-jp }
- { URI: "http://d.example.jp/x/sites.lirs.gz", UpdateInfo: lirs }
`;
  const { settings, allow, losses } = await importing({ 'config.yml': iconv.encode(text, 'euc-jp') });
  expect(settings.pages).toEqual([
    { url: 'http://a.example.jp/' },
    {
      url: 'http://b.example.jp/',
      check: 'http://b.example.jp/frame',
      title: '日記',
      ignore: ['.counter', '.ad'],
      schedule: '3600s',
    },
    { url: 'http://c.example.jp/', ignore: ['.counter', '.ad'], schedule: '2h', charset: 'euc-jp' },
  ]);
  expect(allow).toEqual([{ url: 'http://d.example.jp/x/*', via: ['d.example.jp'] }]);
  expect(losses).toContain('IgnorePath has no equivalent');
});

test('Planet, with its templates converted', async () => {
  const mock = await startMock({
    '/a.rss?x=1;y': rss([post(1, { title: 'a &lt; b' }), post(2, { date: Date.UTC(2026, 2, 1, 1) })]),
  });
  const ini = `; mine\n[Planet]\nname = "Planet Pal"  # ours\nlink: http://planet.example.org/\nowner_name = Owner\noutput_dir = out\nitems_per_page = 5\ncache_directory = cache
new_date_format = %Y-%m-%d\ntemplate_files = pal/index.html.tmpl\n  gone.tmpl\n\n[DEFAULT]\nfacewidth = 65\n\n[${mock.url('/a.rss?x=1;y')}]\nname = A & B\nface = a.png\n`;
  const template = `### a comment\n<TMPL_VAR name> <TMPL_VAR NAME="url"> {{ kept }}
<TMPL_LOOP Channels><TMPL_VAR name ESCAPE="HTML"> <TMPL_VAR link ESCAPE="URI"> <TMPL_VAR face>/<TMPL_VAR facewidth></TMPL_LOOP>
<TMPL_LOOP Items><TMPL_IF new_date>[<TMPL_VAR new_date>]</TMPL_IF><tmpl_if new_channel>(<TMPL_VAR channel_face>)</tmpl_if><!-- TMPL_VAR title --> <TMPL_VAR content><TMPL_UNLESS author>anon<TMPL_ELSE>by</TMPL_UNLESS> <TMPL_VAR date_822><TMPL_VAR mood>
</TMPL_LOOP>`;
  const { folder, settings, losses, sync } = await importing({
    'pal/config.ini': ini,
    'pal/index.html.tmpl': template,
  });
  expect(settings).toMatchObject({
    node: { name: 'Planet Pal', url: 'http://planet.example.org/', owner: 'Owner' },
    planet: { entries: 5 },
  });
  expect(losses).toMatch(/cache_directory.*\n.*variable mood.*\n.*gone.tmpl was not found/);
  await sync();
  expect(folder.read('pal/out/index.html').split('\n')).toEqual([
    'Planet Pal http://planet.example.org/index.html {{ kept }}',
    'A &amp; B http%3A%2F%2Fblog.example.org%2F a.png/65',
    '[2026-03-01](a.png)Post 2 <p>Text 2</p>anon Sun, 01 Mar 2026 10:00:00 +0900',
    'a &lt; b <p>Text 1</p>anon Sun, 01 Mar 2026 09:00:00 +0900',
    '',
  ]);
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
  const folder = tempFolder({ a: `REMOTE: a\nURI: ${ORIGIN}\nVIRTUAL: a.di\n` });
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
