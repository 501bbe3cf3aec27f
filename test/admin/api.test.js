import SwaggerParser from '@apidevtools/swagger-parser';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect, test } from 'vitest';
import { remoteKeysOf } from '../../src/manage/remote.ts';
import { KINDS } from '../../src/model/source-keys.ts';
import { startAdmin } from '../support/admin.js';
import { diText, page } from '../support/blocks.js';
import { opml, post, rss } from '../support/feeds.js';
import { html, startMock } from '../support/mock.js';
import { hinadIn } from '../support/process.js';

async function startApi(settings, files) {
  const started = await startAdmin(settings, files);
  const token = (await hinadIn(started.folder, 'token')).stdout.trim();
  async function api(method, path, body, headers = { authorization: `Bearer ${token}` }) {
    const text = typeof body === 'string' ? body : JSON.stringify(body);
    const response = await fetch(`${started.admin.base}api/${path}`, { method, headers, body: text });
    return { status: response.status, body: response.status === 204 ? undefined : await response.json() };
  }
  const pathOf = async (index = 0) => `sources/${(await api('GET', 'sources')).body.sources[index].id}`;
  return { ...started, token, api, pathOf };
}

const faults = ({ status, body }) => [status, ...body.errors.map(({ field, code }) => `${field} ${code}`).sort()];

test('a source is added, edited, checked, moved and removed, as the OpenAPI document says', async () => {
  const site = await startMock({ '*': html('<p>Beans') });
  const { api, written } = await startApi();
  const document = await SwaggerParser.validate((await api('GET', 'openapi.json')).body);
  const ajv = new Ajv2020({ strict: false, validateFormats: false });
  async function call(method, route, status, id, body) {
    const answer = await api(method, route.replace('{id}', id), body);
    const { requestBody, responses } = document.paths[`/api/${route}`][method.toLowerCase()];
    expect(answer.status).toBe(status);
    for (const [part, value] of [
      [requestBody, body],
      [responses[status] ?? responses['4XX'], answer.body],
    ])
      if (value) expect(ajv.validate(part.content['application/json'].schema, value), ajv.errorsText()).toBe(true);
    return answer.body;
  }

  const { id, ...added } = await call('POST', 'sources', 201, '', { url: site.url('/a'), private: true, title: 'Old' });
  expect(added).toMatchObject({ kind: 'page', state: 'ok', settings: { private: true }, text: ['Beans'] });
  expect((await call('POST', 'sources', 200, '', { url: site.url('/a') })).id).toBe(id);
  const edit = { url: site.url('/a'), title: null, keywords: ['a'] };
  expect((await call('PATCH', 'sources/{id}', 200, id, edit)).settings).toEqual({ private: true, keywords: ['a'] });
  for (const text of ['<p>Marrows<p>Beans', '<p>Marrows']) {
    site.routes['*'] = html(text);
    expect((await call('POST', 'sources/{id}/check', 200, id)).result).toBe('changed');
  }
  const moved = await call('PATCH', 'sources/{id}', 200, id, { url: site.url('/b'), private: null });
  expect(written().pages).toEqual([{ url: site.url('/b'), keywords: ['a'] }]);
  expect((await call('GET', 'sources/{id}/changes', 200, moved.id)).changes).toMatchObject([
    { added: [], removed: ['Beans'] },
    { added: ['Marrows'], removed: [] },
  ]);
  await call('GET', 'sources/{id}', 404, id);
  expect((await call('GET', 'sources', 200)).sources).toHaveLength(1);
  await call('DELETE', 'sources/{id}', 204, moved.id);
  expect(written().pages).toEqual([]);
});

test('only a token opens it, only its digest is stored, and revoking ends them all', async () => {
  const { api, admin, folder, token, node } = await startApi();
  const second = (await hinadIn(folder, 'token')).stdout.trim();
  const status = async (headers, path = 'sources') => (await api('GET', path, undefined, headers)).status;
  const bearer = (text) => ({ authorization: `bearer ${text}` });
  expect([await status(bearer(token)), await status(bearer(second))]).toEqual([200, 200]);
  const digests = folder.read('data/api-tokens');
  expect(digests + node.logs).not.toContain(token);
  for (const headers of [{}, bearer(''), bearer(digests.split('\n')[0]), { cookie: admin.cookie }])
    expect([await status(headers), await status(headers, 'openapi.json')]).toEqual([401, 401]);
  expect((await fetch(admin.base, { headers: bearer(token) })).status).toBe(403);
  expect((await node.get('api/sources', { headers: bearer(token) })).status).toBe(404);
  await hinadIn(folder, 'token', '--revoke');
  expect([await status(bearer(token)), await status(bearer(second))]).toEqual([401, 401]);
});

test('a token may do no more than a form, and sees no secret', async () => {
  const [site, other] = [await startMock({ '*': html('Beans') }), await startMock({ '*': html('Beans') })];
  const secret = {
    url: site.url().replace('//', '//me:SECRET@'),
    headers: { Cookie: 'SECRET' },
    check: `${site.url()}?SECRET`,
  };
  const plain = { url: site.url('/b'), auth: { user: 'me', password: 'SECRET' } };
  const { api, pathOf, folder } = await startApi({ pages: [secret, plain] });
  const [before, { body }] = [folder.read('hinad.yaml'), await api('GET', 'sources')];
  expect(JSON.stringify(body)).not.toContain('SECRET');
  expect(body.sources[0].hiddenKeys).toEqual(['headers', 'check']);
  expect(JSON.parse((await hinadIn(folder, 'list', '--json')).stdout)).toEqual(body);

  const keys = { command: ['true'], ca: 'a.pem', proxy: other.url(), headers: null, auth: null, check: other.url() };
  expect(faults(await api('PATCH', await pathOf(), keys))).toEqual([
    422,
    ...['auth', 'ca', 'check'].map((key) => `${key} not-remote`),
    'command runs-program',
    ...['headers', 'proxy'].map((key) => `${key} not-remote`),
  ]);
  expect(faults(await api('PATCH', await pathOf(1), { url: other.url() }))).toEqual([422, 'url credentials-stay']);
  for (const url of ['./hinad.yaml', folder.config, `file://${folder.config}`, 5, null]) {
    expect(faults(await api('POST', 'sources', { url, kind: 'feed' }))).toEqual([422, 'url not-web-address']);
    expect(faults(await api('PATCH', await pathOf(), { url }))).toEqual([422, 'url not-web-address']);
  }
  for (const check of ['./hinad.yaml', ['./hinad.yaml']])
    expect((await api('POST', 'sources', { url: site.url('/c'), check })).status).toBe(422);
  expect([folder.read('hinad.yaml'), other.requests]).toEqual([before, []]);
});

test("every mistake is named at once, by field and code, in the node's language", async () => {
  const site = await startMock({ '/': html('Beans'), '/feed': rss([post(1)]) });
  const list = { 'list.opml': opml(`<outline xmlUrl="${site.url('/feed')}"/>`) };
  const { api, pathOf, folder } = await startApi(
    { pages: [site.url()], feeds: ['list.opml'], node: { language: 'ja' } },
    list,
  );
  const answer = await api('PATCH', await pathOf(), {
    schedule: 'often',
    ignore: ['p['],
    always: 1,
    titel: 'a',
    url: 'a b',
  });
  expect(faults(answer)).toEqual([
    422,
    'always wrong-type',
    'ignore bad-selector',
    'schedule bad-schedule',
    'titel misspelt-key',
    'url not-web-address',
  ]);
  for (const { message } of answer.body.errors) expect(message).toMatch(/[ぁ-ん]/);
  expect(faults(await api('POST', 'sources', { url: site.url('/gone'), kind: 'blog', limit: 0 }))).toEqual([
    422,
    'kind not-a-choice',
    'limit out-of-range',
    expect.stringMatching(/^url (?!at$)/),
  ]);
  expect(faults(await api('POST', 'sources', { url: site.url(), schedule: 'x' }))).toEqual([
    422,
    'schedule bad-schedule',
  ]);
  for (const body of ['{', '[]', '"a"'])
    expect(faults(await api('POST', 'sources', body))).toEqual([422, 'null bad-body']);
  expect(faults(await api('PUT', 'sources'))).toEqual([404, 'null no-route']);
  await expect.poll(async () => (await api('GET', 'sources')).body.sources).toHaveLength(3);
  expect(faults(await api('DELETE', await pathOf(2)))).toEqual([409, 'null in-list']);
  const path = await pathOf();
  folder.write('hinad.yaml', 'pages: [');
  expect(faults(await api('DELETE', path))).toEqual([409, 'null file-mistake']);
});

test.each(KINDS)('every remote key of a %s gives the same file by command, by form and by API', async (kind) => {
  const site = await startMock({ '*': { peer: diText(page(1)), page: html('<p>Beans'), feed: rss([post(1)]) }[kind] });
  const values = {
    ...{
      name: 'hoshi',
      title: '豆: 2026',
      author: '5',
      folder: 'a/b',
      schedule: '2h',
      timeout: '9s',
      charset: 'UTF-8',
    },
    ...{
      mutual: true,
      paused: true,
      private: true,
      always: true,
      excerpt: false,
      robots: false,
      date: false,
      limit: 7,
      keepFor: '3d',
      maxAge: '9d',
      modified: '2026-01-31T09:00:00Z',
    },
    ...{ origin: site.url('/o'), check: site.url('/c'), link: site.url('/l'), timezone: '+09:00' },
    ...{ select: '#main', ignore: ['[data-ad]', 'a, b'], ignoreText: ['[0-9]', '^a: b'], keywords: ['豆'] },
    ...{
      include: ['.'],
      exclude: ['x', 'y'],
      countText: ['^c'],
      from: '^a',
      until: 'z$',
      extract: '(.)',
      changes: 'added',
      method: 'get',
    },
  };
  const entries = remoteKeysOf(kind).map(({ name }) => [name, values[name]]);
  expect(entries.filter(([, value]) => value === undefined)).toEqual([]);

  const text = `node: { url: "http://node.example.jp/" }\nlisten: 0\nadmin: 0\n${kind}s:\n  - url: ${site.url()} # mine\n`;
  const { api, pathOf, admin, folder, node } = await startApi();
  const words = entries.toReversed().flatMap(([name, value]) => [value].flat().map((item) => `${name}=${item}`));
  const ways = [
    () => hinadIn(folder, 'set', site.url(), ...words),
    async () =>
      (await admin.openEdit(await admin.idOf(''))).save(
        Object.fromEntries(entries.map(([name, value]) => [name, [value].flat().join('\r\n')])),
      ),
    async () => api('PATCH', await pathOf(), Object.fromEntries(entries)),
  ];
  const files = [];
  for (const set of ways) {
    folder.write('hinad.yaml', text);
    await node.daemon.reload();
    await set();
    files.push(folder.read('hinad.yaml'));
  }
  expect((await api('GET', await pathOf())).body.settings).toEqual(Object.fromEntries(entries));
  expect(files).toEqual([files[2], files[2], files[2]]);
});
