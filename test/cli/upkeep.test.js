import { existsSync, statSync } from 'node:fs';
import { beforeEach, describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { diText, page } from '../support/blocks.js';
import { post, rss } from '../support/feeds.js';
import { nodeFolder, tempFolder } from '../support/folder.js';
import { redirect, startMock } from '../support/mock.js';
import { openNode, startDaemon } from '../support/node.js';
import { hinadIn } from '../support/process.js';

/** A running node whose store alone holds Post 1. */
async function running() {
  const mock = await startMock({ '*': rss([post(1)]) });
  const folder = nodeFolder({
    schedule: '200ms',
    planet: { keepFor: '1y' },
    feeds: [{ url: mock.url('/old'), folder: 'Friends' }],
  });
  const node = await startDaemon(folder);
  const titles = async () => (await (await node.get('feed.json')).json()).items.map(({ title }) => title);
  await expect.poll(titles).toEqual(['Post 1']);
  mock.routes['*'] = rss([post(2)]);
  await expect.poll(titles).toEqual(['Post 2', 'Post 1']);
  return { mock, folder, node, titles };
}

describe('move', () => {
  test('as the note on a permanent redirect gives it keeps history and settings, beside a running node', async () => {
    const { mock, folder, node, titles } = await running();
    Object.assign(mock.routes, { '/old': redirect('/new', 301) });
    const note = async () => (await node.status()).sources[0].notes.join();
    await expect.poll(note).toMatch(/hinad move/);
    expect((await hinadIn(folder, ...(await note()).split('hinad ')[1].split(' '))).status).toBe(0);
    expect(JSON.parse(folder.read('hinad.yaml')).feeds).toEqual([{ url: mock.url('/new'), folder: 'Friends' }]);
    Object.assign(mock.routes, { '/old': { status: 404 }, '/new': rss([post(3)]) });
    await expect.poll(titles).toEqual(['Post 3', 'Post 2', 'Post 1']);
    expect((await node.status()).sources).toMatchObject([{ url: mock.url('/new'), notes: [] }]);
  });

  test('back from a typo finds the history, and never overwrites one', async () => {
    const { mock, folder, node, titles } = await running();
    const [old, typo, other] = ['/old', '/typo', '/other'].map(mock.url);
    mock.routes['/typo'] = { status: 404 };
    const follow = async (url, state) => {
      folder.configure({ feeds: [url] });
      await expect.poll(async () => (await node.status()).sources).toMatchObject([{ url, state }]);
    };
    await follow(other, 'ok');
    expect(await hinadIn(folder, 'move', other, old)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/history of its own/),
    });
    await follow(typo, 'failing');
    expect((await hinadIn(folder, 'move', typo, old)).status).toBe(0);
    await expect.poll(titles).toEqual(['Post 2', 'Post 1']);
  });

  const moved = async (lists, ...args) => {
    const text = `node: { url: "http://node.example.jp/" }\n${lists}\n`;
    const folder = tempFolder({ 'hinad.yaml': text });
    const { status, stderr } = await hinadIn(folder, 'move', ...args);
    const after = folder.read('hinad.yaml');
    return { status, stderr, after, isUntouched: after === text, ...parse(after) };
  };
  // A move tries its new address, so two servers stand for two sites.
  let [A, A2, B] = [];
  beforeEach(async () => {
    const [a, b] = [await startMock(), await startMock()];
    [A, A2, B] = [a.url('/feed'), a.url('/new'), b.url('/feed')];
  });

  test.each([
    ['auth: { user: u, password: secret }', '', {}],
    ['headers: { X-Token: secret, Accept: a/b }', '', { headers: { Accept: 'a/b' } }],
    ['limit: 5', 'u:secret@', { limit: 5 }],
  ])('with %s and the user %j takes credentials to another origin only with a flag', async (keys, user, rest) => {
    const url = A.replace('//', `//${user}`);
    const feeds = `feeds: [{ url: "${url}", ${keys} }]`;
    expect(await moved(feeds, A, B)).toMatchObject({
      status: 2,
      isUntouched: true,
      stderr: expect.stringContaining('--keep-credentials'),
    });
    expect((await moved(feeds, A, A2)).after).toMatch(new RegExp(`^(?=.*secret).*${A2.slice(7)}`, 'm'));
    expect((await moved(feeds, A, B, '--keep-credentials')).after).toMatch(
      new RegExp(`^(?=.*secret).*${B.slice(7)}`, 'm'),
    );
    expect((await moved(feeds, A, B, '--drop-credentials')).feeds).toEqual([{ url: B, ...rest }]);
  });

  test('leaves every peer its name, and keeps comments', async () => {
    const { peers, after } = await moved(`peers:\n  - ${A} # first\n  - ${A2}`, A, B);
    expect(peers).toEqual([
      { url: B, name: new URL(A).host },
      { url: A2, name: `${new URL(A).host}-2` },
    ]);
    expect(after).toContain('# first');
  });

  test("changes a page's check address", async () => {
    expect((await moved(`pages: [{ url: "${B}", check: "${A}" }]`, A, A2)).pages).toEqual([{ url: B, check: A2 }]);
  });

  test.each([
    ['B', 'A2', /is not in/],
    ['A', 'A2', /is already in/],
    ['A', 'b.example/feed', /starts with http/],
    ['A', 'A', /that address already/],
    ['A', 'gopher://b.example/', /neither a path nor/],
  ])('from %s to %s is refused', async (from, to, message) => {
    expect(
      await moved(`feeds: ["${A}", "${A2}"]`, ...[from, to].map((name) => ({ A, A2, B })[name] ?? name)),
    ).toMatchObject({
      status: 2,
      isUntouched: true,
      stderr: expect.stringMatching(message),
    });
  });
});

describe('forget', () => {
  test('makes a followed source start afresh in a running node', async () => {
    const { mock, folder, titles } = await running();
    expect((await hinadIn(folder, 'forget', mock.url('/old'))).stderr).toMatch(/starts afresh/);
    await expect.poll(titles).toEqual(['Post 2']);
  });

  test("takes a peer's name", async () => {
    const mock = await startMock({ '*': diText(page(1)) });
    const folder = nodeFolder({ peers: [{ url: mock.url('/hina.di'), name: 'friend' }] });
    await hinadIn(folder, 'sync');
    expect(await hinadIn(folder, 'forget', 'friend')).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/^Deleted all/),
    });
    expect((await openNode(folder)).source()).toMatchObject({ lastSuccess: null });
  });

  test('deletes a source that has left, with no node running', async () => {
    const { mock, folder, node } = await running();
    await node.stop();
    folder.configure({ feeds: [] });
    expect((await hinadIn(folder, 'forget', mock.url('/old'))).status).toBe(0);
    expect(await hinadIn(folder, 'forget', mock.url('/old'))).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/Nothing is stored/),
    });
    folder.configure();
    expect((await openNode(folder)).entries()).toEqual([]);
  });
});

describe('backup', () => {
  test('beside a running node gives a folder that can stand as data, and can be repeated', async () => {
    const { folder } = await running();
    for (let time = 0; time < 2; time++) expect((await hinadIn(folder, 'backup', 'copy')).status).toBe(0);
    expect(folder.read('copy/signing-key.pem')).toBe(folder.read('data/signing-key.pem'));
    expect(statSync(folder.path('copy/signing-key.pem')).mode & 0o077).toBe(0);
    const copy = await openNode({
      config: folder.write('copy.yaml', { ...JSON.parse(folder.read('hinad.yaml')), data: 'copy' }),
    });
    expect(copy.titles()).toEqual(['Post 2', 'Post 1']);
  });

  test('is refused where it would be published, or would replace a store', async () => {
    const [folder, other] = [0, 1].map(() =>
      nodeFolder({ output: 'public', peers: ['a.di'] }, { 'a.di': diText(page(1)) }),
    );
    await Promise.all([folder, other].map((item) => hinadIn(item, 'sync')));
    expect((await hinadIn(folder, 'backup', 'public/copy')).stderr).toMatch(/are published/);
    expect(existsSync(folder.path('public/copy'))).toBe(false);
    expect((await hinadIn(folder, 'backup', 'data')).stderr).toMatch(/data folder itself/);
    expect((await hinadIn(folder, 'backup', other.path('data'))).stderr).toMatch(/another node's key/);
  });
});
