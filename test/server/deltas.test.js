import { createHash } from 'node:crypto';
import { gunzipSync } from 'node:zlib';
import { DatabaseSync } from '@photostructure/sqlite';
import { describe, expect, test } from 'vitest';
import { DIARY_EUC, diBytes, page } from '../support/blocks.js';
import { nodeFolder } from '../support/folder.js';
import { ask, faultyLink, serveNode } from '../support/link.js';
import { startMock } from '../support/mock.js';
import { openNode, startDaemon } from '../support/node.js';

const many = (count, fields) => Array.from({ length: count }, (_, index) => page(index, fields));

async function upstream(...blocks) {
  const folder = nodeFolder({ peers: ['a.di'] }, { 'a.di': diBytes(...blocks) });
  const node = await (await openNode(folder)).round();
  return {
    node,
    server: await serveNode(node),
    change: (...next) => folder.write('a.di', diBytes(...next)) && node.round(),
  };
}

async function downstream(server, settings = {}) {
  const link = await faultyLink(server);
  const folder = nodeFolder({ node: { url: 'http://second.example.jp/' }, peers: [link.url('/hina.di')], ...settings });
  const deltas = () => {
    const database = new DatabaseSync(folder.path('data/hinad.sqlite'));
    const { count } = database.prepare('SELECT count(*) AS count FROM deltas').get();
    database.close();
    return count;
  };
  return { link, deltas, node: await (await openNode(folder)).round() };
}

/** The digest as the manual defines it. */
function digestOf(file) {
  const blocks = file
    .toString('latin1')
    .split(/(?<=\r\n\r\n)/)
    .slice(1);
  const sum = blocks.reduce(
    (total, text) => total + BigInt(`0x${createHash('sha256').update(text, 'latin1').digest('hex')}`),
    0n,
  );
  return (sum % 2n ** 256n).toString(16).padStart(64, '0');
}

test('a delta is as the manual says', async () => {
  const { server, change } = await upstream(page(1), page(2), page(3));
  const before = await ask(server.url('/hina.di'));
  expect(before.headers['x-hinad-digest']).toBe(`${digestOf(before.body)}; charset=euc-jp`);
  await change(page(1), page(2, { Title: 'First' }), page(3));
  await change(page(1), page(2, { Title: DIARY_EUC }));

  const delta = await ask(server.url('/hina.di'), {
    'if-none-match': `W/${before.headers.etag}`,
    'a-im': 'vcdiff, Hina-Di-Delta',
  });
  const after = await ask(server.url('/hina.di'));
  expect(delta).toMatchObject({
    status: 226,
    headers: { im: 'hina-di-delta', etag: after.headers.etag, 'cache-control': 'no-store, im' },
  });
  expect(delta.body.toString('latin1')).toBe(
    `HINA-DELTA/1\r\nBase: ${digestOf(before.body)}\r\nResult: ${digestOf(after.body)}\r\nWithdrawn: http://page.example.jp/3\r\n\r\n${page(2, { Title: DIARY_EUC, Method: 'REMOTE/GET/200' })}\r\n`,
  );
  const packed = await ask(server.url('/hina.di.gz'), {
    'if-none-match': before.headers.etag,
    'a-im': 'hina-di-delta, gzip',
  });
  expect([packed.headers.im, gunzipSync(packed.body)]).toEqual(['hina-di-delta, gzip', delta.body]);
});

test('the whole file goes to who asks for no delta, or whose base is unknown or too old', async () => {
  const { server, change } = await upstream(...many(300));
  const { etag } = (await ask(server.url('/hina.di'))).headers;
  const statusFor = async (tag, accepted = 'hina-di-delta') =>
    (await ask(server.url('/hina.di'), { 'if-none-match': tag, 'a-im': accepted })).status;
  expect(await statusFor(etag)).toBe(304);
  await change(...many(299));
  expect([
    await statusFor(etag),
    await statusFor(etag, 'feed'),
    await statusFor(etag, 'hina-di-delta;q=0'),
    await statusFor(`"${'0'.repeat(36)}-1"`),
  ]).toEqual([226, 200, 200, 200]);
  for (const letter of 'abc') {
    await change(...many(300, { Title: letter.repeat(100) }));
    // Each version that someone has had is a step in the history.
    await ask(server.url('/hina.di'));
  }
  expect(await statusFor(etag)).toBe(200);
});

describe('a peer', () => {
  test('stores deltas, goes on from them after a restart, and folds them into its file', async () => {
    const { server, change } = await upstream(...many(100));
    const { node, link, deltas } = await downstream(server);
    const counts = [];
    for (const letter of 'abcd') {
      await change(...many(100).with(7, page(7, { Title: letter.repeat(20_000) })));
      await (await node.round()).restart();
      expect((await node.blocks()).flatMap(({ Title }) => Title?.[0] ?? [])).toEqual([letter]);
      counts.push(deltas());
    }
    // These deltas are stored unpacked, and the fourth passes the least that is worth folding.
    expect([counts, link.statuses]).toEqual([
      [1, 2, 3, 0],
      [200, 226, 226, 226, 226],
    ]);
  });

  test('holds the result of a delta to the size limit', async () => {
    const { server, change } = await upstream(...many(10));
    const { node } = await downstream(server, { network: { maxSize: 2500 } });
    await change(...many(20));
    await node.round();
    expect([node.source().error, (await node.blocks()).length]).toEqual([expect.stringMatching(/size limit/), 10]);
  });

  test.each([{}, { 'x-hinad-digest': `${'0'.repeat(64)}; charset=euc-jp` }])(
    'that sends nonsense for a delta, under %j, is fetched whole',
    async (headers) => {
      let version = 0;
      const mock = await startMock({
        '*': (request) =>
          request.headers['a-im']
            ? { status: 226, body: 'nonsense' }
            : { headers: { ...headers, etag: `"${++version}"` }, body: diBytes(page(version)) },
      });
      const { node } = await downstream(mock);
      expect(await (await node.round()).blocks()).toMatchObject([{ URL: 'http://page.example.jp/2' }]);
    },
  );
});

test('a held request is answered with a delta', async () => {
  const folder = nodeFolder({ schedule: '100ms', peers: ['a.di'] }, { 'a.di': diBytes(page(1)) });
  const node = await startDaemon(folder);
  const { etag } = (await ask(`${node.url}hina.utf8.di`)).headers;
  const held = ask(`${node.url}hina.utf8.di`, { 'if-none-match': etag, 'a-im': 'hina-di-delta', prefer: 'wait=50' });
  await expect.poll(() => node.metric('hinad_held_requests')).toBe(1);
  folder.write('a.di', diBytes(page(1), page(2)));
  expect(await held).toMatchObject({ status: 226, headers: { 'preference-applied': 'wait=50' } });
});
