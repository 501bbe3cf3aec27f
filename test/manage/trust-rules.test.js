import { describe, expect, test } from 'vitest';
import { listRules } from '../../src/config/trust-files.ts';
import { addRule, fetchKey, removeOriginRules } from '../../src/manage/trust-rules.ts';
import { block, diText, ORIGIN, page } from '../support/blocks.js';
import { NODE_URL, nodeFolder, tempFolder } from '../support/folder.js';
import { newKey, startFriend } from '../support/friend.js';
import { nodeAt } from '../support/manage.js';
import { openNode } from '../support/node.js';

const OTHER_KEY = newKey().key;

/** A node that holds a friend's signed block and an unsigned one of `ORIGIN`, both from the peer hoshi. */
async function scene(listFor = () => ({})) {
  const friend = await startFriend();
  friend.routes['/hina.di'] = diText(friend.sign(1), page(2));
  const peers = [
    { name: 'hoshi', url: friend.url('/hina.di') },
    { name: 'tsuki', url: 'tsuki.di' },
  ];
  const folder = nodeFolder({ peers }, { 'trust/all.yaml': listFor(friend), 'tsuki.di': diText() });
  const running = await (await openNode(folder)).round();
  return { friend, folder, running, node: nodeAt(folder.config), rules: () => listRules(folder.path('trust')) };
}

describe('a new rule', () => {
  test.each([
    ['the right key', (friend) => ({ url: friend.url(), key: friend.key }), 1, []],
    ['a pattern', () => ({ url: '*' }), 2, []],
    ['a wrong key', (friend) => ({ url: friend.url(), key: OTHER_KEY }), 0, ['wrong-key']],
    ['a key for unsigned blocks', () => ({ url: ORIGIN, key: OTHER_KEY }), 0, ['unsigned']],
    ["a file's address", (friend) => ({ url: friend.url('/hina.di') }), 0, ['file-for-origin']],
    ['no such peer', () => ({ url: ORIGIN, via: ['hosi'] }), 0, ['no-such-peer', 'other-peer']],
    ['another peer', () => ({ url: ORIGIN, via: ['tsuki'] }), 0, ['other-peer']],
    ['another scheme', () => ({ url: ORIGIN.replace('http', 'https') }), 0, ['origin-not-seen']],
    ['our own address', () => ({ url: NODE_URL }), 0, ['own-origin']],
  ])('with %s', async (_, ruleFor, matched, codes) => {
    const { friend, node } = await scene();
    const warnings = codes.map((code) => ({ code }));
    expect(await addRule(node, 'allow', ruleFor(friend))).toMatchObject({ matched, warnings, isNew: true });
  });

  test('gives way to a denial, which counts what it keeps out', async () => {
    const { node } = await scene();
    expect(await addRule(node, 'deny', { url: ORIGIN })).toMatchObject({ matched: 1, warnings: [] });
    expect(await addRule(node, 'allow', { url: ORIGIN })).toMatchObject({ matched: 0, warnings: [{ code: 'denied' }] });
  });

  test('is not added again in another spelling', async () => {
    const { node } = await scene(() => ({ allow: [{ url: `${ORIGIN}index.html`, via: 'hoshi' }] }));
    expect((await addRule(node, 'allow', { url: ORIGIN, via: ['hoshi'] })).isNew).toBe(false);
  });

  test('warns of a pointless key, whichever rule comes first', async () => {
    const { friend, node } = await scene((friend) => ({ allow: [friend.url('/*')] }));
    const pointless = (code) => ({ warnings: [{ code }] });
    expect(await addRule(node, 'allow', { url: friend.url(), key: friend.key })).toMatchObject(
      pointless('key-pointless'),
    );
    expect(await addRule(node, 'allow', { url: friend.url() })).toMatchObject(pointless('voids-key'));
  });

  test('that denies a feed says so', async () => {
    const folder = nodeFolder({ feeds: [`${ORIGIN}feed`] });
    const node = nodeAt(folder.config);
    expect(await addRule(node, 'deny', { url: `${ORIGIN}*` })).toMatchObject({
      hits: [{ code: 'feed-denied' }],
      warnings: [],
    });
  });
});

describe('pinning', () => {
  const pinOn = async (node, url) =>
    addRule(node, 'allow', { url, key: await fetchKey(url, node.settings) }, { isKeyFetched: true });

  test('takes the key that signed the blocks held', async () => {
    const { friend, node } = await scene();
    const added = await pinOn(node, friend.url());
    expect(added).toMatchObject({ rule: { key: friend.key }, matched: 1 });
  });

  test('refuses any other, a pattern, and an origin with none', async () => {
    const { friend, node, rules } = await scene();
    const pin = (url) => pinOn(node, url);
    await expect(pin(friend.url('/*'))).rejects.toThrow(/exact/);
    await expect(pin(friend.url('/hina.di'))).rejects.toThrow(/serves no key/);
    friend.claim({ key: OTHER_KEY });
    await expect(pin(friend.url())).rejects.toThrow(/signed none of the 1 block held/);
    expect(rules()).toEqual([]);
  });

  test('does not replace a key', async () => {
    const { friend, node } = await scene((friend) => ({ allow: [{ url: friend.url(), key: OTHER_KEY }] }));
    await expect(pinOn(node, friend.url())).rejects.toThrow(/but now serves/);
  });
});

test('rules are removed from every list, which keep their comments', async () => {
  const folder = tempFolder({
    'a.yaml': `allow:\r\n  - http://*.example.jp/\r\n  # Friends\r\n  - ${ORIGIN}\r\n  - { url: "${ORIGIN}", via: hoshi }\r\n`,
    'b.yaml': `deny:\n  - ${ORIGIN}index.html\n`,
  });
  const remove = (rule, only) => removeOriginRules(folder.root, { url: ORIGIN, ...rule }, only);
  expect((await remove({ via: ['hoshi'] })).removed).toMatchObject([{ rule: { via: 'hoshi' } }]);
  expect((await remove({}, 'deny')).removed).toMatchObject([{ file: folder.path('b.yaml') }]);
  expect(await remove()).toMatchObject({ removed: [{ verb: 'allow' }], warnings: [{ code: 'still-allowed' }] });
  expect(folder.read('a.yaml')).toBe('allow:\r\n  - http://*.example.jp/\r\n  # Friends\r\n');
  await expect(remove()).rejects.toThrow(/no such rule.*still allows/);
});

test('the origins seen follow the blocks as they come and go', async () => {
  const { friend, folder, running } = await scene((friend) => ({ allow: [{ url: friend.url(), key: friend.key }] }));
  const withoutTsuki = structuredClone(running.node.edition.origins.list());
  const forged = friend.sign(3).replace('/3', '/4');
  folder.write(
    'tsuki.di',
    diText(forged, block({ 'Authorized-url': friend.url('') }), page(5, { 'Authorized-url': NODE_URL })),
  );
  const { node } = await running.round();
  expect(node.edition.origins.list()).toMatchObject([
    {
      blocks: 3,
      verdicts: { allowed: 1, untrusted: 2 },
      signatures: { matching: 1, wrong: 1, missing: 1 },
      peers: [
        { name: 'hoshi', blocks: 1 },
        { name: 'tsuki', blocks: 2 },
      ],
    },
    { url: NODE_URL, verdicts: { own: 1 } },
    { url: ORIGIN, signatures: { unsigned: 1 } },
  ]);
  expect(running.source(1).notes.join('\n')).toMatch(/does not match.*\n.*is missing.*\n.*same node.url/);
  expect(running.source(0).notes).toEqual([]);

  folder.write('tsuki.di', diText());
  await running.round();
  expect(node.edition.origins.list()).toEqual(withoutTsuki);
  expect(withoutTsuki.map(({ signatures }) => signatures)).toEqual([{ matching: 1 }, { unsigned: 1 }]);
});
