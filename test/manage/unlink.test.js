import { expect, test } from 'vitest';
import { listRules } from '../../src/config/trust-files.ts';
import { diText, http, page } from '../support/blocks.js';
import { nodeFolder } from '../support/folder.js';
import { startFriend } from '../support/friend.js';
import { html, startMock } from '../support/mock.js';
import { startDaemon } from '../support/node.js';
import { hinadIn } from '../support/process.js';

function ourNode(list = '', settings = {}) {
  const folder = nodeFolder(settings, { 'trust/all.yaml': list });
  return {
    folder,
    run: async (...words) => {
      const { status, stderr } = await hinadIn(folder, ...words);
      return `${status} ${stderr}`;
    },
    peers: () => (JSON.parse(folder.read('hinad.yaml')).peers ?? []).map(({ name }) => name),
    rules: () => listRules(folder.path('trust')).map(({ rule }) => rule),
  };
}

/** An antenna with no key. `origin` is a path on its server. */
async function oldAntenna(origin = '/') {
  const mock = await startMock({ '/': html('<title>Old Star</title>') });
  mock.routes['/hina.di'] = diText(page('old', { 'Authorized-url': mock.url(origin) }));
  return mock;
}

test('unlink says what will go, and takes the peer and its trust, so nothing comes round by a third node', async () => {
  const [friend, third, me] = [
    await startFriend({ name: '星のアンテナ' }),
    await startFriend({ name: 'Third' }),
    ourNode(),
  ];
  friend.routes['/hina.di'] = diText(friend.sign(1, { Title: 'Garden' }));
  third.routes['/hina.di'] = diText(third.sign(2), friend.sign(1, { Title: 'Garden', Method: 'REMOTE/GET/200' }));
  const node = await startDaemon(me.folder);
  for (const { url } of [friend, third]) await me.run('link', url(), '--yes');
  expect(await node.urls()).toHaveLength(2);

  expect(await me.run('unlink', '星のアンテナ')).toMatch(
    /^2 .*1 page will leave the antenna:\n {2}Garden\nThe allow rule .*\(key .* will go.*add --yes/s,
  );
  expect([me.peers(), me.rules().length]).toEqual([['friend', 'third'], 2]);
  expect(await me.run('unlink', 'friend', '--yes')).toMatch(/^0 .*Unlinked friend/s);
  expect([me.peers(), me.rules(), await node.urls()]).toEqual([
    ['third'],
    [{ url: third.url(), key: third.key }],
    ['http://page.example.jp/2'],
  ]);
  expect(await me.run('unlink', 'friend', '--yes')).toMatch(/^2 .*no peer named "friend". The peers are: third/);
});

test("every command that names a source takes a peer's title, after any address or name", async () => {
  const [a, b] = [await oldAntenna(), await oldAntenna()];
  const peers = [
    { name: 'a', title: '星のアンテナ', url: a.url('/hina.di') },
    { name: 'b', title: 'a', url: b.url('/hina.di') },
  ];
  const me = ourNode('', { peers });
  const written = () => JSON.parse(me.folder.read('hinad.yaml')).peers;
  await startDaemon(me.folder);
  expect(await me.run('set', '星のアンテナ', 'schedule=2h')).toMatch(/^0 Changed/);
  expect(await me.run('set', 'a', 'folder=F')).toMatch(/^0 Changed/);
  expect(written()).toEqual([{ ...peers[0], schedule: '2h', folder: 'F' }, peers[1]]);
  expect(await me.run('refresh', '星のアンテナ')).toMatch(/^0 /);
  expect(await me.run('forget', '星のアンテナ')).toMatch(/^0 Deleted/);
  expect(await me.run('move', '星のアンテナ', a.url('/new.di'))).toMatch(/^0 Moved the peer/);
  expect(await me.run('remove', '星のアンテナ')).toMatch(/^0 Removed/);
  expect(me.peers()).toEqual(['b']);
});

test.each([
  ['set', ['paused=true']],
  ['remove', []],
  ['unlink', ['--yes']],
])('%s refuses a title that two peers have', async (command, words) => {
  const me = ourNode('', { peers: ['a', 'b'].map((name) => ({ name, title: 'Star', url: `${name}.di` })) });
  const before = me.folder.read('hinad.yaml');
  expect(await me.run(command, 'Star', ...words)).toMatch(/^2 .*Star could mean a or b/);
  expect(me.folder.read('hinad.yaml')).toBe(before);
});

test("forget takes a removed source's address before a peer's title", async () => {
  const old = await oldAntenna();
  const me = ourNode('', { peers: [{ name: 'old', title: old.url(), url: old.url('/hina.di') }], pages: [old.url()] });
  await me.run('sync');
  await me.run('remove', old.url());
  expect(await me.run('forget', old.url())).toMatch(/^0 Deleted(?!.*starts afresh)/s);
  expect(me.peers()).toEqual(['old']);
});

test('every via loses the name, and a rule that stays is named', async () => {
  const [old, far] = [await oldAntenna(), 'http://far.example.org/'];
  const list = {
    allow: ['*', { url: far, via: ['old', 'other'] }, { url: old.url(), via: 'old' }],
    deny: [
      { via: 'old', agent: 'WDB/*' },
      { url: old.url(), pages: far },
    ],
  };
  const me = ourNode(list, {
    peers: [
      { name: 'old', url: old.url('/hina.di') },
      { name: 'other', url: 'other.di' },
    ],
  });
  expect(await me.run('unlink', 'old', '--yes')).toMatch(
    /far\.example.* will no longer name it.*The rule \* in .* stays/s,
  );
  expect(me.rules()).toEqual([{ url: '*' }, { url: far, via: ['other'] }, { url: old.url(), pages: far }]);
});

test("an older link's distant origin is known by its blocks, but no peer can claim another friend's", async () => {
  const [old, friend] = [await oldAntenna('/home/'), await startFriend()];
  old.routes['/hina.di'] += `${friend.sign(1)}\r\n`;
  const peers = [
    { name: 'old', url: old.url('/hina.di') },
    { name: 'hoshi', url: friend.url('/hina.di') },
  ];
  const me = ourNode({ allow: [old.url('/home/'), { url: friend.url(), key: friend.key }] }, { peers });
  await me.run('sync');
  await me.run('unlink', 'old', '--yes');
  expect(me.rules()).toEqual([{ url: friend.url(), key: friend.key }]);
});

test.each([
  [{}, /No page will leave.*check 1 page of yours/s],
  [{ paused: true }, /1 page will leave(?!.*of yours)/s],
  [{ method: 'remote' }, /1 page will leave(?!.*of yours)/s],
])('a page that we follow counts as lost only if we will not check it: %j', async (keys, said) => {
  const [friend, site] = [await startFriend(), await startMock({ '/': html('Monday') })];
  const dates = { 'Last-Modified': http(Date.now()), 'Last-Modified-Detected': http(Date.now()) };
  friend.routes['/hina.di'] = diText(friend.sign(1, { URL: site.url(), ...dates }));
  const pages = [{ url: site.url(), ...keys }];
  const me = ourNode({ allow: [friend.url()] }, { peers: [friend.url('/hina.di')], pages });
  await me.run('sync');
  expect(await me.run('unlink', friend.url(), '--yes')).toMatch(said);
});

test.each([
  ['unlink', ['--yes']],
  ['remove', []],
])('linking again after %s leaves no dead rule', async (command, flags) => {
  const [old, me] = [await oldAntenna(), ourNode()];
  await me.run('link', old.url(), '--yes');
  await me.run(command, 'old-star', ...flags);
  await me.run('link', old.url(), '--yes');
  expect([me.peers(), me.rules()]).toEqual([['old-star'], [{ url: old.url(), via: ['old-star'] }]]);
});

test('a renamed peer takes its via rules along, and they keep their layout', async () => {
  const list = (name) =>
    `allow:\n  - { url: "*", via: ${name} } # all\ndeny:\n  - agent: WDB/*\n    via: [ other, ${name} ]\n`;
  const me = ourNode(list('old'), { peers: [{ name: 'old', url: (await oldAntenna()).url('/hina.di') }] });
  const node = await startDaemon(me.folder);
  expect(await me.run('set', 'old', 'name=star')).toMatch(/allow rule .* now uses the new name.*deny rule/s);
  expect([me.folder.read('trust/all.yaml'), (await node.urls()).length]).toEqual([list('star'), 1]);

  me.folder.write('trust/all.yaml', 'allow: 5');
  expect([await me.run('set', 'star', 'name=moon'), me.peers()]).toEqual([
    expect.stringMatching(/^2 .*all\.yaml/),
    ['star'],
  ]);
});

test.each([403, 404])('link tries hina.di in a folder that answers %i', async (status) => {
  const [mock, me] = [await startMock({ '*': { status } }), ourNode()];
  expect(await me.run('link', mock.url('/a/'), '--yes')).toContain(`answered ${status}`);
  mock.routes['/a/hina.di'] = diText(page(1, { 'Authorized-url': mock.url('/a/') }));
  expect(await me.run('link', mock.url('/a'), '--yes')).toContain(`Trusted ${mock.url('/a/')} (via`);
});

test('merge says that TAMATEBAKO has broken a signature, and suggests no rule without the key', async () => {
  const friend = await startFriend();
  const me = ourNode({ allow: [{ url: friend.url(), key: friend.key }] });
  me.folder.write('tama.di', diText(`${friend.sign(1)}X-TAMA-Timezone: JST\r\n`));
  me.folder.write('forged.di', diText(`${friend.sign(2)}Title: Forged\r\n`));
  const said = await me.run('merge', 'tama.di', 'forged.di', '--trust', 'trust');
  expect(said).toMatch(
    /\ntama\.di: TAMATEBAKO has relayed 1 block .*\nforged\.di: the signature of 1 block .* trusted key\n$/,
  );
});
