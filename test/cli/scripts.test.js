import { expect, test } from 'vitest';
import { diText, ORIGIN, page } from '../support/blocks.js';
import { nodeFolder } from '../support/folder.js';
import { html, startMock } from '../support/mock.js';
import { startDaemon } from '../support/node.js';
import { hinad, hinadIn } from '../support/process.js';

const json = async (folder, ...words) => JSON.parse((await hinadIn(folder, ...words, '--json')).stdout);

test('add takes several addresses and standard input, and one that fails costs only itself', async () => {
  const site = await startMock({ '*': html('Beans'), '/gone': { status: 404 } });
  const [folder, [a, b, c, gone]] = [nodeFolder(), ['/a', '/b', '/c', '/gone'].map(site.url)];
  const input = `\ufeff${b}\r\n\r\n# A comment\r\n ${gone}\r\n${a}\r\n${c}`;
  const { status, stderr } = await hinad(['add', a, '-'], { cwd: folder.root, input });
  expect([status, stderr]).toEqual([1, expect.stringMatching(/gone: the server answered 404.*already among/s)]);
  expect((await json(folder, 'list')).sources.map(({ url }) => url)).toEqual([a, b, c]);
  expect((await hinadIn(folder, 'list')).stdout).toMatch(/^ID +KIND +STATE +SOURCE\n\w{16} +page +waiting +http/);
});

test('diff, refresh and trust print JSON, and take the ids of list', async () => {
  const site = await startMock({ '/': html('<p>Beans') });
  const folder = nodeFolder({ peers: ['a.di'], pages: [site.url()] }, { 'a.di': diText(page(1)) });
  expect(await json(folder, 'diff', site.url())).toEqual({ changes: [] });
  await (await startDaemon(folder)).daemon.refresh();
  const { id } = (await json(folder, 'list')).sources[1];
  site.routes['/'] = html('<p>Marrows');
  expect((await json(folder, 'refresh', id)).results).toMatchObject([{ id, result: 'changed', excerpt: 'Marrows' }]);
  expect(await json(folder, 'diff', id)).toEqual({
    changes: [{ time: expect.stringMatching(/Z$/), added: ['Marrows'], removed: ['Beans'] }],
  });
  expect((await json(folder, 'trust')).origins).toMatchObject([{ url: ORIGIN, blocks: 1, verdicts: { allowed: 1 } }]);
  expect(await json(folder, 'trust', 'deny', ORIGIN)).toMatchObject({ isNew: true, matched: 1, warnings: [] });
  expect(await json(folder, 'trust', 'remove', ORIGIN)).toMatchObject({ warnings: [{ code: 'still-allowed' }] });
});
