import { expect, test } from 'vitest';
import { addSources } from '../../src/manage/add.ts';
import { candidatesFor } from '../../src/manage/typed-address.ts';
import { block, diText } from '../support/blocks.js';
import { post, rss } from '../support/feeds.js';
import { nodeFolder } from '../support/folder.js';
import { addSource, nodeAt } from '../support/manage.js';
import { html, startMock } from '../support/mock.js';
import { openNode } from '../support/node.js';

const FEED_LINK = '<link rel="alternate" type="application/rss+xml" href="/feed">';

async function scene(routes) {
  const [mock, folder] = [await startMock({ '/feed': rss([post(1)]), '/': html(FEED_LINK), ...routes }), nodeFolder()];
  return {
    mock,
    folder,
    add: (url, options) => addSource(nodeAt(folder.config), url, options),
    written: () => JSON.parse(folder.read('hinad.yaml')),
  };
}

test.each([
  ['announces', '<link rel="alternate" type="text/x-hina-di" href="hina.di">'],
  ['links to', '<a href="antenna.lirs.gz">LIRS</a> <a href="hina.di">Hina-Di</a>'],
])('a home page that %s an antenna file is added as that peer, once', async (_, link) => {
  const { mock, add, written } = await scene({ '/': html(FEED_LINK + link), '/hina.di': diText(block()) });
  expect(await add(mock.url())).toMatchObject({ isNew: true, origins: ['http://origin.example.jp/'] });
  expect((await add(mock.url())).isNew).toBe(false);
  expect(written()).toMatchObject({ peers: [mock.url('/hina.di')] });
});

test('a diary with a Hina-Di file about itself stays a feed', async () => {
  const { mock, add } = await scene({ '/': html(`${FEED_LINK}<a href="hina.di">DI</a>`) });
  mock.routes['/hina.di'] = diText(block({ URL: mock.url() }));
  expect((await add(mock.url())).source.kind).toBe('feed');
});

test.each([
  ['/', '/feed'],
  ['/feed', '/'],
])('a feed that was added as %s is not added as %s', async (first, second) => {
  const { mock, add, written } = await scene();
  await add(mock.url(first));
  expect(await add(mock.url(second))).toMatchObject({ isNew: false, source: { label: mock.url(first) } });
  expect(written().feeds).toEqual([mock.url(first)]);
});

test('a site that has been checked is not asked again for its feed', async () => {
  const { mock, folder, add } = await scene();
  await add(mock.url());
  await (await openNode(folder)).round();
  mock.routes['/'] = { status: 500 };
  expect((await add(mock.url('/feed'))).isNew).toBe(false);
});

test('many feeds of one site cost no more requests each than one does, and a twin among them is found', async () => {
  const paths = [1, 2, 3, 4, 5, 6, 7].map((n) => `/${n}.xml`);
  const { mock, folder, add } = await scene({ '*': rss([post(1)]) });
  const counts = () => paths.map((wanted) => mock.requests.filter(({ path }) => path === wanted).length);
  await add(mock.url(paths[0]));
  const [alone] = counts();
  const urls = ['/', ...paths.slice(1), '/feed'].map((path) => mock.url(path));
  const { added } = await addSources(nodeAt(folder.config), urls);
  expect(added.filter(({ isNew }) => !isNew).map(({ source }) => source.location)).toEqual([mock.url()]);
  // The first has never been checked, so it is asked once where its feed is.
  expect(counts()).toEqual([alone + 1, ...paths.slice(1).map(() => alone)]);
});

test('select makes a page of a site with a feed, and a title stays text', async () => {
  const { mock, add, written } = await scene();
  await add(mock.url(), { select: '#main', title: 'a: [b] #c' });
  await add(mock.url('/feed'), { title: '豆' });
  expect(written()).toMatchObject({
    pages: [{ url: mock.url(), title: 'a: [b] #c', select: '#main' }],
    feeds: [{ url: mock.url('/feed'), title: '豆' }],
  });
});

test("a bad selector, a path from a form and another peer's name change nothing", async () => {
  const { mock, folder, add } = await scene();
  await add(mock.url('/a.di'), { as: 'peer' });
  const before = folder.read('hinad.yaml');
  await expect(add(mock.url(), { select: 'p[' })).rejects.toThrow(/select/);
  await expect(add(mock.url(), { select: 'p', as: 'feed' })).rejects.toThrow(/only for a page/);
  await expect(addSource({ ...nodeAt(folder.config), isRemote: true }, folder.config, { as: 'feed' })).rejects.toThrow(
    /A local file can only/,
  );
  await expect(add(mock.url('/b.di'), { as: 'peer', title: `127.0.0.1:${mock.port}` })).rejects.toThrow(/another peer/);
  expect(folder.read('hinad.yaml')).toBe(before);
});

test('an address with no scheme is written with the one that answered', async () => {
  const { mock, add, written } = await scene();
  await add(`127.0.0.1:${mock.port}/feed`);
  expect(written().feeds).toEqual([mock.url('/feed')]);
});

test.each([
  ['example.org/a?b', ['https://example.org/a?b', 'http://example.org/a?b']],
  ['日本語.example', ['https://日本語.example', 'http://日本語.example']],
  ['localhost:81', ['http://localhost:81', 'https://localhost:81']],
  ['hoshi.di.gz', ['hoshi.di.gz']],
  ['README.md', ['README.md']],
  ['peers/hoshi', ['peers/hoshi']],
  ['feed:https://example.org/', ['feed:https://example.org/']],
])('%s is read as %j', (typed, readings) => {
  expect(candidatesFor(typed, true).map(({ written }) => written)).toEqual(readings);
});
