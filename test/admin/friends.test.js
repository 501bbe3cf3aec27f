import { expect, test } from 'vitest';
import { listRules } from '../../src/config/trust-files.ts';
import { startAdmin } from '../support/admin.js';
import { diText, ORIGIN, page } from '../support/blocks.js';
import { newKey, startFriend } from '../support/friend.js';
import { html, startMock } from '../support/mock.js';
import { hinadIn } from '../support/process.js';

const NO_TRUST = { 'trust/all.yaml': '' };

test('an address is added once, and one that fails is kept in the form', async () => {
  const site = await startMock({ '/': html('<title>Diary</title>Monday') });
  const { admin, written } = await startAdmin();
  expect((await admin.post('add', { url: site.url().slice(7), as: '', title: '' })).text).toMatch(
    /Added.*Diary.*Monday/,
  );
  expect((await admin.post('add', { url: site.url() })).text).toContain('already');
  const failed = await admin.post('add', { url: site.url('/gone') });
  expect([failed.status, failed.html]).toEqual([422, expect.stringMatching(/value="[^"]*gone".*\n.*url-mistake.*404/)]);
  expect((await admin.post('add', { url: site.url('/b'), as: 'page', select: '<' })).html).toContain(
    'id="select-mistake"',
  );
  expect(written().pages).toEqual([site.url()]);
  expect((await admin.post('add', { url: site.url('/gone'), as: 'feed' })).text).toContain('Added. The check failed.');
});

test('a friend is shown first, and what was shown is linked', async () => {
  const site = await startMock();
  site.routes['/hina.di'] = diText(page(1, { 'Authorized-url': site.url() }));
  const { admin, node, written } = await startAdmin({}, NO_TRUST);
  const lookUp = () => admin.post('link', { friend: site.url('/hina.di').replace('//', '//me:SECRET@') });
  const [earlier, shown] = [await lookUp(), await lookUp()];
  expect(shown.text).toContain(`Origin ${site.url()} Key None`);
  expect((await admin.post('confirm-link', { id: admin.hidden(earlier, 'id') })).status).toBe(422);
  expect(written().peers).toBeUndefined();

  const linked = await admin.post('confirm-link', { id: admin.hidden(shown, 'id') });
  expect(linked.text).toContain(`${site.url()} trusted`);
  expect(shown.html + linked.html + node.logs).not.toContain('SECRET');
  expect([written().peers[0].url, await node.urls()]).toEqual([
    expect.stringContaining('SECRET'),
    ['http://page.example.jp/1'],
  ]);
});

test('an origin is allowed and denied, and each can be undone', async () => {
  const peer = diText(page(1), page(2, { 'Authorized-url': 'http://*/*' }));
  const { admin, node } = await startAdmin({ peers: ['a.di'] }, { ...NO_TRUST, 'a.di': peer });
  // An origin that is a pattern gets no button.
  expect((await admin.get('friends')).html.match(/(?<=name="seen" value=")[^"]*/g)).toEqual([ORIGIN]);
  expect((await admin.post('rule', { seen: ORIGIN, verb: 'allow' })).text).toContain('admits: 1');
  await expect.poll(node.urls).toEqual(['http://page.example.jp/1']);
  const denied = await admin.post('rule', { origin: ORIGIN, verb: 'deny' });
  await expect.poll(node.urls).toEqual([]);
  await admin.post('remove-rule', { rule: admin.hidden(denied, 'rule') });
  await expect.poll(node.urls).toEqual(['http://page.example.jp/1']);

  expect((await admin.post('rule', { origin: 'http://other.example.jp/', verb: 'allow' })).html).toMatch(
    /message failure/,
  );
  expect((await admin.post('rule', { origin: 'not an origin', verb: 'allow' })).html).toContain('id="origin-mistake"');
});

const rulesIn = (folder) => listRules(folder.path('trust')).map(({ rule }) => rule);

/** A node that is linked with a friend, who then takes a third antenna's word for two pages. */
async function withThird(settings = { network: { allowPrivate: ['127.0.0.1'] } }) {
  const [friend, third] = [await startFriend({ name: '星の<b>アンテナ' }), await startFriend({ name: 'Third' })];
  const started = await startAdmin(settings, NO_TRUST);
  await hinadIn(started.folder, 'link', friend.url(), '--yes', '--name', 'hoshi');
  const relayed = [2, 3].map((n) => third.sign(n, { Title: `Garden <${n}>`, Method: 'REMOTE/GET/200' }));
  friend.routes['/hina.di'] = diText(friend.sign(1), ...relayed);
  await started.node.daemon.refresh();
  return { ...started, friend, third, allow: () => started.admin.post('rule', { seen: third.url(), verb: 'allow' }) };
}

test('a friend is listed by its own name with its health, and is unlinked by a button', async () => {
  const { admin, node, folder, friend, written } = await withThird();
  expect((await admin.get('friends')).text).toContain('星の<b>アンテナ OK hoshi · Published: 1 / 3');
  friend.routes['/hina.di'] = { status: 500 };
  await node.daemon.refresh();
  const screen = await admin.get('friends');
  expect(screen.text).toMatch(/アンテナ Failing .* answered 500.* trusted its peer is failing/);

  const [path] = /unlink\?id=\w+/.exec(screen.html);
  expect((await admin.get(path)).text).toMatch(
    /leave the antenna 1 http:\/\/page\.example\.jp\/1 Rules that go Allow: .*key/,
  );
  expect((await admin.post(path, {})).text).toContain('Unlinked: 星の');
  expect([written().peers, rulesIn(folder), await node.urls()]).toEqual([[], [], []]);
});

test("pages that a friend now has from a third antenna are noted and offered, and Allow takes that antenna's key", async () => {
  const { admin, node, folder, third, allow } = await withThird();
  const notes = async () => (await node.status()).sources[0].notes;
  expect(await notes()).toEqual([expect.stringMatching(/relays 2 pages from .*hinad trust allow \S+ --pin$/)]);
  expect((await hinadIn(folder, 'trust')).stdout).toMatch(
    /offers 2 pages, of which you follow 0.*- Garden <2>.*--pin/s,
  );
  expect((await admin.get('friends')).text).toMatch(
    /relays 2 pages from .*See who it is.*Pages: 2 · Followed here: 0.*Garden <2>/,
  );
  expect(third.requests).toEqual([]);
  expect((await admin.post('origin', { seen: third.url() })).text).toContain(
    `Name Third Origin ${third.url()} Key ${third.key}`,
  );

  await allow();
  expect([rulesIn(folder).at(-1), (await node.urls()).length, await notes()]).toEqual([
    { url: third.url(), key: third.key },
    3,
    [],
  ]);
});

test('Allow goes through the peer where the key cannot be had, as behind the address guard', async () => {
  const { folder, third, allow } = await withThird({});
  expect((await allow()).text).toMatch(/admits: 2.*key could not be had .*not public/);
  expect([rulesIn(folder).at(-1), third.requests]).toEqual([{ url: third.url(), via: ['hoshi'] }, []]);
});

test("Allow refuses blocks that the origin's key has not signed", async () => {
  const { folder, third, allow } = await withThird();
  third.claim({ key: newKey().key });
  expect((await allow()).text).toContain('signed none of the 2 blocks');
  expect(rulesIn(folder)).toHaveLength(1);
});

test('a Japanese node words the usual fetch errors in Japanese', async () => {
  const site = await startMock();
  const { admin } = await startAdmin({ node: { language: 'ja' }, pages: [site.url()] });
  for (const shown of [await admin.get(''), await admin.post('add', { url: site.url('/gone') })])
    expect(shown.html).toContain('<span lang="ja">サーバーが404を返しました');
});

test('a peer with no title does not go by that of its first page', async () => {
  const { admin, folder } = await startAdmin({ peers: ['a.di'] }, { 'a.di': diText(page(1, { Title: 'Garden' })) });
  await hinadIn(folder, 'refresh');
  const [peer] = JSON.parse((await hinadIn(folder, 'list', '--json')).stdout).sources;
  expect([peer.published, peer.title]).toEqual([1, null]);
  expect((await admin.get('')).text).not.toContain('Garden');
});
