import { createHash } from 'node:crypto';
import { readdirSync, renameSync, rmSync } from 'node:fs';
import { DatabaseSync } from '@photostructure/sqlite';
import { describe, expect, test } from 'vitest';
import { readOpml } from '../../../src/formats/feed/opml.ts';
import { readFeed } from '../../../src/formats/feed/read.ts';
import { diText, page } from '../../support/blocks.js';
import { post, rss } from '../../support/feeds.js';
import { nodeFolder } from '../../support/folder.js';
import { startMock } from '../../support/mock.js';
import { openNode } from '../../support/node.js';

const FEEDS = ['atom.xml', 'rss.xml', 'feed.json'];
const entriesOf = async (node, name) =>
  readFeed(await node.bytes(name), { url: 'http://node.example.jp/' }).feed.entries;
const titlesIn = (html) => html.match(/(?<=dir="auto">)Post \d+/g);

test('the planet has a page for each feed and each folder', async () => {
  const feeds = [
    { url: 'a.xml', name: 'A', folder: 'Pals/Near' },
    { url: 'b.xml', name: 'B', folder: 'Pals' },
    { url: 'c.xml', name: 'C' },
  ];
  const node = await (
    await openNode(nodeFolder({ feeds }, { 'a.xml': rss([post(1)]), 'b.xml': rss([post(2)]), 'c.xml': rss([post(3)]) }))
  ).round();
  const planet = await node.text('planet.html');
  const behind = async (label) =>
    titlesIn(await node.text(new RegExp(`href="([^"]+)"[^>]*>${label}<`).exec(planet)[1]));
  expect(titlesIn(planet)).toEqual(['Post 3', 'Post 2', 'Post 1']);
  expect([await behind('B'), await behind('Pals'), await behind('Pals/Near')]).toEqual([
    ['Post 2'],
    ['Post 2', 'Post 1'],
    ['Post 1'],
  ]);
});

test('one post through two feeds shows once, from its own site', async () => {
  const mock = await startMock();
  const own = post(1, { link: mock.url('/1') });
  mock.routes['/own'] = rss([own]);
  const copies = rss([{ ...own, id: 'urn:other', html: 'Forged' }, post(2, { id: own.id })]);
  const node = await (
    await openNode(nodeFolder({ feeds: ['copies.xml', mock.url('/own')] }, { 'copies.xml': copies }))
  ).round();
  const { items } = await node.json('feed.json');
  expect(items.map(({ content_html }) => content_html)).toEqual(['<p>Text 2</p>', '<p>Text 1</p>']);
  expect(new Set(items.map(({ id }) => id)).size).toBe(2);
});

describe.each(FEEDS)('%s', (name) => {
  test('carries entries and page updates, with stable ids and credit', async () => {
    const mock = await startMock({
      '/feed': rss([post(2, { id: 'http://blog.example.org/?a=1&amp;b=2', title: 'a &amp; b ]]&gt; \x08c' })]),
    });
    const node = await (
      await openNode(
        nodeFolder({ peers: ['a.di'], feeds: [mock.url('/feed')] }, { 'a.di': diText(page(1, { Title: 'Diary' })) }),
      )
    ).round();
    const text = await node.text(name);
    expect(await entriesOf(node, name)).toMatchObject([
      {
        id: 'http://blog.example.org/?a=1&b=2',
        title: 'a & b ]]> c',
        url: 'http://blog.example.org/2',
        published: post(2).date,
      },
      { id: expect.stringMatching(/^urn:hinad:update:/), title: 'Diary', url: 'http://page.example.jp/1' },
    ]);
    expect(text).toContain(mock.url('/feed'));
    expect(text).toContain('http://origin.example.jp/');
    expect(text).not.toMatch(/>\s+<!\[CDATA/);
    expect(await (await (await node.restart()).round()).text(name)).toBe(text);
  });

  test('is a valid feed when it is empty', async () => {
    expect(await entriesOf(await (await openNode(nodeFolder())).round(), name)).toEqual([]);
  });

  test('does not multiply entries between nodes that read their own planet and each other', async () => {
    const wire = await startMock({
      '/blog': rss([post(1), post(2, { id: 'plain', link: undefined })]),
      '/di': diText(page(1)),
      '*': rss([]),
    });
    const open = (id, more) =>
      openNode(
        nodeFolder({
          node: { url: `http://${id}.example.jp/` },
          peers: [wire.url('/di')],
          feeds: ['/a', '/b', ...more].map((path) => wire.url(path)),
        }),
      );
    const nodes = { a: await open('a', ['/blog']), b: await open('b', []) };
    for (let turn = 0; turn < 4; turn++) {
      for (const [id, node] of Object.entries(nodes)) wire.routes[`/${id}`] = await (await node.round()).bytes(name);
    }
    for (const node of Object.values(nodes)) {
      expect((await entriesOf(node, name)).map(({ title }) => title).sort()).toEqual([
        'Post 1',
        'Post 2',
        'http://page.example.jp/1',
      ]);
    }
  });
});

test('sources.opml lists the subscriptions in their folders, and no local path', async () => {
  const mock = await startMock({ '/feed': rss([]) });
  const node = await (
    await openNode(nodeFolder({ feeds: [{ url: mock.url('/feed'), folder: 'A/B' }, 'a.xml'] }, { 'a.xml': rss([]) }))
  ).round();
  expect(readOpml(await node.bytes('sources.opml')).subscriptions).toEqual([
    { url: mock.url('/feed'), name: 'Blog', link: 'http://blog.example.org/', folder: 'A/B' },
  ]);
});

describe('delivery to a lektor-dir', () => {
  async function delivering() {
    const mock = await startMock({ '/feed': rss([post(1)]) });
    const folder = nodeFolder({ lektor: 'box', feeds: [mock.url('/feed'), 'box'] });
    const node = await (await openNode(folder)).round();
    const hash = createHash('sha1').update(mock.url('/feed')).digest('hex');
    return { mock, folder, node, hash, list: (box) => readdirSync(folder.path('box', box, hash)) };
  }

  test('follows the layout', async () => {
    const { mock, folder, hash, list } = await delivering();
    const read = (name) => folder.read(`box/new/${hash}/${list('new')[0]}/${name}`);
    expect(['title', 'id', 'content', 'type', 'pubdate', 'feed/id', 'feed/name'].map(read)).toEqual([
      'Post 1',
      'http://blog.example.org/1',
      '<p>Text 1</p>',
      'text/html',
      '2026-03-01T00:00:00Z',
      mock.url('/feed'),
      'Blog',
    ]);
    expect([list('new'), list('tmp')]).toEqual([[expect.stringMatching(/^\d+\.P\d+/)], []]);
  });

  test('gives each entry once, even after a viewer deletes it', async () => {
    const { mock, folder, node, hash, list } = await delivering();
    rmSync(folder.path('box/new', hash, list('new')[0]), { recursive: true });
    mock.routes['/feed'] = rss([post(2), post(1, { title: 'Edited' })]);
    await (await (await node.restart()).round()).round();
    expect(list('new').map((name) => folder.read(`box/new/${hash}/${name}/title`))).toEqual(['Post 2']);
    expect(readdirSync(folder.path('box/new'))).toEqual([hash]);
  });

  test('does not repeat one that a crash left unrecorded', async () => {
    const { folder, node, hash, list } = await delivering();
    const [name] = list('new');
    renameSync(folder.path('box/new', hash, name), folder.path('box/cur', hash, `${name};r`));
    const database = new DatabaseSync(folder.path('data/hinad.sqlite'));
    database.exec('DELETE FROM marks');
    database.close();
    await node.round();
    expect(list('new')).toEqual([]);
  });
});
