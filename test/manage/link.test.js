import { existsSync, rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { STARTER_URL } from '../../src/config/starter.ts';
import { listRules } from '../../src/config/trust-files.ts';
import { linkFriend, lookUpFriend } from '../../src/manage/link.ts';
import { block, diText, page } from '../support/blocks.js';
import { NODE_URL, nodeFolder } from '../support/folder.js';
import { newKey, startFriend } from '../support/friend.js';
import { nodeAt } from '../support/manage.js';
import { html, redirect, startMock } from '../support/mock.js';

/** A node with this trust list, or with none. */
function ourNode(list, settings) {
  const folder = nodeFolder(settings);
  rmSync(folder.path('trust'), { recursive: true });
  if (list) folder.write('trust/allowed.yaml', list);
  const load = () => nodeAt(folder.config);
  const meet = (url, name) => lookUpFriend(load(), url, name);
  return {
    folder,
    meet,
    link: async (url, name) => linkFriend(load(), await meet(url, name)),
    peers: () => JSON.parse(folder.read('hinad.yaml')).peers,
    rules: () => listRules(folder.path('trust')).map(({ rule }) => rule),
  };
}

const codes = ({ warnings }) => warnings.map(({ code }) => code);

describe('a friend with a key', () => {
  test.each(['/', '/hina.di', '/antenna.lirs', '/api/node', '/status.html', '/moved'])(
    'is found from %s',
    async (path) => {
      const [friend, node] = [await startFriend(), ourNode()];
      Object.assign(friend.routes, {
        '/antenna.lirs': '# LIRS, with no records\n',
        '/status.html': html('<p>Status'),
        '/moved': redirect('/'),
      });
      await node.link(friend.url(path));
      expect(node.peers()).toEqual([{ name: 'hoshi', title: 'Hoshi', url: friend.url('/hina.di') }]);
      expect(node.rules()).toEqual([{ url: friend.url(), key: friend.key }]);
    },
  );

  test('is met with no change, and linked only once', async () => {
    const [friend, node] = [await startFriend(), ourNode()];
    expect(await node.meet(friend.url())).toMatchObject({ name: 'Hoshi', admitted: 1, isLinked: false, warnings: [] });
    expect([node.peers(), existsSync(node.folder.path('trust'))]).toEqual([undefined, false]);
    await node.link(friend.url());
    const files = () => ['hinad.yaml', 'trust/allowed.yaml'].map((name) => node.folder.read(name));
    const before = files();
    friend.routes['/hina.utf8.di'] = friend.routes['/hina.di'];
    expect((await node.meet(friend.url('/hina.utf8.di'))).isLinked).toBe(true);
    await node.link(friend.url('/hina.utf8.di'));
    expect(files()).toEqual(before);
  });

  test('needs no blocks yet', async () => {
    const [friend, node] = [await startFriend(), ourNode()];
    friend.routes['/hina.di'] = diText();
    expect(await node.meet(friend.url())).toMatchObject({ key: friend.key, blocks: 0, warnings: [] });
  });

  test('keeps the name of a peer that was added before, now in writing', async () => {
    const friend = await startFriend();
    const node = ourNode(undefined, { peers: [friend.url('/hina.di.gz')] });
    await node.link(friend.url());
    expect(node.peers()).toEqual([
      { title: 'Hoshi', url: friend.url('/hina.di.gz'), name: `127.0.0.1:${friend.port}` },
    ]);
  });

  test('keeps the credentials for its file, and out of the rule and the label', async () => {
    const [friend, node] = [await startFriend(), ourNode()];
    const withPassword = (path) => friend.url(path).replace('//', '//me:secret@');
    expect((await node.meet(withPassword('/'))).label).toBe(friend.url('/hina.di'));
    await node.link(withPassword('/'));
    expect([node.peers()[0].url, node.rules()[0].url]).toEqual([withPassword('/hina.di'), friend.url()]);
  });

  test('has its other origins listed, but not ours, and none that is a pattern', async () => {
    const [friend, node] = [await startFriend(), ourNode()];
    const relayed = (origin) => block({ 'Authorized-url': origin, Method: 'REMOTE/GET/200' });
    const origins = ['http://a.example.jp/', 'http://*.example.jp/', NODE_URL];
    friend.routes['/hina.di'] = diText(friend.sign(1), ...origins.map(relayed));
    expect((await node.meet(friend.url())).relays).toMatchObject([{ url: origins[0], verdicts: { untrusted: 1 } }]);
  });

  test('is said to sign with another key than it serves', async () => {
    const friend = await startFriend({ key: newKey().key });
    expect(await ourNode().meet(friend.url())).toMatchObject({ admitted: 0, warnings: [{ code: 'wrong-key' }] });
  });

  test('is not taken for one without when its card fails', async () => {
    const friend = await startFriend();
    friend.routes['/api/node'] = { status: 500 };
    await expect(ourNode().link(friend.url())).rejects.toThrow(/api\/node: the server answered 500/);
    friend.routes['/api/node'] = `{"url":"${friend.url()}","key":"${friend.key}`;
    await expect(ourNode().link(friend.url())).rejects.toThrow(/is not valid JSON/);
  });
});

describe('a claimed origin', () => {
  test.each([
    () => '*',
    (home) => `${home}*`,
    (home) => `${home}hinad%2Dstar-0`,
    (home) => home.replace('//', '//me:secret@'),
    (home) => `${home}\u001b[2J`,
    (home) => `${home}\u202e`,
    () => 'file:///',
  ])('must be one exact address (%#)', async (claim) => {
    const [friend, node] = [await startFriend(), ourNode()];
    friend.claim({ url: claim(friend.url()) });
    await expect(node.link(friend.url())).rejects.toThrow(/^[ -~]*not one exact http or https address/);
    expect([node.peers(), node.rules()]).toEqual([undefined, []]);
  });

  test('is fetched under the address guard, and must serve the same key', async () => {
    const other = await startFriend({ name: 'Other' });
    const friend = await startFriend({ url: other.url() });
    await expect(ourNode().link(friend.url())).rejects.toThrow(/not public \(loopback\)/);
    expect(other.requests).toEqual([]);

    const node = ourNode(undefined, { network: { allowPrivate: [`127.0.0.1:${other.port}`] } });
    await expect(node.link(friend.url())).rejects.toThrow(/serves another key.*they must set node.url/);
    friend.claim({ url: other.url(), key: other.key });
    expect(await node.meet(friend.url())).toMatchObject({ name: 'Other', origin: other.url(), key: other.key });
  });

  test('cannot be the folder above', async () => {
    const host = await startFriend();
    delete host.routes['/api/node'];
    host.routes['/~guest/hina.di'] = diText();
    host.routes['/~guest/api/node'] = JSON.stringify({ url: host.url(), key: host.key });
    await expect(ourNode().link(host.url('/~guest/hina.di'))).rejects.toThrow(/serves no key/);
  });

  test('an announced file is under the address guard too', async () => {
    const [friend, other] = [await startFriend(), await startFriend()];
    friend.routes['/'] = html(`<link rel="alternate" type="text/x-hina-di" href="${other.url('/hina.di')}">`);
    await expect(ourNode().link(friend.url())).rejects.toThrow(/not public/);
    expect(other.requests).toEqual([]);
  });

  test('says whose node.url is wrong', async () => {
    const friend = await startFriend({ url: STARTER_URL });
    await expect(ourNode().link(friend.url())).rejects.toThrow(/still the placeholder. Your friend must set/);
    friend.claim({ url: NODE_URL });
    await expect(ourNode().link(friend.url())).rejects.toThrow(/the same as yours. Your friend must set/);
    friend.claim();
    const copied = ourNode(undefined, { node: { url: friend.url() } });
    await expect(copied.link(friend.url())).rejects.toThrow(/your own node.url .* Set node.url in .*hinad.yaml/);
    expect(codes(await ourNode(undefined, { node: { url: STARTER_URL } }).meet(friend.url()))).toEqual(['our-url']);
  });
});

describe('the rules that are there', () => {
  test('another key is never replaced or joined', async () => {
    const [friend, { key }] = [await startFriend(), newKey()];
    const node = ourNode({ allow: [{ url: friend.url('/index.html'), key }] });
    await expect(node.link(friend.url())).rejects.toThrow(`is trusted under the key ${key}, but now serves`);
    expect([node.peers(), node.rules().length]).toEqual([undefined, 1]);
  });

  test('an origin that has a key gets no rule without', async () => {
    const friend = await startFriend();
    delete friend.routes['/api/node'];
    const node = ourNode({ allow: [{ url: friend.url(), key: friend.key }] });
    await node.link(friend.url());
    expect([node.peers().length, node.rules()]).toEqual([1, [{ url: friend.url(), key: friend.key }]]);
  });

  test('a rule for some pages is not widened, and one for another peer does not stand in', async () => {
    const friend = await startFriend();
    const rule = { url: friend.url(), key: friend.key };
    const linkWith = (parts) => ourNode({ allow: [{ ...rule, ...parts }] }).link(friend.url());
    expect((await linkWith({ pages: 'http://page.example.jp/*' })).ruleFile).toBeUndefined();
    expect((await linkWith({ via: 'tsuki' })).ruleFile).toMatch(/allowed.yaml$/);
  });

  test('a denial forbids the link, and a keyless rule is pointed out', async () => {
    const friend = await startFriend();
    await expect(ourNode({ deny: [friend.url('/*')] }).link(friend.url())).rejects.toThrow(/is denied by the rule/);
    expect(codes(await ourNode({ allow: ['*'] }).meet(friend.url()))).toEqual(['key-pointless']);
  });

  test.each([
    ['Trusted', 'trusted-2'],
    ['TAKEN', 'taken-2'],
    ['\u001b]0;x\u0007\n- { via: "*" } #', '0-x-via'],
    ['星のアンテナ', 'friend'],
    ['Café null', 'cafe-null'],
  ])('the name %j becomes the peer %s', async (name, peerName) => {
    const friend = await startFriend({ name });
    const node = ourNode({ allow: [{ url: '*', via: 'trusted' }] }, { peers: [{ name: 'taken', url: 'a.di' }] });
    expect(await node.meet(friend.url())).toMatchObject({ peerName, name: expect.not.stringMatching(/\p{C}/u) });
  });

  test('a rule that cannot be written is told of, and linking again completes it', async () => {
    const [friend, node] = [await startFriend(), ourNode()];
    // A file stands where the folder should be.
    const obstacle = node.folder.write('lists', '');
    node.folder.configure({ trust: 'lists/trust' });
    await expect(node.link(friend.url())).rejects.toThrow(/the peer hoshi is in .* but its origin is not trusted yet/);
    rmSync(obstacle);
    expect(await node.link(friend.url())).toMatchObject({
      isNewPeer: false,
      ruleFile: expect.stringMatching(/allowed/),
    });
  });
});

describe('an antenna with no key', () => {
  test.each([
    ['links to its file', { '/a/': html('<title>Old Star</title><a href="data/x.di">DI</a>') }, '/a/data/x.di'],
    ['has only a hina.di beside it', { '/a/': html('<title>Old Star</title>') }, '/a/hina.di'],
    ['answers every address', { '*': html('<title>Old Star</title>') }, '/a/hina.di'],
  ])('is tied to its peer if its page %s', async (_, routes, file) => {
    const [mock, node] = [await startMock(routes), ourNode()];
    const relayed = page(2, { Method: 'REMOTE/GET/200' });
    mock.routes[file] = diText(page(1, { 'Authorized-url': mock.url('/a/') }), relayed, relayed);
    await node.link(mock.url('/a/'));
    const origin = file.includes('data') ? mock.url('/a/') : undefined;
    expect(node.peers()).toEqual([{ name: 'old-star', title: 'Old Star', origin, url: mock.url(file) }]);
    expect(node.rules()).toEqual([{ url: mock.url('/a/'), via: ['old-star'] }]);
  });

  test('has its folder as its origin if no block names a usable one', async () => {
    const mock = await startMock({ '/a/hina.di': diText(block({ 'Authorized-url': 'http://*.example.jp/*' })) });
    expect(await ourNode().meet(mock.url('/a/hina.di'))).toMatchObject({
      origin: mock.url('/a/'),
      key: undefined,
      warnings: [{ code: 'origin-guessed' }],
    });
  });

  test('may be an older hinad, which signs but serves no key', async () => {
    const friend = await startFriend();
    delete friend.routes['/api/node'];
    expect(codes(await ourNode().meet(friend.url()))).toEqual(['key-unpublished']);
  });

  test('may name an origin elsewhere, but not one that has a key', async () => {
    const host = await startFriend();
    host.routes['/a/hina.di'] = diText(block({ 'Authorized-url': host.url('/b/') }));
    expect(codes(await ourNode().meet(host.url('/a/hina.di')))).toEqual(['origin-unproven']);
    host.routes['/a/hina.di'] = diText(block({ 'Authorized-url': host.url() }));
    await expect(ourNode().link(host.url('/a/hina.di'))).rejects.toThrow(/which is a node that has one/);
  });
});

test('what is no antenna is refused', async () => {
  const mock = await startMock({ '/': html('<p>a'), '/text': 'a' });
  await expect(ourNode().meet(mock.url())).rejects.toThrow(/no Hina-Di, LIRS or hina.txt file was found/);
  await expect(ourNode().meet(mock.url('/text'))).rejects.toThrow(/it looks like plain text/);
  await expect(ourNode().meet('./hina.di')).rejects.toThrow(/is no http or https address/);
});
