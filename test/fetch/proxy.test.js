import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Fetcher } from '../../src/fetch/fetcher.ts';
import { proxyFor } from '../../src/model/proxy.ts';
import { allowing, at, read, startTunnel } from '../support/fetch.js';
import { nodeFolder } from '../support/folder.js';
import { redirect, startMock } from '../support/mock.js';
import { openNode } from '../support/node.js';
import { hinadIn } from '../support/process.js';

function setEnvironment(values) {
  for (const name of ['http_proxy', 'https_proxy', 'no_proxy']) {
    vi.stubEnv(name, values[name]);
    vi.stubEnv(name.toUpperCase(), undefined);
  }
  onTestFinished(() => vi.unstubAllEnvs());
}

test('a proxy on the same machine just works, with its password', async () => {
  const [proxy, site] = [await startMock({ '*': 'proxied' }), await startMock()];
  expect(await read(site.url('/a.di'), { proxy: proxy.url().replace('//', '//me:pw@') })).toBe('proxied');
  expect(proxy.requests).toMatchObject([
    { path: site.url('/a.di'), headers: { 'proxy-authorization': `Basic ${btoa('me:pw')}` } },
  ]);
});

test.each([
  ['//other.invalid/x', '//other.invalid/x'],
  ['/\\other.invalid/x', '//other.invalid/x'],
  ['/.//me@other.invalid:81/x?a=//b#c', '//me@other.invalid:81/x?a=//b'],
  ['///other.invalid', '///other.invalid'],
  ['//', '//'],
])('through a proxy, the path %s stays on its host, whatever the Host header', async (path, asked) => {
  const home = await startMock();
  const proxy = await startMock({ [home.url()]: redirect(home.url(path)), '*': 'ok' });
  for (const headers of [{}, { host: 'named.invalid' }]) {
    await new Fetcher({ proxy: proxy.url() }).read(at(home.url(), { headers }));
    expect(proxy.requests.splice(0).map(({ path }) => path)).toEqual([home.url(), home.url(asked)]);
  }
});

test("a source's proxy goes before the node's, and the environment counts only when asked", async () => {
  const [site, ours, own, ambient] = await Promise.all(
    ['site', 'ours', 'own', 'ambient'].map((name) => startMock({ '*': name })),
  );
  setEnvironment({ http_proxy: ambient.url() });
  const through = (proxy) => read(site.url(), { proxy: ours.url() }, { proxy });
  expect(await Promise.all([undefined, own.url(), false, 'env'].map(through))).toEqual([
    'ours',
    'own',
    'site',
    'ambient',
  ]);
  expect([await read(site.url()), await read(site.url(), { proxy: 'env' })]).toEqual(['site', 'ambient']);
});

describe('proxy: env', () => {
  // These only choose. No connection is made.
  const choose = (url, env) => proxyFor(new URL(url), 'env', env)?.href;

  test('goes by the scheme, and by lower case before upper', () => {
    const env = { http_proxy: 'http://a/', HTTP_PROXY: 'http://b/', HTTPS_PROXY: 'c:3128' };
    expect([choose('http://x/', env), choose('https://x/', env)]).toEqual(['http://a/', 'http://c:3128/']);
    expect(choose('https://x/', { http_proxy: 'http://a/' })).toBeUndefined();
  });

  test.each([
    ['*', 'a.example', true],
    ['b.example, A.example', 'a.example', true],
    ['a.example', 'www.a.example', true],
    ['.a.example', 'a.example', true],
    ['*.a.example', 'www.a.example.', true],
    ['a.example', 'mega.example', false],
    ['a.example:80', 'a.example', true],
    ['a.example:81', 'a.example', false],
    ['10.0.0.0/8', '10.1.2.3', true],
    ['10.0.0.0/8', 'a.example', false],
    ['::1', '[::1]:81', true],
    [',,', 'a.example', false],
  ])('no_proxy=%s exempts %s: %s', (list, host, isExempt) => {
    expect(choose(`http://${host}/`, { http_proxy: 'http://p/', NO_PROXY: list })).toBe(
      isExempt ? undefined : 'http://p/',
    );
  });

  test('refuses a proxy of another kind, without showing it', () => {
    expect(() => choose('http://x/', { http_proxy: 'socks5://me:pw@p' })).toThrow(
      /^http_proxy in the environment is no http or https address$/,
    );
  });

  test('is decided for each hop, and so are the guard and what is private', async () => {
    const [home, inner] = [await startMock(), await startMock({ '/': 'direct' })];
    const proxy = await startMock({ [home.url()]: redirect(inner.url()), '*': 'proxied' });
    setEnvironment({ http_proxy: proxy.url(), no_proxy: `127.0.0.1:${inner.port}` });
    const fetch = (url, more) => new Fetcher({ proxy: 'env', ...more }).read(at(url));
    await expect(fetch(home.url())).rejects.toThrow(/not public/);
    expect(inner.requests).toEqual([]);
    expect(await fetch(home.url(), allowing('127.0.0.1'))).toMatchObject({
      body: Buffer.from('direct'),
      isPrivate: true,
    });
    // The address of the proxy says nothing of the site's.
    expect((await fetch('http://site.invalid/')).isPrivate).toBe(false);
  });
});

test("a refused tunnel is the proxy's failure, and no answer of the site", async () => {
  const proxy = await startTunnel();
  const error = await read('https://site.invalid/', { proxy: proxy.url().replace('//', '//me:1%@') }).catch((e) => e);
  expect(error).toMatchObject({ message: 'the proxy answered 407 Proxy Authentication Required', status: undefined });
  expect(proxy.requests[0].headers['proxy-authorization']).toBe(`Basic ${btoa('me:1%')}`);
});

test('the password of a proxy is in nothing that a node or a command shows', async () => {
  const [site, proxy] = [await startMock(), await startMock()];
  proxy.server.on('connection', (socket) => socket.destroy());
  const folder = nodeFolder({ pages: [site.url()] });
  const secret = `proxy=${proxy.url().replace('//', '//me:hunter2@')}`;
  const { stderr } = await hinadIn(folder, 'set', site.url(), secret);
  const node = await (await openNode(folder)).round();
  expect([node.source().state, site.requests]).toEqual(['failing', []]);
  expect(stderr).toContain('proxy: (set)');
  expect(stderr + JSON.stringify(node.node.status())).not.toContain('hunter2');

  await hinadIn(folder, 'set', site.url(), 'proxy=false');
  expect((await node.restart()).node.setup.settings.sources[0].proxy).toBe(false);
  expect((await hinadIn(folder, 'set', site.url(), 'proxy=true')).stderr).toMatch(/proxy: must be .* or env, or false/);
});
