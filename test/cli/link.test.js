import { expect, test } from 'vitest';
import { diText, ORIGIN, page } from '../support/blocks.js';
import { NODE_URL, nodeFolder, tempFolder } from '../support/folder.js';
import { newKey, startFriend } from '../support/friend.js';
import { html, startMock } from '../support/mock.js';
import { hinadIn, spawnDaemon } from '../support/process.js';

/** A node as `init` makes it, on a free port, with one page to check. */
async function freshNode(pageUrl) {
  const folder = tempFolder();
  await hinadIn(folder, 'init');
  const edit = (...change) => folder.write('hinad.yaml', folder.read('hinad.yaml').replace(...change));
  edit(/^(listen|admin): .*/gm, '$1: 127.0.0.1:0');
  const node = await spawnDaemon({ config: edit('pages: []', `pages: ["${pageUrl}"]`) });
  edit(/^ {2}url: .*/m, `  url: ${node.url}`);
  await expect.poll(async () => (await node.blocks())[0]?.['Authorized-url']).toBe(node.url);
  return { ...node, run: (...args) => hinadIn(folder, ...args) };
}

test('two fresh nodes link with one command each', async () => {
  const site = await startMock({ '*': html('<p>a') });
  const [a, b] = await Promise.all([freshNode(site.url('/a')), freshNode(site.url('/b'))]);
  expect(await a.run('link', a.url, '--yes')).toMatchObject({ status: 1, stderr: expect.stringMatching(/itself/) });
  expect(await a.run('link', b.url)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/Key: +ed.*add --yes/s),
  });
  expect((await a.run('link', b.url, '--yes')).stderr).toMatch(/Added the peer my-antenna/);
  expect((await b.run('link', a.url, '--yes')).status).toBe(0);
  for (const node of [a, b])
    await expect.poll(async () => (await node.urls()).sort()).toEqual([site.url('/a'), site.url('/b')]);
  expect((await a.run('trust')).stdout).toMatch(/allowed +1 +\S+ +my-antenna +signature matches/);
  expect(await a.run('link', b.url)).toMatchObject({ status: 0, stderr: expect.stringMatching(/already linked/) });
});

test('the output folder says who the node is', async () => {
  const folder = nodeFolder({ output: 'public', node: { name: '星' } });
  await hinadIn(folder, 'sync');
  const key = (await hinadIn(folder, 'key')).stdout.trim();
  const card = JSON.parse(folder.read('public/api/node'));
  expect(card).toMatchObject({ url: NODE_URL, name: '星', key });
  expect(card.files).toContainEqual({ url: `${NODE_URL}hina.di.gz`, format: 'hina-di', charset: 'euc-jp' });
  expect(folder.read('public/index.html')).toMatch(
    /<link [^>]*href="hina.di">\s*<link [^>]*href="api\/node">.*<\/head>/s,
  );
  expect(folder.read('public/status.html')).toContain(key);
});

test('a mistaken rule does not look like success, and can be taken back as it says', async () => {
  const friend = await startFriend();
  const folder = nodeFolder({ peers: [friend.url('/hina.di')] }, { 'trust/all.yaml': {} });
  const run = (...args) => hinadIn(folder, ...args);
  await run('sync');
  const { stderr } = await run('trust', 'allow', friend.url(), '--key', newKey().key);
  expect(stderr).toMatch(/admits 0 of the 1 block.*does not match the key/s);
  expect(stderr).not.toContain('Allowed');
  expect((await run('explain', 'http://page.example.jp/1')).stdout).toMatch(/untrusted.*signature does not match/);
  expect((await run('status')).stdout).toMatch(/signature of 1 block .* does not match/);
  await run(.../back: hinad (.*)/.exec(stderr)[1].split(' '));
  expect((await run('trust', 'allow', friend.url(), '--pin')).stderr).toMatch(
    /^Allowed .* admits 1 of the 1 block.*\nNo node is running.*\n$/,
  );
  expect((await run('trust', 'deny', friend.url())).stderr).toMatch(/^Denied .* keeps out 1 of/);
});

test('link names the command for each origin that the friend relays', async () => {
  const [friend, far] = [await startFriend(), await startFriend()];
  const relayed = { Method: 'REMOTE/GET/200' };
  friend.routes['/hina.di'] = diText(friend.sign(1), far.sign(2, relayed), page(3, relayed));
  const { stderr } = await hinadIn(nodeFolder({}, { 'trust/all.yaml': {} }), 'link', friend.url(), '-y', '--name', 'h');
  expect(stderr).toContain(`hinad trust allow ${far.url()} --pin`);
  expect(stderr).toContain(`hinad trust allow ${ORIGIN} --via h`);
});

test('trust suggests the peer that brings most of an origin', async () => {
  const files = { 'a.di': diText(page(1)), 'b.di': diText(page(1), page(2)), 'c.di': diText(page(3)) };
  const peers = ['a', 'b', 'c'].map((name) => ({ name, url: `${name}.di` }));
  const folder = nodeFolder({ peers }, { ...files, 'trust/all.yaml': {} });
  await hinadIn(folder, 'sync');
  expect((await hinadIn(folder, 'trust')).stdout).toContain(`hinad trust allow ${ORIGIN} --via b`);
});

test('our own blocks are not called dropped when a friend relays them, but are when it has our node.url', async () => {
  const [friend, folder] = [await startFriend(), nodeFolder({}, { 'trust/all.yaml': {} })];
  const ours = (name, Method) => page(name, { 'Authorized-url': NODE_URL, Method });
  friend.routes['/hina.di'] = diText(friend.sign(1), ours(2, 'REMOTE/GET/200'), ours(3, 'REMOTE/GET/200'), page(4));
  const daemon = await spawnDaemon(folder);
  const drops = 'dropped: 1 untrusted; 2 blocks are our own, relayed back';
  expect((await hinadIn(folder, 'link', friend.url(), '-y')).stderr).toContain(`4 blocks are published (${drops}).`);
  expect((await hinadIn(folder, 'status')).stdout).toContain(drops);
  await daemon.kill('SIGKILL');
  expect((await hinadIn(folder, 'sync')).stderr).toContain(`(${drops}).`);

  friend.routes['/hina.di'] = diText(friend.sign(1), ours(2, 'GET/200'));
  expect((await hinadIn(folder, 'sync')).stderr).toContain('(dropped: 1 own).');
  expect((await hinadIn(folder, 'status')).stdout).toMatch(/same node\.url.*dropped: 1 own/s);
});

test('a list can be edited where there is no node', async () => {
  const folder = tempFolder();
  await hinadIn(folder, 'trust', 'allow', ORIGIN, '--trust', 'a.yaml');
  expect(folder.read('a.yaml')).toContain(ORIGIN);
});
