import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { cronRuns } from '../../../src/model/cron.ts';
import { DAY, diText, http, page } from '../../support/blocks.js';
import { post, rss } from '../../support/feeds.js';
import { nodeFolder } from '../../support/folder.js';
import { openNode } from '../../support/node.js';

const synced = async (folder) => (await openNode(folder)).round();

describe('the antenna page', () => {
  const blocks = [
    page('a', {
      Title: 'Ｓｏｒａ diary',
      Keyword: '日記, 旅',
      'Last-Modified': 'Mon, 02 Mar 2026 15:30:00 GMT',
      Method: 'REMOTE/GET/200',
    }),
    page('b', {
      'X-WDB-Title': 'Umi &#9312;',
      'X-WDB-Author-Name': 'うみ',
      'Last-Modified': 'Mon, 02 Mar 2026 14:30:00 GMT',
    }),
  ];
  const folderWith = (settings) =>
    nodeFolder(
      { peers: ['one.di', 'two.di'], ...settings },
      { 'one.di': diText(...blocks), 'two.di': diText(page('c', { Title: 'Yama', 'Last-Modified': undefined })) },
    );
  const shown = async (node, name, query) =>
    (await node.text(name, query)).match(/(?<=class="title"[^>]*>)[^<]+/g) ?? [];

  test('groups by the days of node.timezone, with the origin of what was not checked here', async () => {
    const text = (await (await synced(folderWith())).text('index.html')).replace(/<[^>]+>/g, '').replace(/\s+/g, ' ');
    expect(text).toMatch(
      /3 March 2026 00:30 Ｓｏｒａ diary 日記 旅 from origin.example.jp .* 2 March 2026 23:30 Umi ① うみ from origin.example.jp No date yet/,
    );
  });

  test.each([
    ['q=sora+DIARY', ['Ｓｏｒａ diary']],
    ['q=うみ', ['Umi ①']],
    ['keyword=旅', ['Ｓｏｒａ diary']],
    ['keyword=日', []],
    ['source=two', ['Yama']],
  ])('answers ?%s', async (query, titles) => {
    expect(await shown(await synced(folderWith()), 'index.html', query)).toEqual(titles);
  });

  test('is paged, as files and by query', async () => {
    const node = await synced(folderWith({ antenna: { pageSize: 2 } }));
    expect(await node.text('index.html')).toContain('rel="next" href="index-2.html"');
    expect([await shown(node, 'index-2.html'), await shown(node, 'index.html', 'page=2')]).toEqual([
      ['Yama'],
      ['Yama'],
    ]);
    expect(await node.text('index.html', 'q=example')).toContain('href="index.html?q=example&amp;page=2"');
  });

  test('can show only followed pages while everything is relayed', async () => {
    const node = await synced(
      folderWith({
        antenna: { show: 'followed' },
        pages: [{ url: 'http://page.example.jp/b', title: 'My name for it', method: 'remote' }],
      }),
    );
    expect(await shown(node, 'index.html')).toEqual(['My name for it']);
    expect(await node.blocks()).toHaveLength(3);
  });

  test('speaks Japanese', async () => {
    const node = await synced(folderWith({ node: { language: 'ja' } }));
    expect(await node.text('index.html')).toMatch(/<html lang="ja">.*2026年3月3日火曜日/s);
    expect(await node.text('status')).toContain('最終成功');
  });
});

describe('a template folder', () => {
  const folderWith = (files) =>
    nodeFolder(
      {
        templates: 'templates',
        output: 'public',
        variables: { motto: '<hi>' },
        peers: ['a.di'],
        feeds: [{ url: 'a.xml', variables: { face: 'a.png' } }],
      },
      { 'a.di': diText(page(1, { Title: '<b>' })), 'a.xml': rss([post(2), post(1)]), ...files },
    );

  test('gives a document the type of its name, also in a folder whose name starts with _', async () => {
    const { node } = await synced(folderWith({ 'templates/_data/list.json.liquid': '[]' }));
    expect((await node.site.find('_data/list.json')).presentation.type).toBe('application/json; charset=utf-8');
  });

  test('makes a document of each template, and copies other files', async () => {
    const template = `{% include '_head' %}{% for entry in entries %}{{ entry.date | date: '%m/%d %H:%M' }} {{ entry.feed.variables.face }} {{ entry.content | raw }}{{ entry.content | escape }};{% endfor %}{{ antenna.pages.last.title }}`;
    const folder = folderWith({
      'templates/sub/list.txt.liquid': template,
      'templates/_head.liquid': iconv.encode('見出し {{ motto }} {{ document.url }} ', 'shift_jis'),
      'templates/img/a.png': Buffer.of(0x89, 0),
      'templates/.secret': 'x',
    });
    const node = await synced(folder);
    expect(folder.read('public/sub/list.txt')).toBe(
      '見出し &lt;hi&gt; http://node.example.jp/sub/list.txt 03/02 09:00 a.png <p>Text 2</p>&lt;p&gt;Text 2&lt;/p&gt;;03/01 09:00 a.png <p>Text 1</p>&lt;p&gt;Text 1&lt;/p&gt;;&lt;b&gt;',
    );
    expect(await node.node.site.find('img/a.png')).toMatchObject({
      body: Buffer.of(0x89, 0),
      presentation: { type: 'image/png' },
    });
    expect(readdirSync(folder.path('public')).filter((name) => /^[._]/.test(name))).toEqual([]);
  });

  test.each([
    ['JST', '21:00', '21:00'],
    ['EST', '07:00', '07:00'],
    ['CET', '13:00', '14:00'],
    ['eet', '14:00', '15:00'],
    ['BST', '12:00', '13:00'],
    ['PST', '04:00', '05:00'],
    ['AST', '08:00', '09:00'],
  ])(
    'under node.timezone %s, noon GMT is %s in January and %s in July, to all that tell time',
    async (zone, ...times) => {
      const dates = [Date.UTC(2025, 0, 15, 12), Date.UTC(2025, 6, 15, 12)];
      const template = `{% for entry in entries reversed %}{{ entry.time }} {{ entry.date | date: '%H:%M' }};{% endfor %}`;
      const folder = nodeFolder(
        { node: { timezone: zone }, templates: 'templates', feeds: ['a.xml'] },
        { 'a.xml': rss(dates.map((date, index) => post(index, { date }))), 'templates/t.txt.liquid': template },
      );
      const node = await synced(folder);
      expect(await node.text('t.txt')).toBe(times.map((time) => `${time} ${time};`).join(''));
      const { timezone } = node.node.setup.settings.node;
      for (const [index, noon] of dates.entries()) {
        const [hour] = times[index].split(':');
        expect(cronRuns(`0 ${hour} * * *`, timezone, noon - 1, 1)).toEqual([noon]);
      }
    },
  );

  test('can replace a page, a part of one, or the style sheet', async () => {
    const node = await synced(
      folderWith({
        'templates/index.html.liquid': '{{ antenna.total }}',
        'templates/_layout.liquid': '[{% block title %}{% endblock %}]',
        'templates/hinad.css': 'a{}',
      }),
    );
    expect(await Promise.all(['index.html', 'status', 'hinad.css'].map((name) => node.text(name)))).toEqual([
      '2',
      '[Status · ]',
      'a{}',
    ]);
  });

  test.each([
    ['a.html.liquid', '\n{% if x %}', /a\.html\.liquid:2: .*not closed/],
    ['a.html.liquid', '{{ x | nonesuch }}', /a\.html\.liquid:1: undefined filter: nonesuch/],
    ['hina.di.liquid', '', /hinad makes hina\.di itself/],
  ])('with a mistake in %s is refused', async (name, text, message) => {
    await expect(openNode(folderWith({ [`templates/${name}`]: text }))).rejects.toThrow(message);
  });

  test('cannot read outside itself, and a template that fails costs only its document', async () => {
    const folder = folderWith({ 'templates/a.txt.liquid': "{% include '../hinad.yaml' %}" });
    const node = await synced(folder);
    expect(node.faults).toEqual([expect.stringMatching(/a\.txt\.liquid failed/)]);
    expect(['a.txt', 'hina.di', 'planet.html'].map((name) => existsSync(folder.path('public', name)))).toEqual([
      false,
      true,
      true,
    ]);
  });
});

describe('the output folder', () => {
  test('gets every document, and a file is replaced only when it changes', async () => {
    const folder = nodeFolder({ output: 'public', peers: ['a.di'] }, { 'a.di': diText(page(1)) });
    const node = await synced(folder);
    const names = node.node.site.names();
    const inodes = () => Object.fromEntries(names.map((name) => [name, statSync(folder.path('public', name)).ino]));
    expect(readdirSync(folder.path('public'), { recursive: true })).toEqual(
      expect.arrayContaining([
        'hina.di.gz',
        'hina.utf8.di',
        'antenna.lirs.gz',
        'hina.txt',
        'index.html',
        'status.html',
        'planet.html',
        'atom.xml',
        'sources.opml',
        'api/status',
      ]),
    );
    const before = inodes();
    await (await node.restart()).round(DAY);
    expect(inodes()).toEqual(before);

    folder.write('a.di', diText(page(2)));
    await node.round();
    expect(inodes()['hina.di']).not.toBe(before['hina.di']);
    expect(folder.read('public/hina.di')).toContain(`Date: ${http(statSync(folder.path('public/hina.di')).mtimeMs)}`);
  });

  test('loses the page of a removed feed, and keeps files that are not ours', async () => {
    const folder = nodeFolder(
      { output: 'public', feeds: ['a.xml'] },
      { 'a.xml': rss([]), 'public/feed-mine.html': 'mine' },
    );
    const node = await synced(folder);
    const feedPages = () => readdirSync(folder.path('public')).filter((name) => name.startsWith('feed-'));
    expect(feedPages()).toHaveLength(2);
    folder.configure({ feeds: [] });
    await (await node.restart()).round();
    expect(feedPages()).toEqual(['feed-mine.html']);
  });

  test('that cannot be written is a fault in the status until it can', async () => {
    const folder = nodeFolder({ output: 'public' }, { public: 'a file' });
    const node = await synced(folder);
    expect((await node.json('api/status')).errors).toEqual([
      expect.stringMatching(/cannot be written to the output folder/),
    ]);
    rmSync(folder.path('public'));
    expect((await (await node.round()).json('api/status')).errors).toEqual([]);
  });
});
