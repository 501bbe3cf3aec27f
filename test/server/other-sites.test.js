import { expect, test } from 'vitest';
import { resolveSettings } from '../../src/config/settings.ts';
import { diText, page } from '../support/blocks.js';
import { NODE_URL, nodeFolder } from '../support/folder.js';
import { startDaemon } from '../support/node.js';

const BLOG = 'https://blog.example.org';

async function serving(cors) {
  const node = await startDaemon(nodeFolder({ cors, peers: ['a.di'] }, { 'a.di': diText(page(1)) }));
  await node.daemon.refresh();
  return node;
}

test.each([
  [undefined, BLOG, null],
  [['HTTPS://Blog.example.org:443/'], BLOG, BLOG],
  [[BLOG], `${BLOG}.evil.example`, null],
  [[BLOG], 'http://blog.example.org', null],
  [[BLOG], 'null', null],
  [['*'], BLOG, '*'],
])('under cors: %j, a page of %s is answered with %s', async (cors, origin, allowed) => {
  const node = await serving(cors);
  const first = await node.get('hina.di', { headers: { origin } });
  const again = await node.get('hina.di', { headers: { origin, 'if-none-match': first.headers.get('etag') } });
  const asked = await node.get('hina.di', {
    method: 'OPTIONS',
    headers: { origin, 'access-control-request-method': 'GET' },
  });
  expect(
    [first, again, asked].map(({ status, headers }) => [status, headers.get('access-control-allow-origin')]),
  ).toEqual([200, 304, allowed ? 204 : 405].map((status) => [status, allowed]));
  expect(/Origin/.test(first.headers.get('vary'))).toBe(cors !== undefined && allowed !== '*');
  expect((await node.get('metrics', { headers: { origin } })).headers.has('access-control-allow-origin')).toBe(false);
});

test.each(['blog.example.org', `${BLOG}/diary/`, 'https://*.example.org', 'null'])('cors: %s is refused', (site) => {
  expect(() => resolveSettings({ node: { url: NODE_URL }, cors: [site] }, 'hinad.yaml')).toThrow(/cors\[0\].*no path/);
});

test('a wrong address gets a page that leads back from any depth, and repeats nothing of the address', async () => {
  const node = await serving();
  for (const path of ['nowhere', 'feed-0.html', 'a/%3Cb%3E%2F/c/']) {
    const answer = await node.get(path);
    const text = await answer.text();
    const [, link] = /href="([^"]+)">Go to the antenna/.exec(text);
    expect([answer.status, new URL(link, answer.url).href, text.includes('<b>')]).toEqual([
      404,
      `${node.url}index.html`,
      false,
    ]);
  }
  expect(await node.text('other.di')).toBe('Not Found');
});
