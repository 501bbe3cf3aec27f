import { mkdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { openStore } from '../../src/node/open-store.ts';
import { lockFolder } from '../../src/store/lock.ts';
import { block, diText } from '../support/blocks.js';
import { NODE_URL, nodeFolder, tempFolder } from '../support/folder.js';
import { html, redirect, startMock } from '../support/mock.js';
import { hinadIn, spawnDaemon } from '../support/process.js';

test('status says when no node runs, and sync points to a node that does', async () => {
  const folder = nodeFolder();
  const node = await spawnDaemon(folder);
  expect((await hinadIn(folder, 'status')).stderr).not.toMatch(/No node/);
  expect(await hinadIn(folder, 'sync')).toMatchObject({ status: 1, stderr: expect.stringMatching(/hinad refresh/) });
  await node.kill('SIGKILL');
  expect(await hinadIn(folder, 'status')).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/No node is running/),
  });
});

test('a start waits out a command that has the lock for a moment', async () => {
  const data = tempFolder().path('data');
  mkdirSync(data);
  const unlock = lockFolder(data);
  const opening = openStore(data);
  unlock();
  const store = await opening;
  expect(() => lockFolder(data)).toThrow(/already using/);
  store.close();
});

test('sync tells of a permanent redirect of a source with no news', async () => {
  const site = await startMock({ '*': html('<p>Monday') });
  const folder = nodeFolder({ pages: [site.url('/old')] });
  await hinadIn(folder, 'sync');
  site.routes['/old'] = redirect('/new', 301);
  expect((await hinadIn(folder, 'sync', '--quiet')).stderr).toBe('');
  expect((await hinadIn(folder, 'sync')).stderr).toMatch(/moved permanently.*hinad move/);
});

test('remove prints the keys that went, with no secrets', async () => {
  const url = 'http://me:SECRET@a.example/';
  const page = { url, check: `${url}b`, select: 'main', headers: { Cookie: 'SECRET' } };
  const { stderr } = await hinadIn(nodeFolder({ pages: [page] }), 'remove', 'http://a.example/');
  expect(stderr).toMatch(/does not bring them back:\n {2}check: .*\n {2}select: "main"\n {2}headers: \(set\)/);
  expect(stderr).not.toMatch(/SECRET/);
});

test.each([
  ['pages: []\n  - http://a.example/', /:4: error: .*delete the \[\]/],
  ['pages: [] # none\n# mine\n- http://a.example/', /:5: error: .*delete the \[\]/],
  ['pages:\n  - 127.0.0.1:8660/p1', /:4: error: .*needs http:\/\//],
  ['feeds:\n  - a.example/feed', /:4: warning: .*needs http:\/\//],
  ['pages:\n  - url: http://a.example/\n    select: #diary', /:5: error: select/],
  ['listen: 0.0.0.0:8650\nadmin: 8650', /:4: warning: admin has the same port/],
  ['oops: [', /:3: error/],
])('check names the line and the cure of %j', async (text, message) => {
  const folder = tempFolder({ 'hinad.yaml': `node:\n  url: ${NODE_URL}\n${text}\n` });
  expect((await hinadIn(folder, 'check', 'hinad.yaml')).stdout).toMatch(message);
});

test('our own origin is never suggested, and lacks no key', async () => {
  const site = await startMock({ '/hina.di': diText(block(), block({ 'Authorized-url': NODE_URL })) });
  const folder = nodeFolder({ peers: [site.url('/hina.di')] });
  await hinadIn(folder, 'sync');
  const { stderr } = await hinadIn(folder, 'trust', 'allow', site.url('/hina.di'));
  expect(stderr).toContain('Did you mean http://origin.example.jp/?');
  expect((await hinadIn(folder, 'trust')).stdout).toMatch(/^own .*no key is needed$/m);
});
