import { expect, test } from 'vitest';
import { startAdmin } from '../support/admin.js';
import { DAY, diText, page } from '../support/blocks.js';
import { post, rss } from '../support/feeds.js';
import { nodeFolder } from '../support/folder.js';
import { html, startMock } from '../support/mock.js';
import { openNode } from '../support/node.js';
import { hinadIn } from '../support/process.js';

test('a paused source of any kind is not checked in a round, stays listed, and is marked', async () => {
  const site = await startMock({
    '/peer': diText(page(1)),
    '/page': html('<title>Diary</title>Beans'),
    '/feed': rss([post(1)]),
  });
  const lists = (keys) =>
    Object.fromEntries(['peer', 'page', 'feed'].map((kind) => [`${kind}s`, [{ url: site.url(`/${kind}`), ...keys }]]));
  const folder = nodeFolder(lists());
  const node = await (await openNode(folder)).round();
  const asked = site.requests.length;
  folder.configure(lists({ paused: true }));
  await (await node.restart()).round(DAY);
  expect(site.requests).toHaveLength(asked);
  expect(node.node.status().sources).toMatchObject(Array(3).fill({ state: 'paused', nextTry: null }));
  expect(await node.text('index.html')).toMatch(/Diary.*\s*<span class="state paused">Paused/);
  expect([
    (await node.json('feed.json')).items.some(({ title }) => title === 'Post 1'),
    node.source(0).published,
  ]).toEqual([true, 1]);
});

test('a running node starts beside a paused source, leaves it alone, and checks it when it goes on', async () => {
  const site = await startMock({ '/': html('Beans') });
  const { admin, folder } = await startAdmin({ pages: [{ url: site.url(), paused: true }] });
  expect((await admin.post(`check?id=${await admin.idOf('')}`)).text).toMatch(/It is paused.*Paused/);
  expect(await hinadIn(folder, 'refresh')).toMatchObject({ status: 0, stdout: `paused  ${site.url()}\n` });
  expect(site.requests).toEqual([]);
  await hinadIn(folder, 'set', site.url(), 'paused=');
  expect([site.requests.length, (await admin.get('')).text]).toEqual([1, expect.stringContaining('OK')]);
});
