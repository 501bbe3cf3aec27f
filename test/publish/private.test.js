import { existsSync, mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { block, diText, http } from '../support/blocks.js';
import { opml, post, rss } from '../support/feeds.js';
import { nodeFolder } from '../support/folder.js';
import { html, startMock } from '../support/mock.js';
import { openNode, startDaemon } from '../support/node.js';
import { hinadIn } from '../support/process.js';

const FEED = rss([post(1, { title: 'Secret post' })], { title: 'Secret blog', link: 'http://secret.example.org/' });

/** A page, a failing page, a feed and a live list, each with the word "secret" in all that it has. */
async function secretSources() {
  const site = await startMock({ '/secret': html('<title>Secret page</title>Secret text'), '/secret.xml': FEED });
  site.routes['/secret-member.xml'] = rss([post(2, { title: 'Secret news' })], { link: 'http://secret.example.net/' });
  site.routes['/secret.opml'] = opml(`<outline text="Secret member" xmlUrl="${site.url('/secret-member.xml')}"/>`);
  return (isPrivate) => ({
    pages: ['/secret', '/secret-gone'].map((path) => ({ url: site.url(path), private: isPrivate })),
    feeds: ['/secret.xml', '/secret.opml'].map((path) => ({
      url: site.url(path),
      folder: 'Secret',
      private: isPrivate,
    })),
  });
}

const filesIn = (folder, name) =>
  readdirSync(folder.path(name), { recursive: true })
    .filter((file) => statSync(folder.path(name, file)).isFile())
    .sort();
const feedPagesIn = (folder) => filesIn(folder, 'public').filter((name) => name.startsWith('feed-'));

test('once its sources turn private, the output folder is that of a node without them', async () => {
  const sources = await secretSources();
  const settings = { output: 'public', peers: [{ name: 'a', url: 'a.di', mutual: true }] };
  const [folder, without] = [1, 2].map(() => nodeFolder(settings, { 'a.di': diText(block()) }));
  await (await openNode(without)).round();
  folder.write('data/signing-key.pem', without.read('data/signing-key.pem'));
  folder.configure(sources(false));
  const node = await (await openNode(folder)).round();
  expect([feedPagesIn(folder).length, (await node.blocks()).length]).toEqual([2, 4]);

  folder.configure(sources(true));
  await (await node.restart()).round();
  const names = filesIn(folder, 'public');
  expect(names).toEqual(filesIn(without, 'public'));
  const untimed = (from, name) => from.read(`public/${name}`).replace(/(\d{4}-\d\d-\d\d.)?\d\d:\d\d(:\d\d)?/g, '');
  for (const name of names.filter((name) => !name.endsWith('.gz'))) {
    expect(untimed(folder, name), name).toBe(untimed(without, name));
  }
});

test("a private feed's old page is removed even after a stop, or a failure to remove it", async () => {
  const folder = nodeFolder({ output: 'public', feeds: ['a.xml'] }, { 'a.xml': FEED });
  const node = await (await openNode(folder)).round();
  const [name] = feedPagesIn(folder);
  folder.configure({ feeds: [{ url: 'a.xml', private: true }] });
  await node.restart();
  await node.restart();

  rmSync(folder.path('public', name));
  mkdirSync(folder.path('public', name));
  await node.round();
  expect(node.faults).toEqual([expect.stringContaining(name)]);
  rmSync(folder.path('public', name), { recursive: true });
  folder.write(`public/${name}`, 'Secret');
  await node.round();
  expect([feedPagesIn(folder), node.node.status().errors]).toEqual([[], []]);
});

test('a running node counts nothing of them, and still logs them and fills the lektor-dir', async () => {
  const folder = nodeFolder({ lektor: 'lektor', ...(await secretSources())(true) });
  const node = await startDaemon(folder);
  const titles = () =>
    (existsSync(folder.path('lektor/new')) ? filesIn(folder, 'lektor/new') : [])
      .filter((name) => name.endsWith('/title'))
      .map((name) => folder.read(`lektor/new/${name}`));
  await expect.poll(() => titles().sort()).toEqual(['Secret news', 'Secret post']);

  expect(await node.status()).toMatchObject({ pages: 0, errors: [], sources: [] });
  expect(await node.text('metrics')).not.toMatch(/secret|kind=/i);
  for (const path of ['', 'status', 'planet.html', 'api/pages']) expect(await node.text(path)).not.toMatch(/secret/i);
  expect(node.logs.join()).toContain('secret-gone');
});

test("a peer's block for a private page is relayed as if we did not follow the page", async () => {
  const site = await startMock({ '/': html('<main>Text</main>') });
  const peer = diText(block({ URL: site.url(), Title: 'Theirs', 'Last-Modified': http(0) }));
  const pages = [{ url: site.url(), title: 'Secret', select: 'main', private: true }];
  const node = await (await openNode(nodeFolder({ peers: ['a.di'], pages }, { 'a.di': peer }))).round();
  expect((await node.json('api/pages')).pages).toMatchObject([{ title: 'Theirs', own: false, followed: false }]);
  expect(node.node.status().sources).toMatchObject([{ published: 1 }]);
});

test("the operator's commands show private sources, but for render", async () => {
  const { pages, feeds } = (await secretSources())(true);
  const folder = nodeFolder({ pages, feeds });
  expect((await hinadIn(folder, 'sync')).stderr).toContain('secret-gone');
  const { sources } = JSON.parse((await hinadIn(folder, 'status', '--json')).stdout);
  expect(sources.map(({ notes }) => notes[0])).toEqual(Array(5).fill('it is private, so nothing of it is published'));
  expect((await hinadIn(folder, 'explain', pages[0].url)).stdout).toContain('left out: it is private');
  expect((await hinadIn(folder, 'render')).stdout).toContain('There are no entries.');
});
