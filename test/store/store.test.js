import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { DatabaseSync } from '@photostructure/sqlite';
import { expect, onTestFinished, test } from 'vitest';
import { linesOf } from '../../src/manage/page-history.ts';
import { unpackFiles, unpackJson } from '../../src/sources/page/snapshot.ts';
import { storeCause } from '../../src/store/errors.ts';
import { loadKey } from '../../src/store/key.ts';
import { MIGRATIONS } from '../../src/store/migrations.ts';
import { Store } from '../../src/store/store.ts';
import { atom, opml } from '../support/feeds.js';
import { nodeFolder, tempFolder } from '../support/folder.js';
import { html, startMock } from '../support/mock.js';
import { openNode, travel } from '../support/node.js';

const HEALTH = { failures: 0 };
const stored = (bytes) => ({ metadata: {}, files: new Map([['', bytes]]) });

function run(file, sql) {
  const database = new DatabaseSync(file);
  database.exec(sql);
  database.close();
}

async function filledStore() {
  const folder = tempFolder();
  const store = await Store.open(folder.root);
  await store.save('a', HEALTH, stored(randomBytes(100_000)));
  store.close();
  return { folder, file: folder.path('hinad.sqlite') };
}

test.each([
  ['is no database', (folder) => folder.write('hinad.sqlite', 'x'.repeat(5000)), /is damaged/],
  ['is empty', (folder) => folder.write('hinad.sqlite', ''), /is damaged/],
  [
    'is cut short',
    (folder, file) => folder.write('hinad.sqlite', readFileSync(file).subarray(0, 50_000)),
    /is damaged/,
  ],
  [
    'has garbled pages',
    (folder, file) => folder.write('hinad.sqlite', readFileSync(file).fill(0xff, 8192, 30_000)),
    /is damaged/,
  ],
  [
    'is from a later version',
    (_, file) => run(file, `PRAGMA user_version = ${MIGRATIONS.length + 1}`),
    /later version/,
  ],
])('a store that %s is refused and left untouched', async (_, damage, message) => {
  const { folder, file } = await filledStore();
  damage(folder, file);
  const before = readFileSync(file);
  await expect(Store.open(folder.root)).rejects.toThrow(message);
  expect(readFileSync(file).equals(before)).toBe(true);
});

test('a damaged key is refused, not replaced', () => {
  const folder = tempFolder({ 'signing-key.pem': 'garbage' });
  expect(() => loadKey(folder.root)).toThrow(/is damaged/);
  expect(folder.read('signing-key.pem')).toBe('garbage');
});

test('the key is private to its owner, and stays the same', () => {
  const folder = tempFolder();
  expect(loadKey(folder.root).equals(loadKey(folder.root))).toBe(true);
  expect(statSync(folder.path('signing-key.pem')).mode & 0o077).toBe(0);
});

test('a store does not grow as sources change and go', async () => {
  const { folder, file } = await filledStore();
  const size = statSync(file).size;
  const store = await Store.open(folder.root);
  for (let round = 0; round < 50; round++) {
    await store.save(`source ${round >> 2}`, HEALTH, stored(randomBytes(100_000)));
    await store.forget([(round >> 2) - 1].map((gone) => (gone < 0 ? 'a' : `source ${gone}`)));
  }
  store.close();
  expect(statSync(file).size).toBeLessThan(1.1 * size);
});

test('the record of read entries keeps those in the feed, and a bounded number of others', async () => {
  const store = Store.inMemory();
  onTestFinished(() => store.close());
  await store.saveHealth('a', HEALTH);
  const entryLog = store.entryLog('read');
  await entryLog.add(
    'a',
    Array.from({ length: 6000 }, (_, index) => String(index)),
  );
  await entryLog.prune('a', ['0']);
  const kept = await entryLog.of('a');
  expect([kept.size, kept.has('0'), kept.has('1'), (await store.entryLog('delivered').of('a')).size]).toEqual([
    5001,
    true,
    false,
    0,
  ]);
});

test('copies of robots.txt go when they are old, and the largest when there are too many', () => {
  const store = Store.inMemory();
  onTestFinished(() => store.close());
  const sizes = { small: 10, large: 20_000_000, larger: 21_000_000 };
  for (const [origin, size] of Object.entries(sizes))
    store.robots.set(origin, { fetchedAt: Date.now(), rules: 'x'.repeat(size) });
  const keptAfter = (time) => {
    travel(time);
    store.robots.prune();
    travel(-time);
    return Object.keys(sizes).filter((origin) => store.robots.get(origin));
  };
  expect([keptAfter(0), keptAfter(31 * 86_400_000)]).toEqual([['small', 'large'], []]);
});

test('a full disk is called that', () => {
  const database = new DatabaseSync(':memory:');
  database.exec('PRAGMA max_page_count = 2; CREATE TABLE t (x)');
  expect(() => database.exec('INSERT INTO t VALUES (zeroblob(100000))')).toThrow(
    expect.toSatisfy((error) => storeCause(error).code === 'enospc'),
  );
});

// Each sample was written by the code of its time, and must never be edited.
test.each(MIGRATIONS.map((_, index) => index + 1))('a store of format %i opens whole', async (format) => {
  const settings = {
    relay: { keepExpired: true },
    peers: ['tsuki.di'],
    pages: [{ url: 'http://page.example.jp/', check: 'page.html' }],
    feeds: ['hoshizora.atom'],
    notify: [
      { url: 'https://hooks.example.org/x' },
      { mail: 'a@example.org, b@example.org', smtp: 'smtp://localhost' },
    ],
  };
  const folder = nodeFolder(settings, { 'data/.keep': '' });
  run(folder.path('data/hinad.sqlite'), readFileSync(new URL(`samples/format-${format}.sql`, import.meta.url), 'utf8'));
  const node = await openNode(folder);
  await node.publish();
  const copies = readdirSync(folder.path('data')).filter((name) => name.includes('format'));
  expect(copies).toEqual(format < MIGRATIONS.length ? [`hinad.format-${format}.sqlite`] : []);
  for (const name of copies) {
    const copy = new DatabaseSync(folder.path('data', name));
    expect(copy.prepare('SELECT user_version, count(*) AS sources FROM pragma_user_version, sources').get()).toEqual({
      user_version: format,
      sources: format < 11 ? 3 : 4,
    });
    copy.close();
  }
  expect((await node.blocks()).map(({ Title }) => Title)).toEqual(
    expect.arrayContaining(['星空ノート', 'My page', '電子工作の部屋']),
  );
  expect(node.node.status().sources).toMatchObject([
    { state: 'ok', blocks: 5 },
    { state: 'ok', blocks: 1 },
    { state: 'ok', blocks: 1 },
  ]);
  expect(node.source().notes).toEqual(format < 8 ? [] : ['line 4: Expires is not a date: "soon"']);
  expect(node.titles(2)).toEqual([...(format < 10 ? [] : ['Clouds']), '冬の大三角', 'Counting the Geminids']);
  // An upgrade is no news, and what was waiting still waits.
  expect(await node.node.collectNews()).toBe(false);
  const waiting = node.node.store.notices.waiting(node.node.setup.settings.notify[0].id);
  const queued = [{ id: 1, kind: 'page', title: 'My page' }, ...(format < 9 ? [] : [{ previous: 'Visitor 3' }])];
  expect(waiting).toMatchObject(format < 7 ? [] : queued);
  const [queue, mail] = [node.node.store.notices, node.node.setup.settings.notify[1].id];
  const deferred = queue.addressQueues(mail).flatMap(({ id }) => queue.waiting(id));
  expect(deferred).toMatchObject(format < 10 ? [] : [{ title: 'Clouds' }]);
  // Its text opens too, and from format 9 so do its bytes and what is muted in it.
  const { source } = node.node.states.all[1];
  const lines = linesOf(node.node.store, source).lines.map(({ text }) => text);
  expect(lines.slice(0, 2)).toEqual(format < 5 ? [] : ['First words', 'More words']);
  if (format < 9) return;
  const { snapshot, files } = node.node.store.texts.kept(source.id);
  expect(unpackJson(snapshot).lines.at(-1)).toMatchObject({ text: 'Visitor 7', mark: { muted: 'numbers' } });
  expect([...unpackFiles(files).values()].map(({ body }) => `${body}`)).toEqual([expect.stringMatching(/Visitor 7$/)]);
});

test('an upgrade keeps only the last alarm of a source that still fails, and tells an entry that was not told yet', async () => {
  const settings = { peers: ['tsuki.di'], feeds: ['hoshizora.atom'], notify: [{ url: 'https://hooks.example.org/x' }] };
  const folder = nodeFolder(settings, { 'data/.keep': '' });
  const alarm = (source, title) =>
    `INSERT INTO notices (recipient, source, queued, notice) SELECT id, '${source}', 0, '{"kind":"failure","title":"${title}"}' FROM recipients;`;
  run(
    folder.path('data/hinad.sqlite'),
    `${readFileSync(new URL('samples/format-9.sql', import.meta.url), 'utf8')} DELETE FROM notices;
     ${alarm('peer:tsuki.di', 'old')} ${alarm('peer:tsuki.di', 'last')} ${alarm('feed:hoshizora.atom', 'mended')}
     UPDATE sources SET health = '{"failures":9}' WHERE id = 'peer:tsuki.di';
     UPDATE told SET record = '{"failure":{"since":0,"isTold":true}}' WHERE source = 'peer:tsuki.di';
     UPDATE told SET record = '{"feed":{"checkedAt":0}}' WHERE source = 'feed:hoshizora.atom';`,
  );
  const { node } = await openNode(folder);
  await node.collectNews();
  const waiting = node.store.notices.waiting(node.setup.settings.notify[0].id);
  expect(waiting.map(({ title }) => title)).toEqual(['last', 'Counting the Geminids', '冬の大三角']);
});

test('a stored live list opens with its pages', async () => {
  const folder = nodeFolder({ feeds: ['ring.opml'] }, { 'data/.keep': '' });
  run(folder.path('data/hinad.sqlite'), readFileSync(new URL('samples/format-11.sql', import.meta.url), 'utf8'));
  expect((await openNode(folder)).node.states.all[1].source).toMatchObject({
    kind: 'page',
    url: 'http://tsuki.example.jp/diary/',
    title: '月の日記',
    folder: '日記',
  });
});

test("a stored robots.txt, a feed's hints and its lease open", async () => {
  const folder = nodeFolder({ feeds: ['hoshizora.atom'] }, { 'data/.keep': '' });
  run(folder.path('data/hinad.sqlite'), readFileSync(new URL('samples/format-12.sql', import.meta.url), 'utf8'));
  travel(Date.UTC(2026, 11, 26) - Date.now());
  const { node } = await openNode(folder);
  expect(node.store.robots.get('http://page.example.jp').rules).toContain('/private/');
  expect(node.states.all[0].latest.content.hints).toMatchObject({ ttl: 7_200_000, hub: 'https://hub.example.org/' });
  expect(node.status().sources[0].codedNotes).toMatchObject([{ code: 'hub-subscribed' }]);
});

test('an upgrade has an unchanged feed read again, so that its hub is found', async () => {
  const site = await startMock({ '/': atom('<link rel="hub" href="/hub"/>') });
  const folder = nodeFolder({ feeds: [site.url()] });
  const node = await (await openNode(folder)).round();
  const asFormat11 = `UPDATE sources SET memo = json_remove(memo, '$.hints');
    DROP TABLE robots; DROP TABLE leases; PRAGMA user_version = 11`;
  await node.restart(() => run(folder.path('data/hinad.sqlite'), asFormat11));
  const hub = () => node.node.states.all[0].latest.content.hints?.hub;
  expect([hub(), (await node.round()) && hub()]).toEqual([undefined, site.url('/hub')]);
});

test('an upgrade has a live list read again, so that an unchanged one gives its pages', async () => {
  const site = await startMock({ '/': html('Words') });
  const folder = nodeFolder(
    { feeds: ['ring.opml'] },
    { 'ring.opml': opml(`<outline text="A" htmlUrl="${site.url()}"/>`) },
  );
  const node = await (await openNode(folder)).round();
  const asFormat10 = `UPDATE sources SET memo = json_set(memo, '$.subscriptions', json('[]'));
    DROP TABLE robots; DROP TABLE leases; PRAGMA user_version = 10`;
  await node.restart(() => run(folder.path('data/hinad.sqlite'), asFormat10));
  const kinds = () => node.node.status().sources.map(({ kind }) => kind);
  expect([kinds(), (await node.round()) && kinds()]).toEqual([['feed'], ['feed', 'page']]);
});

test('saves that share a transaction fail alone, and keep their order among other writes', async () => {
  const store = await Store.open(tempFolder().root);
  onTestFinished(() => store.close());
  const saves = [
    store.save('a', HEALTH, stored(Buffer.from('a'))),
    store.save('b', HEALTH, stored(Buffer.from('b')), undefined, { delta: 'no bytes' }),
    store.save('c', HEALTH, stored(Buffer.from('c'))),
    store.forget(['c']),
  ];
  const outcomes = (await Promise.allSettled(saves)).map(({ status }) => status);
  expect([outcomes, store.ids()]).toEqual([['fulfilled', 'rejected', 'fulfilled', 'fulfilled'], ['a']]);
});

test("a peer's deltas last until its own file is replaced, whatever becomes of the files that it points to", async () => {
  const store = await Store.open(tempFolder().root);
  onTestFinished(() => store.close());
  const save = (own, pointedTo, delta) => {
    const files = new Map(Object.entries({ '': own, 'http://other.example.jp/hina.di': pointedTo }));
    return store.save('peer', HEALTH, { metadata: {}, files: new Map() }, undefined, { files, delta });
  };
  const deltas = async () => (await store.load('peer')).stored.deltas.map(String);
  await save(Buffer.from('own'), Buffer.from('first'));
  await save(undefined, undefined, Buffer.from('delta'));
  await save(undefined, Buffer.from('second'));
  expect(await deltas()).toEqual(['delta']);
  await save(Buffer.from('own again'), undefined);
  expect(await deltas()).toEqual([]);
});

test('only its owner can open a data folder that the node made, since it holds private text', async () => {
  const folder = tempFolder();
  (await Store.open(folder.path('data'))).close();
  expect(statSync(folder.path('data')).mode & 0o777).toBe(0o700);
});
