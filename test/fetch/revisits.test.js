import { describe, expect, test } from 'vitest';
import { DAY, HOUR } from '../support/blocks.js';
import { nodeFolder } from '../support/folder.js';
import { startMock } from '../support/mock.js';
import { openNode, startDaemon } from '../support/node.js';
import { hinadIn } from '../support/process.js';

const BODIES = {
  peers: 'HINA/2.2beta\r\nUser-Agent: Other/1\r\n\r\nURL: http://a.example/\r\n\r\n',
  pages: '<html><p>Hello</p>',
  feeds: '<rss version="2.0"><channel><title>t</title></channel></rss>',
};

describe.each(Object.keys(BODIES))('among the %s', (kind) => {
  test("a 304's new ETag is stored", async () => {
    const mock = await startMock({ '/': { body: BODIES[kind], headers: { etag: '"a"' } } });
    const node = await (await openNode(nodeFolder({ [kind]: [mock.url()] }))).round();
    mock.routes['/'] = { status: 304, headers: { etag: 'W/"b"' } };
    await node.round();
    await (await node.restart()).round();
    expect(mock.requests.map(({ headers }) => headers['if-none-match'])).toEqual([undefined, '"a"', 'W/"b"']);
  });

  test('one that is gone is tried once a day, across restarts, until it is back', async () => {
    const mock = await startMock({ '/': { status: 410 } });
    const node = await (await openNode(nodeFolder({ [kind]: [mock.url()] }))).round();
    await (await node.restart()).round(23 * HOUR);
    expect(node.source()).toMatchObject({ state: 'failing', gone: true, error: expect.stringMatching(/^it is gone/) });
    expect(mock.requests).toHaveLength(1);
    // A daily run that comes a minute early.
    await node.round(HOUR - 60_000);
    await node.round(HOUR);
    expect(mock.requests).toHaveLength(2);
    mock.routes['/'] = BODIES[kind];
    expect((await node.round(DAY)).source()).toMatchObject({ state: 'ok', gone: false });
  });
});

test('a source that was gone is tried at once under other headers, after a move, or if the clock ran ahead', async () => {
  const mock = await startMock({ '/': BODIES.feeds });
  const folder = nodeFolder({ feeds: [mock.url()] });
  const node = await (await openNode(folder)).round();
  Object.assign(mock.routes, { '/': { status: 410 }, '/new': { status: 500 } });
  await node.round();
  await node.round(-HOUR);
  await hinadIn(folder, 'set', mock.url(), 'headers.User-Agent=Other');
  await (await node.restart()).round();
  await hinadIn(folder, 'move', mock.url(), mock.url('/new'));
  // The command tries the new address itself, so as to warn if it fails.
  expect(mock.requests.map(({ path }) => path)).toEqual(['/', '/', '/', '/', '/new']);
  await (await node.restart()).round();
  expect(mock.requests.map(({ path }) => path)).toEqual(['/', '/', '/', '/', '/new', '/new']);
  expect(node.source().gone).toBe(false);
});

test('a daemon leaves a source that is gone for a day, also after a restart, unless it is asked', async () => {
  const mock = await startMock({ '/': { status: 410 } });
  const folder = nodeFolder({ peers: [mock.url()], schedule: '1s' });
  const rest = async (daemon) => Date.parse((await daemon.status()).sources[0].nextTry) - Date.now();
  const first = await startDaemon(folder);
  await expect.poll(() => rest(first)).toBeGreaterThan(23 * HOUR);
  await first.stop();
  await startDaemon(folder);
  expect((await hinadIn(folder, 'refresh', mock.url())).stdout).toMatch(/it is gone/);
  expect(mock.requests).toHaveLength(2);
});
