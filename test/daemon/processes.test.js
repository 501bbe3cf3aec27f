// Real processes on loopback.
import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { DIARY_EUC, diBytes, diText, page, urlsOf } from '../support/blocks.js';
import { nodeFolder } from '../support/folder.js';
import { faultyLink } from '../support/link.js';
import { startMock } from '../support/mock.js';
import { hinadIn, spawnDaemon } from '../support/process.js';

/** Nodes in a row. Only the first has a schedule worth the name. */
async function chainFrom(mock, length) {
  const nodes = [];
  for (let index = 0; index < length; index++) {
    const peers = [
      index === 0 ? { url: mock.url(), schedule: '200ms' } : `${nodes.at(-1).url}hina.di${index % 2 ? '.gz' : ''}`,
    ];
    const folder = nodeFolder({ node: { url: `http://n${index}.example.jp/` }, relay: { maxHops: 5 }, peers });
    nodes.push({ ...(await spawnDaemon(folder)), folder, peers });
  }
  return nodes;
}

test('news crosses five nodes that are scheduled once a year, with its Japanese bytes unchanged', async () => {
  const mock = await startMock({ '/': diBytes(page(1, { Title: DIARY_EUC })) });
  const nodes = await chainFrom(mock, 5);
  expect((await nodes[2].bytes('hina.di')).toString('latin1')).toContain(
    `Method: REMOTE/REMOTE/REMOTE/GET/200\r\nTitle: ${DIARY_EUC}\r\n`,
  );
  mock.routes['/'] = diText(page('news'));
  await expect.poll(nodes[4].urls).toEqual(['http://page.example.jp/news']);
});

test('a ring settles, and a withdrawn block dies out in it', async () => {
  const mock = await startMock({ '/': diText(page(1), page(2)) });
  const nodes = await chainFrom(mock, 3);
  nodes[0].folder.configure({ peers: [...nodes[0].peers, `${nodes[2].url}hina.di`] });
  await expect.poll(() => Promise.all(nodes.map((node) => node.metric('hinad_held_requests')))).toEqual([1, 1, 1]);

  const etags = () => Promise.all(nodes.map(async (node) => (await node.get('hina.di')).headers.get('etag')));
  const [settled, asked] = [await etags(), mock.requests.length];
  await expect.poll(() => mock.requests.length).toBeGreaterThan(asked + 12);
  expect(await etags()).toEqual(settled);

  mock.routes['/'] = diText(page(1));
  await expect
    .poll(() => Promise.all(nodes.map((node) => node.urls())))
    .toEqual(Array(3).fill(['http://page.example.jp/1']));
});

test('SIGHUP reloads, and SIGTERM releases held requests and ends with 0', async () => {
  const node = await spawnDaemon(nodeFolder());
  node.child.kill('SIGHUP');
  await expect.poll(node.stderr).toContain('read again');
  const held = node.get('hina.di', {
    headers: { 'if-none-match': (await node.get('hina.di')).headers.get('etag'), prefer: 'wait=300' },
  });
  await expect.poll(() => node.metric('hinad_held_requests')).toBe(1);
  const { status, stderr } = await node.kill('SIGTERM');
  expect([status, (await held).status]).toEqual([0, 304]);
  expect(stderr.trim().split('\n').map(JSON.parse).at(-1).msg).toBe('stopping on SIGTERM');
});

test('a port in use gets one line', async () => {
  const { port } = await startMock();
  const { status, stderr } = await hinadIn(nodeFolder({ listen: port, log: 'warn' }), 'serve');
  expect([status, stderr]).toEqual([1, `hinad: cannot listen on 127.0.0.1:${port}: the port is already in use\n`]);
});

test('a second writer is refused while status works, and a dead one blocks nothing', async () => {
  const folder = nodeFolder({ peers: ['a.di'] }, { 'a.di': diText(page(1)) });
  const node = await spawnDaemon(folder);
  expect(await hinadIn(folder, 'sync')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('another hinad is already using'),
  });
  expect((await hinadIn(folder, 'status')).stdout).toMatch(/ok +peer .* 1\/1 +a/);
  await node.kill('SIGKILL');
  expect((await hinadIn(folder, 'sync')).status).toBe(0);
});

test('after kill -9 in the middle of its work, a node restarts with a whole antenna', async () => {
  const version = () => diText(...Array.from({ length: 2000 }, (_, index) => page(`${mock.requests.length}/${index}`)));
  const mock = await startMock({ '/': version });
  const folder = nodeFolder({ output: 'public', schedule: '1ms', peers: [mock.url()] });
  let node = await spawnDaemon(folder);
  await expect.poll(() => folder.read('public/hina.di')).toContain('URL');
  for (const fetches of [1, 2, 5, 20]) {
    const goal = mock.requests.length + fetches;
    mock.routes['/'] = version;
    await expect.poll(() => mock.requests.length, { interval: 1 }).toBeGreaterThanOrEqual(goal);
    await node.kill('SIGKILL');
    expect(urlsOf(folder.read('public/hina.di'))).toHaveLength(2000);
    mock.routes['/'] = { status: 500 };
    node = await spawnDaemon(folder);
    const urls = await node.urls();
    expect([urls.length, new Set(urls.map((url) => url.split('/')[3])).size]).toEqual([2000, 1]);
  }
});

test('after kill -9 among deltas, a relay restarts with one whole version', async () => {
  const version = () =>
    diText(
      ...Array.from({ length: 400 }, (_, index) => page(index < 20 ? `v${mock.requests.length}/${index}` : index)),
    );
  const mock = await startMock({ '/': version });
  const first = await spawnDaemon(nodeFolder({ schedule: '20ms', peers: [mock.url()] }));
  const link = await faultyLink({ url: (path) => first.url + path.slice(1) });
  const [relayed, deltas] = [link.routes['*'], () => link.statuses.filter((status) => status === 226).length];
  const folder = nodeFolder({
    node: { url: 'http://n1.example.jp/' },
    schedule: '20ms',
    peers: [link.url('/hina.di')],
  });
  let relay = await spawnDaemon(folder);
  let open = () => {};
  for (const further of [1, 1, 3]) {
    const goal = deltas() + further;
    open();
    await expect.poll(deltas, { interval: 1 }).toBeGreaterThanOrEqual(goal);
    await relay.kill('SIGKILL');
    // The next relay's request waits, so what it serves is what was stored.
    const opened = new Promise((resolve) => {
      open = resolve;
    });
    link.routes['*'] = (request) => opened.then(() => relayed(request));
    relay = await spawnDaemon(folder);
    const urls = await relay.urls();
    const versions = urls.flatMap((url) => /\/v\d+\//.exec(url) ?? []);
    expect([urls.length, versions.length, new Set(versions).size]).toEqual([400, 20, 1]);
  }
});

test('a disk that takes no more keeps the last good state, and says so', async () => {
  const mock = await startMock({ '/': diText(page(1)) });
  const folder = nodeFolder({ schedule: '200ms', peers: [mock.url()] });
  // A limit on the size of files stands in for a full disk, which takes root to make.
  const node = await spawnDaemon(folder, { shell: 'ulimit -f 512' });
  mock.routes['/'] = diText(
    ...Array.from({ length: 1000 }, (_, index) => page(index, { Title: randomBytes(1000).toString('hex') })),
  );
  await expect.poll(async () => (await node.status()).sources[0].error).toMatch(/the store cannot be written/);
  expect(await node.urls()).toEqual(['http://page.example.jp/1']);
  mock.routes['/'] = diText(page(2));
  await expect.poll(node.urls).toEqual(['http://page.example.jp/2']);
});
