import { expect, test } from 'vitest';
import { startAdmin } from '../support/admin.js';
import { diText, ORIGIN, page } from '../support/blocks.js';
import { html, startMock } from '../support/mock.js';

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

test('a Japanese node words the usual fetch errors in Japanese', async () => {
  const site = await startMock();
  const { admin } = await startAdmin({ node: { language: 'ja' }, pages: [site.url()] });
  for (const shown of [await admin.get(''), await admin.post('add', { url: site.url('/gone') })])
    expect(shown.html).toContain('<span lang="ja">サーバーが404を返しました');
});
