// What every change promises, whoever asks for it.
import { chmodSync, chownSync, readdirSync, statSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { loadSettings } from '../../src/config/settings.ts';
import { startAdmin } from '../support/admin.js';
import { diText, http, page } from '../support/blocks.js';
import { post, rss } from '../support/feeds.js';
import { nodeFolder, tempFolder } from '../support/folder.js';
import { setSource } from '../support/manage.js';
import { html, redirect, startMock } from '../support/mock.js';
import { hinadIn, spawnHinad } from '../support/process.js';

const NODE = 'node:\n  url: http://node.example.jp/\n';
const A = 'http://a.example/';

describe('the file', () => {
  test('takes the edits of several processes at once, and no lock stays', async () => {
    const folder = tempFolder({ 'hinad.yaml': NODE });
    const urls = [1, 2, 3, 4, 5, 6].map((n) => `${A}${n}`);
    const runs = await Promise.all(urls.map((url) => spawnHinad(['add', url, '--as', 'page'], { cwd: folder.root })));
    expect(runs.map(({ status }) => status)).toEqual(urls.map(() => 0));
    expect([parse(folder.read('hinad.yaml')).pages.sort(), readdirSync(folder.root)]).toEqual([urls, ['hinad.yaml']]);
  });

  test('keeps its mode, whatever the umask, and its owner', async () => {
    const folder = nodeFolder({ pages: [A] });
    chmodSync(folder.config, 0o666);
    if (process.getuid() === 0) chownSync(folder.config, 65534, 65533);
    const { mode, uid, gid } = statSync(folder.config);
    await setSource(loadSettings(folder.config), A, { title: 'A' });
    expect(statSync(folder.config)).toMatchObject({ mode, uid, gid });
    expect(folder.read('hinad.yaml')).toContain('title');
  });

  test.each([
    [
      'ignoreText:\n      # advert\n      - a # May\n',
      { ignoreText: ['a', 'b'] },
      'ignoreText:\n      # advert\n      - a # May\n      - b\n',
    ],
    [
      "ignoreText:\n      - a # one\n      # two\n      - 'b' # June\n",
      { ignoreText: ['b', 'c'] },
      "ignoreText:\n      # two\n      - 'b' # June\n      - c\n",
    ],
    ['headers:\n      A: x # why\n', { headers: { A: 'x', B: 'y' } }, 'headers:\n      A: x # why\n      B: y\n'],
    ['always: false # why\n', { always: true }, 'always: true # why\n'],
  ])('keeps the comments of what stays in %j', async (before, keys, after) => {
    const withKeys = (text) => `${NODE}pages:\n  - url: ${A}\n    ${text}`;
    const folder = tempFolder({ 'hinad.yaml': withKeys(before) });
    await setSource(loadSettings(folder.path('hinad.yaml')), A, keys);
    expect(folder.read('hinad.yaml')).toBe(withKeys(after));
  });

  test('does not claim to remove a key that a merge key brings', async () => {
    const folder = tempFolder({
      'hinad.yaml': `${NODE}pages:\n  - &a { url: "${A}1", private: true }\n  - { <<: *a, url: "${A}" }\n`,
    });
    expect(await hinadIn(folder, 'set', A, 'private=')).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/merge key/),
    });
  });
});

test.each([['set', 'ignore=.b'], ['set', 'ignore='], ['remove']])(
  '%s does not reach another source through an anchor',
  async (verb, ...words) => {
    const text = `${NODE}pages:\n  - { url: "${A}1", ignore: &ads [.a] }\n  - { url: "${A}2", ignore: *ads }\n`;
    const folder = tempFolder({ 'hinad.yaml': text });
    expect(await hinadIn(folder, verb, `${A}1`, ...words)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/^hinad: .*anchor/),
    });
    expect(folder.read('hinad.yaml')).toBe(text);
    expect((await hinadIn(folder, 'set', `${A}1`, 'title=A')).status).toBe(0);
    expect((await hinadIn(folder, verb, `${A}2`, ...words)).status).toBe(0);
  },
);

test('a feed that is denied says so when it is added or checked', async () => {
  const site = await startMock({ '*': rss([post(1)]) });
  const trust = { 'trust/all.yaml': { deny: [site.url('/*')] } };
  const { admin, folder } = await startAdmin({}, trust);
  expect((await admin.post('add', { url: site.url('/a') })).text).toContain('Added. A deny rule hits this feed');
  expect((await hinadIn(folder, 'refresh', site.url('/a'))).stdout).toMatch(/^denied /);
  for (const where of [folder, nodeFolder({}, trust)])
    expect((await hinadIn(where, 'add', site.url('/b'), '--as', 'feed')).stderr).toContain('Warning: a deny rule hits');
});

describe('success', () => {
  const peers = [['a.di'], { 'a.di': diText(page(1)) }];

  test('means that the change is in force, with no wait', async () => {
    const { folder, node } = await startAdmin({ peers: peers[0] }, peers[1]);
    await hinadIn(folder, 'trust', 'deny', 'http://origin.example.jp/');
    expect(await node.urls()).toEqual([]);
    await hinadIn(folder, 'trust', 'remove', 'http://origin.example.jp/');
    expect(await node.urls()).toHaveLength(1);
    expect((await hinadIn(folder, 'remove', 'a.di')).stderr).not.toContain('No node is running');
    expect(await node.urls()).toEqual([]);
  });

  test('is not shown by a form while the settings have a typo', async () => {
    const { folder, node, admin } = await startAdmin({ peers: peers[0], node: { language: 'ja' } }, peers[1]);
    folder.configure({ shedule: '1h' });
    const { html, text } = await admin.post('rule', { origin: 'http://origin.example.jp/', verb: 'deny' });
    expect(html).not.toContain('class="message"');
    expect(text).toMatch(/反映されません.*hinad.yaml:\d+: shedule: 不明なキー/);
    expect(await node.urls()).toHaveLength(1);
    folder.configure();
    await expect.poll(node.urls).toEqual([]);
  });

  test('is not reported by a command while a template is broken', async () => {
    const { folder } = await startAdmin({ peers: peers[0], templates: 'own' }, { ...peers[1], 'own/a.liquid': '' });
    folder.write('own/a.liquid', '{% if %');
    const { status, stderr } = await hinadIn(folder, 'trust', 'deny', 'http://origin.example.jp/');
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/^hinad: the change is saved, but is not in force.*a\.liquid/),
    ]);
  });
});

test('a form that is sent twice, at once or in turn, gives its first result again', async () => {
  const site = await startMock({ '*': html('Monday') });
  const { admin, written } = await startAdmin({ pages: [site.url('/a')] });
  const thrice = async (path, fields) => {
    const stamp = admin.hidden(await admin.get(''), 'stamp');
    const send = () => admin.post(path, { stamp, ...fields });
    const pages = [...(await Promise.all([send(), send()])), await send()];
    expect(pages.map(({ status, url }) => [status, url])).toEqual(pages.map(() => [200, pages[0].url]));
    return pages[2].text;
  };
  expect(await thrice('add', { url: site.url('/b') })).toContain('Added.');
  expect(await thrice(`edit?id=${await admin.idOf('/b')}`, { seen: '{}', title: 'B' })).toContain('Saved.');
  expect(await thrice(`move?id=${await admin.idOf('/b')}`, { to: site.url('/c') })).toContain('Moved');
  expect(await thrice(`remove?id=${await admin.idOf('/c')}`, {})).toContain('Removed: B');
  expect(written().pages).toEqual([site.url('/a')]);
  expect(await thrice('add', { url: site.url('/b') })).toContain('Added.');
});

test('a form and a command name all their mistakes at once', async () => {
  const site = await startMock({ '/': html('Monday') });
  const { admin, folder } = await startAdmin({ pages: [site.url()] });
  const wrong = ({ html }) => html.match(/(?<=id=")\w+(?=-mistake)/g).sort();
  const form = await admin.openEdit(await admin.idOf(''));
  expect(
    wrong(await form.save({ schedule: 'often', select: 'p[', changes: 'some', check: './file', title: 'Fine' })),
  ).toEqual(['changes', 'check', 'schedule', 'select']);
  expect((await form.save({ ignore: 'p[\nmain\n>>(' })).text).toMatch(/"p\[": must be a CSS.*">>\(": must be a CSS/);
  expect(wrong(await admin.post('add', { url: site.url('/gone'), select: 'p[' }))).toEqual(['select', 'url']);
  const { stderr } = await hinadIn(folder, 'set', site.url(), 'schedule=often', 'selct=a', 'always=maybe');
  expect(stderr.match(/(selct|schedule|always)(?=: )/g).sort()).toEqual(['always', 'schedule', 'selct']);
});

test('a deny rule says which feeds it hits, by address or by site, and a form asks first', async () => {
  const site = await startMock({ '*': rss([post(1)]) });
  const { admin, folder, node } = await startAdmin({ feeds: [site.url('/feed')] });
  const titles = async () => (await (await node.get('feed.json')).json()).items.map(({ title }) => title);
  for (const [origin, how] of [
    [site.url('/*'), /hits your feed \S+\/feed by its address/],
    ['http://blog.example.org/*', /hits your feed \S+\/feed by its site, http:\/\/blog.example.org/],
  ]) {
    const asked = await admin.post('rule', { origin, verb: 'deny' });
    expect([asked.text, await titles()]).toEqual([expect.stringMatching(how), ['Post 1']]);
    const denied = await admin.post('rule', { seen: admin.hidden(asked, 'seen'), verb: 'deny', confirmed: 'true' });
    expect([(await admin.get('')).text, await titles()]).toEqual([expect.stringContaining('denied'), []]);
    await admin.post('remove-rule', { rule: admin.hidden(denied, 'rule') });
    expect(await hinadIn(folder, 'trust', 'deny', origin)).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(how),
    });
    await hinadIn(folder, 'trust', 'remove', origin);
    expect(await titles()).toEqual(['Post 1']);
  }
});

describe('a move', () => {
  test('takes only the chosen source, by form and by id', async () => {
    const site = await startMock({ '*': rss([post(1)]) });
    const { admin, folder, written } = await startAdmin({ pages: [site.url('/a')], feeds: [site.url('/a')] });
    const [page, feed] = JSON.parse((await hinadIn(folder, 'list', '--json')).stdout).sources;
    const moved = await admin.post(`move?id=${feed.id}`, { to: site.url('/b') });
    expect(written()).toMatchObject({ pages: [site.url('/a')], feeds: [site.url('/b')] });
    await admin.post(/action="(move[^"]*)"/.exec(moved.html)[1], { to: admin.hidden(moved, 'to') });
    await hinadIn(folder, 'move', page.id, site.url('/c'));
    expect(written()).toMatchObject({ pages: [site.url('/c')], feeds: [site.url('/a')] });
  });

  test.each([true, false])(
    'warns if the new address fails, and is taken back whole (running: %s)',
    async (isRunning) => {
      const site = await startMock({ '/old': rss([post(1)]) });
      const { folder, node } = await startAdmin({ feeds: [site.url('/old')], planet: { keepFor: '1y' } });
      site.routes['/old'] = rss([post(2)]);
      await node.daemon.refresh();
      if (!isRunning) await node.stop();
      const { status, stderr } = await hinadIn(folder, 'move', site.url('/old'), site.url('/typo'));
      expect([status, stderr]).toEqual([0, expect.stringMatching(/Warning: \S+typo fails: the server answered 404/)]);
      const back = await hinadIn(folder, .../run: hinad (.*)/.exec(stderr)[1].split(' '));
      expect([back.status, back.stderr]).toEqual([0, expect.not.stringContaining('Warning')]);
      expect((await hinadIn(folder, 'render')).stdout).toMatch(/Post 2.*Post 1/s);
      expect((await hinadIn(folder, 'forget', site.url('/typo'))).stderr).toMatch(/Nothing is stored/);
    },
  );

  test('is offered for a permanent redirect', async () => {
    const site = await startMock({ '/old': redirect('/new', 301), '/new': html('Monday') });
    const { admin } = await startAdmin({ pages: [site.url('/old')] });
    expect((await admin.get('')).text).toContain(`It has moved to ${site.url('/new')}`);
    expect((await admin.get(`move?id=${await admin.idOf('')}`)).html).toContain(`value="${site.url('/new')}"`);
  });
});

describe('of sources that share an address', () => {
  const idsIn = async (folder) =>
    JSON.parse((await hinadIn(folder, 'list', '--json')).stdout).sources.map(({ id }) => id);
  const diffsIn = async (folder) => {
    const diffs = [];
    for (const id of await idsIn(folder)) diffs.push((await hinadIn(folder, 'diff', id, '--json')).stdout);
    return diffs.map((json) => JSON.parse(json).changes.flatMap(({ added }) => added));
  };

  test.each([true, false])('each keeps its own history when the first is removed (running: %s)', async (isRunning) => {
    const site = await startMock({ '/': html('<h1>Monday</h1><h2>Rain</h2><h3>Tea</h3>') });
    const pages = ['h1', 'h2', 'h3'].map((select) => ({ url: site.url(), select }));
    const { folder, node } = await startAdmin({ pages });
    site.routes['/'] = html('<h1>Tuesday</h1><h2>Sun</h2><h3>Coffee</h3>');
    await node.daemon.refresh();
    if (!isRunning) await node.stop();

    for (const left of [[['Sun'], ['Coffee']], [['Coffee']]]) {
      const { stderr } = await hinadIn(folder, 'remove', (await idsIn(folder))[0]);
      expect(await diffsIn(folder)).toEqual(left);
      const forgetting = await hinadIn(folder, .../run: hinad (.*)/.exec(stderr)[1].split(' '));
      expect([forgetting.status, forgetting.stderr]).toEqual([0, expect.not.stringContaining('Nothing is stored')]);
      expect(await diffsIn(folder)).toEqual(left);
    }
  });

  test("one that was never checked does not get a removed one's history", async () => {
    const site = await startMock({ '/': html('Monday') });
    const { folder, node } = await startAdmin({ pages: [site.url(), { url: site.url(), paused: true }] });
    site.routes['/'] = html('Tuesday');
    await node.daemon.refresh();
    expect(await diffsIn(folder)).toEqual([['Tuesday'], []]);
    await hinadIn(folder, 'remove', (await idsIn(folder))[0]);
    expect(await diffsIn(folder)).toEqual([[]]);
  });
});

test('a new page is checked once, so its counter is no change', async () => {
  let visits = 0;
  const site = await startMock({ '*': () => html(`<p>Monday<p>You are visitor ${++visits}`) });
  const { admin, folder } = await startAdmin();
  expect((await admin.post('add', { url: site.url('/a'), as: 'page' })).text).toMatch(/Changes 0 .*visitor 1/);
  await hinadIn(folder, 'add', site.url('/b'), '--as', 'page');
  expect(site.requests.map(({ path }) => path)).toEqual(['/a', '/b']);
});

test('search finds a source by its name, its title and its own title', async () => {
  const site = await startMock({ '*': html('<title>Beans</title>Monday') });
  const { admin } = await startAdmin({
    pages: [
      { url: site.url('/a'), name: 'n1', title: 'Garden' },
      { url: site.url('/b'), name: 'n2' },
    ],
  });
  const found = async (words) => (await admin.get(`?q=${words}`)).html.match(/(?<=class="name".*<bdi>)\w+/g);
  expect([await found('n1'), await found('garden'), await found('beans')]).toEqual([['n1'], ['n1'], ['n2']]);
});

test('a new peer says how many of its blocks are published, and why the others are not', async () => {
  const blocks = [page(1), page(2, { Expires: http(0) }), page(3, { 'Authorized-url': 'http://other.example.jp/' })];
  const site = await startMock({ '*': diText(...blocks) });
  const trust = { 'trust/all.yaml': { allow: ['http://origin.example.jp/'] } };
  const [{ admin }, { folder }, idle] = [
    await startAdmin({}, trust),
    await startAdmin({}, trust),
    nodeFolder({}, trust),
  ];
  expect((await admin.post('add', { url: site.url('/a.di') })).text).toMatch(
    /Published 1 \/ 3 Dropped: untrusted 1 Dropped: expired 1/,
  );
  const said = async (where) => (await hinadIn(where, 'add', site.url('/a.di'))).stderr;
  expect(await said(folder)).toContain('1 of its 3 blocks are published (dropped: 1 untrusted, 1 expired)');
  expect(await said(idle)).toContain('1 of its 3 blocks would be published (dropped: 1 untrusted, 1 expired)');
});
