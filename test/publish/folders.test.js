import { existsSync, readdirSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isInFolder } from '../../src/model/folder.ts';
import { buildEdition } from '../../src/node/build-edition.ts';
import { diText, http, page, urlsOf } from '../support/blocks.js';
import { opml, post, rss } from '../support/feeds.js';
import { nodeFolder } from '../support/folder.js';
import { html, startMock } from '../support/mock.js';
import { openNode, startDaemon } from '../support/node.js';
import { hinadIn } from '../support/process.js';
import { startHook } from '../support/recipients.js';

const pathsOf = async (node) =>
  Object.fromEntries((await node.json('api/folders')).folders.map(({ name, path }) => [name, path]));

async function mixed(settings = {}) {
  const site = await startMock({ '*': html('<title>Page</title>Words') });
  const pages = [
    { url: site.url('/a'), folder: '日記' },
    { url: site.url('/b'), folder: '日記帳' },
    { url: site.url('/brought') },
    { url: site.url('/hidden'), folder: '日記/Secret', private: true },
  ];
  const folder = nodeFolder(
    { pages, feeds: [{ url: 'a.xml', folder: '日記/友人' }], peers: [{ url: 'a.di', folder: '日記' }], ...settings },
    { 'a.xml': rss([post(1)]), 'a.di': diText(page('far'), page('', { URL: site.url('/brought') })) },
  );
  return { site, pages, folder, node: await (await openNode(folder)).round() };
}

test("a folder holds its pages, the feeds below it, and those of a peer's pages that we do not follow", async () => {
  const { site, node } = await mixed();
  const { folders } = await node.json('api/folders');
  expect(folders.map(({ name, pages }) => `${name} ${pages}`)).toEqual(['日記 3', '日記/友人 1', '日記帳 1']);
  const [{ path }] = folders;
  const inside = ['http://blog.example.org/', 'http://page.example.jp/far', site.url('/a')];
  expect(urlsOf(await node.bytes(`${path}hina.di.gz`))).toEqual(inside);
  const rows = (await node.json(`${path}api/pages`)).pages;
  expect(rows.map(({ url, folder }) => [url, folder])).toEqual(
    inside.map((url, at) => [url, at ? '日記' : '日記/友人']),
  );
  expect((await node.json(`${path}api/pages`, 'q=far')).total).toBe(1);
  expect((await node.json('api/pages', 'q=brought')).pages).toMatchObject([{ folder: null, own: false }]);
  expect((await node.text(`${path}index.html`, 'q=example')).match(/data-key/g)).toHaveLength(2);
  expect((await node.text(`${path}atom.xml`)).match(/<entry>/g)).toHaveLength(2);
  expect(await node.text(`${path}sources.opml`)).toContain(`htmlUrl="${site.url('/a')}"`);
  for (const name of [`${path}planet.html`, `${path.slice(0, -1)}.html`])
    expect(await node.text(name)).toContain('Post 1');
  expect(await node.text(`${folders[2].path}planet.html`)).toBeUndefined();
});

test('every link and file of every page in output is there, and nothing of a private folder is', async () => {
  const { folder } = await mixed({ output: 'public', antenna: { pageSize: 1 } });
  const files = readdirSync(folder.path('public'), { recursive: true, withFileTypes: true }).filter((one) =>
    one.isFile(),
  );
  const pages = files.map(({ parentPath, name }) => `${parentPath}/${name}`.slice(folder.root.length + 1));
  expect(pages.filter((name) => /Secret|\/hidden/.test(folder.read(name)))).toEqual([]);
  const links = pages.flatMap((name) =>
    name.endsWith('.html')
      ? Array.from(
          folder.read(name).matchAll(/ (?:href|src|action|data-rows)="([^":#?]+)["?]/g),
          ([, to]) => new URL(to, `file:///${name}`),
        )
      : [],
  );
  expect(links.length).toBeGreaterThan(200);
  expect(links.filter(({ pathname }) => !existsSync(folder.path(pathname))).map(String)).toEqual([]);
});

test('a folder that turns private leaves output whole, also across a restart', async () => {
  const { folder, pages, node } = await mixed({ output: 'public' });
  const path = folder.path('public', (await pathsOf(node)).日記帳);
  expect(readdirSync(path).sort()).toEqual(['api', 'atom.xml', 'hina.di', 'hina.di.gz', 'index.html', 'sources.opml']);
  await node.restart(() => folder.configure({ pages: pages.map((one) => ({ ...one, private: true })) }));
  await node.round();
  expect(existsSync(path)).toBe(false);
});

test('any name is safe as a path, and stays text', async () => {
  const names = ['..', '../../etc', 'a', 'A', 'con', 'api', '<b>"&', '%2F?#', 'x'.repeat(400), '/', 2026];
  const peers = names.map((folder, index) => ({ url: 'a.di', name: `peer${index}`, folder }));
  const folder = nodeFolder({ peers, output: 'public' }, { 'a.di': diText(page(1)) });
  const node = await (await openNode(folder)).round();
  const paths = await pathsOf(node);
  expect([node.faults, names.filter((name) => !/^[\w-]+\/$/.test(paths[name]))]).toEqual([[], []]);
  expect(new Set(Object.values(paths).map((path) => path.toLowerCase())).size).toBe(Object.keys(paths).length);
  expect(folder.read(`public/${paths['<b>"&']}index.html`)).not.toContain('<b>');
});

test("under show: followed, a peer's folder still has its pages, and its rows are found", async () => {
  const { node } = await mixed({ antenna: { show: 'followed' } });
  expect(await node.text('index.html')).not.toContain('jp/far');
  expect(await node.text(`${(await pathsOf(node)).日記}index.html`)).toContain('jp/far');
  expect((await node.json('api/rows.json')).rows).toContainEqual(
    expect.objectContaining({ url: 'http://page.example.jp/far', folders: ['日記'] }),
  );
});

test("an operator's front page does not take the place of a folder's", async () => {
  const folder = nodeFolder(
    { templates: 't', peers: [{ url: 'a.di', folder: 'A' }] },
    { 'a.di': diText(page('far')), 't/index.html.liquid': 'Mine' },
  );
  const node = await (await openNode(folder)).round();
  expect([await node.text('index.html'), await node.text(`${(await pathsOf(node)).A}index.html`)]).toEqual([
    'Mine',
    expect.stringContaining('jp/far'),
  ]);
});

test('folders that are kept by difference equal a filter over the whole, as peers, lists and sites change', async () => {
  const few = fc.uniqueArray(fc.tuple(fc.nat(7), fc.nat(3)), { selector: ([name]) => name, maxLength: 6 });
  const step = fc.record(
    { a: few, b: few, site: fc.nat(7), listed: fc.constantFrom('A', 'A/B', 'C', '') },
    { requiredKeys: [] },
  );
  const peers = [
    { url: 'a.di', folder: 'A/B' },
    { url: 'b.di', folder: 'D' },
  ];
  const folder = nodeFolder({ peers, feeds: ['list.opml'] }, { 'a.di': diText(), 'b.di': diText() });
  const node = await openNode(folder);
  const shape = ({ folders }) =>
    folders.map(({ name, winners }) => [name, Array.from(winners, ({ block }) => block.url)]);
  let rows = 0;
  for (const { a, b, site, listed } of fc.sample(step, { seed: 20, numRuns: 40 })) {
    for (const [name, pages] of Object.entries({ a, b }))
      if (pages)
        folder.write(
          `${name}.di`,
          diText(...pages.map(([id, day]) => page(id, { 'Last-Modified': http(Date.UTC(2026, 1, 28 + day)) }))),
        );
    if (site !== undefined) folder.write('a.xml', rss([post(2)], { link: `http://page.example.jp/${site}` }));
    if (listed !== undefined)
      folder.write('list.opml', opml(`<outline text="${listed}"><outline xmlUrl="a.xml"/></outline>`));
    const { edition, states, setup } = (await node.round()).node;
    const homeOf = ({ block, sender }) =>
      (edition.followed.find(({ key }) => key === block.pageKey) ?? sender).source.folder;
    const inside = (name) => [...edition.winners].filter((winner) => isInFolder(homeOf(winner), name));
    expect(shape(edition)).toEqual(
      shape({ folders: edition.folders.map(({ name }) => ({ name, winners: inside(name) })) }),
    );
    expect(shape(edition)).toEqual(shape(await buildEdition(states.all, setup)));
    rows += edition.folders[0].winners.length;
  }
  expect(rows).toBeGreaterThan(40);
});

test('a friend links with one folder by its page, under the key, and then takes its differences', async () => {
  const site = await startMock({ '*': html('<p>Monday') });
  const pages = ['a', 'b'].map((name) => ({ url: site.url(`/${name}`), folder: name }));
  const folder = nodeFolder({ pages });
  const first = await startDaemon(folder);
  folder.configure({ node: { url: first.url } });
  await first.daemon.refresh();
  const [{ path }] = (await (await first.get('api/folders')).json()).folders;
  const friend = nodeFolder({}, { 'trust/all.yaml': { allow: [] } });
  const { stderr } = await hinadIn(friend, 'link', first.url + path.slice(0, -1), '--yes');
  const second = await (await openNode(friend)).round();
  expect([stderr, (await second.blocks()).map(({ URL }) => URL)]).toEqual([
    expect.stringContaining('ed25519:'),
    [site.url('/a')],
  ]);

  const headers = { 'if-none-match': (await first.get(`${path}hina.di`)).headers.get('etag') };
  for (const [name, status] of [
    ['/b', 304],
    ['/a', 200],
  ]) {
    site.routes[name] = html('<p>Monday<p>Tuesday');
    await first.daemon.refresh(site.url(name));
    expect((await first.get(`${path}hina.di`, { headers })).status).toBe(status);
  }
  expect(await second.node.check(second.node.states.all[0])).toMatchObject({ tookDelta: true });
});

test('a recipient hears of its folder and those below it, and a folder that nothing is in is pointed out', async () => {
  const [site, hook] = [await startMock({ '*': html('<p>Monday') }), await startHook()];
  const pages = ['A', 'A/B', 'AB', undefined].map((folder, index) => ({
    url: site.url(`/${index}`),
    title: folder,
    folder,
  }));
  const folder = nodeFolder({ pages, notify: ['A', 'Typo'].map((name) => ({ url: hook.url, folder: name })) });
  expect((await hinadIn(folder, 'sync')).stderr).toMatch(/notify\[1\].* no source is in the folder "Typo"/);
  site.routes['*'] = html('<p>Monday<p>Tuesday');
  await hinadIn(folder, 'sync');
  expect(hook.titles().sort()).toEqual(['A', 'A/B']);
});
