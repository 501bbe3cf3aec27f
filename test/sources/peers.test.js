import { describe, expect, test } from 'vitest';
import { block, DAY, diText, HOUR, http, page } from '../support/blocks.js';
import { nodeFolder } from '../support/folder.js';
import { html, startMock } from '../support/mock.js';
import { openNode } from '../support/node.js';

async function following(routes, peer = {}, settings = {}) {
  const mock = await startMock(routes);
  const folder = nodeFolder({ peers: [{ url: mock.url('/a/hina.di'), ...peer }], ...settings });
  const node = await (await openNode(folder)).round();
  return { mock, folder, node, paths: async () => (await node.blocks()).map(({ URL }) => URL.split('/').at(-1)) };
}

test('a good fetch replaces all that the peer said', async () => {
  const { mock, node, paths } = await following({ '*': diText(page(1), page(2)) });
  mock.routes['*'] = diText(page(2));
  await node.round();
  expect(await paths()).toEqual(['2']);
  mock.routes['*'] = diText();
  await node.round();
  expect(await paths()).toEqual([]);
});

test.each([
  [{ status: 500 }, /500 Internal Server Error/],
  [html('<html>Sorry</html>', { etag: '"bad"' }), /HTML page/],
  ['', /empty/],
  [
    (_, response) => void response.writeHead(200, { 'content-length': 999 }).write(diText(), () => response.destroy()),
    /cut off/,
  ],
])('a failed fetch keeps the last good data and its validators (%#)', async (route, error) => {
  const { mock, node, paths } = await following({ '*': { body: diText(page(1)), headers: { etag: '"good"' } } });
  mock.routes['*'] = route;
  await node.round();
  await (await node.restart()).round();
  expect(await paths()).toEqual(['1']);
  expect(node.source()).toMatchObject({ state: 'failing', failures: 2, error: expect.stringMatching(error) });
  expect(mock.requests.at(-1).headers['if-none-match']).toBe('"good"');
});

test("a silent peer's data stays for keepFor, and returns with the peer", async () => {
  const { mock, node, paths } = await following({ '*': diText(page(1)) });
  mock.routes['*'] = { status: 502 };
  await node.round(7 * DAY - HOUR);
  expect(await paths()).toEqual(['1']);
  await (await node.round(2 * HOUR)).publish();
  expect(await paths()).toEqual([]);
  mock.routes['*'] = diText(page(1));
  await node.round();
  expect(await paths()).toEqual(['1']);
});

test('Retry-After outlasts a restart', async () => {
  const { mock, node } = await following({ '*': { status: 429, headers: { 'retry-after': http(Date.now() + HOUR) } } });
  await (await node.restart()).round();
  expect(mock.requests).toHaveLength(1);
});

test('a round in which no peer changed parses and renders nothing', async () => {
  const { node } = await following({ '*': diText(page(1)) });
  const state = () => [node.node.states.all[0].latest.content, node.node.edition];
  const before = state();
  await node.round();
  for (const [index, part] of state().entries()) expect(part).toBe(before[index]);
});

test.each([
  [{}, (mock) => mock.url('/a/')],
  [{ origin: 'http://named.example.jp/' }, () => 'http://named.example.jp/'],
])('the origin of hina.txt is its setting, else its folder (%#)', async (peer, origin) => {
  const { mock, node } = await following(
    { '*': '<!--HINA_OK 2026/03/01 09:00--><a href="http://page.example.jp/">T</a>' },
    peer,
  );
  expect(await node.blocks()).toMatchObject([{ Authorized: 'hina.txt', 'Authorized-url': origin(mock) }]);
});

describe('pointers', () => {
  const to = (url) => `Virtual: ${url}\r\n`;

  test('are followed once each, and what they bring is judged as from that peer', async () => {
    const { mock, folder, node, paths } = await following(
      {
        '/a/hina.di': diText(page(1), to('b.di')),
        '/a/b.di': diText(page(2), to('hina.di'), to('b.di'), page(3, { Expires: http(0) })),
      },
      { name: 'hoshi' },
    );
    expect(mock.requests).toHaveLength(2);
    folder.write('trust/all.yaml', { allow: [{ url: '*', via: 'hoshi' }] });
    await node.restart();
    expect(await paths()).toEqual(['1', '2']);
  });

  test.each([
    ['depth', (request) => diText(to(`${request.url}x`)), 4, /deeper than the limit of 3/],
    ['count', diText(...Array.from({ length: 40 }, (_, index) => to(`/${index}`))), 33, /more than the limit of 32/],
  ])('have a cap on their %s', async (_, route, requests, note) => {
    const { mock, node } = await following({ '*': route });
    expect(mock.requests).toHaveLength(requests);
    expect(node.source().notes.join()).toMatch(note);
  });

  test('pass the address guard, and one that fails costs only itself', async () => {
    const inner = await startMock({ '/': diText(page('secret')) });
    const { node, paths } = await following({ '*': diText(page(1), to(inner.url()), to(import.meta.url)) });
    expect(await paths()).toEqual(['1']);
    expect(inner.requests).toEqual([]);
    expect(node.source().notes).toEqual([expect.stringMatching(/not public/), expect.stringMatching(/local file/)]);
  });
});

test('credentials reach the source and nothing that we publish', async () => {
  const mock = await startMock({
    '/peer': diText(block()),
    '/page': html('text'),
    '/feed': '<rss version="2.0"><channel><title>T</title></channel></rss>',
  });
  const at = (path) => mock.url(path).replace('//', '//me:hunter2@');
  const settings = {
    peers: [at('/peer'), at('/gone')],
    pages: [at('/page')],
    feeds: [at('/feed'), { url: mock.url('/lost'), auth: { user: 'me', password: 'hunter2' } }],
  };
  const node = await (await openNode(nodeFolder(settings))).round();
  expect(new Set(mock.requests.map(({ headers }) => headers.authorization))).toEqual(
    new Set([`Basic ${btoa('me:hunter2')}`]),
  );
  for (const name of [...node.node.site.names(), 'status', 'api/status', 'api/pages']) {
    expect(await node.text(name), name).not.toMatch(new RegExp(`hunter2|${btoa('me:hunter2').slice(0, 12)}`));
  }
});
