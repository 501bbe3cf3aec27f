import { rmSync } from 'node:fs';
import request from 'supertest';
import { expect, test } from 'vitest';
import { logIn, loginLink, startAdmin } from '../support/admin.js';
import { nodeFolder } from '../support/folder.js';
import { html, startMock } from '../support/mock.js';
import { startDaemon, travel } from '../support/node.js';
import { hinadIn } from '../support/process.js';

const open = (link, options) => fetch(link, { redirect: 'manual', ...options });

test('hinad admin prints a link that works once, and stays out of the log', async () => {
  const folder = nodeFolder({ admin: 0 });
  const node = await startDaemon(folder);
  const link = (await hinadIn(folder, 'admin')).stdout.trim();
  expect((await open(link, { method: 'HEAD' })).status).toBe(403);
  const first = await open(link);
  expect([first.status, first.headers.get('location')]).toEqual([303, './']);
  expect(first.headers.get('set-cookie')).toMatch(/^hinad-\w+=[\w-]{43}; Max-Age=\d+; HttpOnly; SameSite=Lax$/);
  const second = await open(link);
  expect([second.status, second.headers.get('set-cookie')]).toEqual([403, null]);
  expect(node.logs.join()).not.toContain(link.split('=')[1]);
  expect(folder.read('data/admin-sessions.json')).not.toContain(/=([\w-]+)/.exec(first.headers.get('set-cookie'))[1]);
  expect((await hinadIn(folder, 'admin', '--base', 'https://a.example.jp/admin/')).stdout).toMatch(
    /^https:\/\/a.example.jp\/admin\/login\?token=[\w-]{43}\n$/,
  );
});

test('a link lapses after 15 minutes, and a login after 30 days', async () => {
  const { folder, admin } = await startAdmin();
  const link = await loginLink(folder);
  travel(16 * 60_000);
  expect([(await open(link)).status, (await admin.get('')).status]).toEqual([403, 200]);
  travel(30 * 86_400_000);
  expect((await admin.get('')).status).toBe(403);
});

test('behind a proxy the login page gives the command with its --base', async () => {
  const { admin } = await startAdmin();
  const commandFor = async (headers) =>
    /<code>(.*)<\/code>/.exec(await (await open(admin.base, { headers })).text())[1];
  const proxied = { 'x-forwarded-host': 'a.example.jp', 'x-forwarded-proto': 'https', 'x-forwarded-prefix': '/admin' };
  expect([await commandFor({}), await commandFor(proxied)]).toEqual([
    'hinad admin',
    'hinad admin --base https://a.example.jp/admin/',
  ]);
});

test('logging out ends every login that the request brought, and no other', async () => {
  const { folder, admin } = await startAdmin();
  const [second, elsewhere] = [await logIn(await loginLink(folder)), await logIn(await loginLink(folder))];
  const stale = admin.cookie.replace(/=.*/, '=stale');
  await admin.post('logout', {}, { cookie: [stale, admin.cookie, second.cookie].join('; ') });
  const statuses = await Promise.all([admin, second, elsewhere].map(async ({ get }) => (await get('')).status));
  expect(statuses).toEqual([403, 403, 200]);
});

test('without the cookie nothing shows, and the public listener has none of it', async () => {
  const site = await startMock({ '/diary': html('Monday') });
  const { admin, node } = await startAdmin({ node: { name: 'Hoshi' }, pages: [site.url('/diary')] });
  const id = await admin.idOf('diary');
  for (const path of ['', 'add', 'friends', `source?id=${id}`, `edit?id=${id}`, 'nothing']) {
    for (const cookie of ['', `${admin.cookie}x`]) {
      const page = await admin.get(path, { headers: { cookie } });
      expect([page.status, page.text]).toEqual([403, expect.stringContaining('hinad admin')]);
      expect(page.html).not.toMatch(/Hoshi|diary|token/);
    }
  }
  expect((await admin.post(`remove?id=${id}`, {}, { cookie: '' })).status).toBe(403);
  expect((await admin.post(`${node.url}remove?id=${id}`)).status).toBe(405);
  expect((await admin.get(`${node.url}edit?id=${id}`)).status).toBe(404);
});

test('a login outlives a restart, and ends with a logout or with its file', async () => {
  const { folder, node, admin } = await startAdmin();
  await node.stop();
  await startDaemon(folder);
  const other = await logIn(await loginLink(folder));
  const status = async ({ cookie }) => (await other.get('', { headers: { cookie } })).status;
  expect(await status(admin)).toBe(200);
  await other.post('logout');
  expect([await status(admin), await status(other)]).toEqual([200, 403]);
  rmSync(folder.path('data/admin-sessions.json'));
  expect(await status(admin)).toBe(403);
});

test('two nodes on one host have cookies of their own', async () => {
  const [{ admin: a }, { admin: b }] = [await startAdmin(), await startAdmin()];
  expect(a.cookie.split('=')[0]).not.toBe(b.cookie.split('=')[0]);
  for (const admin of [a, b])
    expect((await admin.get('', { headers: { cookie: `${a.cookie}; ${b.cookie}` } })).status).toBe(200);
  expect((await a.get('', { headers: { cookie: b.cookie } })).status).toBe(403);
});

test('only our own host names are answered, at any port', async () => {
  const { admin, folder } = await startAdmin();
  const get = (host, path = '/') => request(admin.base.slice(0, -1)).get(path).set({ host, cookie: admin.cookie });
  for (const host of ['localhost:9000', 'LOCALHOST', '127.0.0.1:1', '[::1]:8641', 'node.example.jp'])
    expect([host, (await get(host)).status]).toEqual([host, 200]);
  for (const host of ['other.example', '127.0.0.1.other.example', 'other.example@localhost', '192.0.2.1'])
    expect([host, (await get(host).set('x-forwarded-host', 'localhost')).status]).toEqual([host, 421]);
  const link = new URL(await loginLink(folder));
  expect((await get('other.example', link.pathname + link.search)).status).toBe(421);
  expect((await open(link)).status).toBe(303);
});

test('a form from another site, or without its token, changes nothing', async () => {
  const site = await startMock({ '/': html('Monday') });
  const { admin, written } = await startAdmin({ pages: [site.url()] });
  const path = `remove?id=${await admin.idOf('')}`;
  for (const [fields, headers] of [
    [{ token: '' }, {}],
    [{ token: 'f'.repeat(32) }, { 'sec-fetch-site': 'same-origin' }],
    [{}, { origin: 'http://other.example' }],
    [{}, { origin: 'null' }],
    [{}, { origin: site.url('') }],
    [{}, { 'sec-fetch-site': 'same-site' }],
    [{}, { 'content-type': 'text/plain' }],
  ])
    expect((await admin.post(path, fields, headers)).status).toBe(403);
  const page = await admin.get(path);
  expect(page.headers.get('content-security-policy')).toMatch(
    /^default-src 'none'(?!.*script).*frame-ancestors 'none'/,
  );
  expect(written().pages).toHaveLength(1);
  await admin.post(path, {}, { origin: admin.base.slice(0, -1) });
  expect(written().pages).toEqual([]);
});

test('the listener follows the setting, and a busy port is a warning', async () => {
  const [busy, folder] = [await startMock(), nodeFolder()];
  expect(await hinadIn(folder, 'admin')).toMatchObject({ status: 1, stderr: expect.stringContaining('hinad serve') });
  folder.configure({ admin: busy.port });
  const node = await startDaemon(folder);
  expect(node.logs.join()).toMatch(/admin pages are off: .*already in use/);
  expect((await node.get('healthz')).status).toBe(200);
  await expect(loginLink(folder)).rejects.toThrow(/already in use. Give admin another port/);

  folder.configure({ admin: 0 });
  const admin = await logIn(await loginLink(folder));
  folder.configure();
  await expect(loginLink(folder)).rejects.toThrow(/are off. Add this/);
  await expect(admin.get('')).rejects.toThrow('fetch failed');
});

test('behind a proxy with TLS, the cookie is Secure, and forms go by the name that the browser used', async () => {
  const { admin, folder } = await startAdmin();
  const headers = { 'x-forwarded-proto': 'https', 'x-forwarded-host': 'a.example.jp' };
  expect((await open(await loginLink(folder), { headers })).headers.get('set-cookie')).toMatch(/; Secure$/);
  expect((await admin.post('add', { url: '' }, { ...headers, origin: 'https://a.example.jp' })).status).toBe(422);
  expect((await admin.post('add', { url: '' }, { ...headers, origin: 'https://b.example.jp' })).status).toBe(403);
});
