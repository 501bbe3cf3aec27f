import { describe, expect, test } from 'vitest';
import { nextTryAfter } from '../../src/daemon/next-try.ts';
import { backoff } from '../../src/model/schedule.ts';
import { DAY, diText, HOUR, http, ORIGIN, page } from '../support/blocks.js';
import { opml, post, rss } from '../support/feeds.js';
import { nodeFolder } from '../support/folder.js';
import { hang, startMock } from '../support/mock.js';
import { startDaemon, travel } from '../support/node.js';

const URL_1 = 'http://page.example.jp/1';

test('what has arrived is published without waiting for a slow peer', async () => {
  const [slow, quick] = [await startMock({ '/': hang }), await startMock({ '/': diText(page(1)) })];
  const node = await startDaemon(nodeFolder({ network: { timeout: '1h' }, peers: [slow.url(), quick.url()] }));
  expect(await node.urls()).toEqual([URL_1]);
});

test('a first start serves no empty antenna before its peers have answered', async () => {
  const open = [];
  const mock = await startMock({ '/': (_, response) => void open.push(response) });
  const node = await startDaemon(nodeFolder({ peers: [mock.url()] }));
  expect((await node.get('hina.di')).status).toBe(503);
  open[0].end(diText(page(1)));
  await expect.poll(node.urls).toEqual([URL_1]);
});

test('a restart with no network serves the same antenna from its first request', async () => {
  const mock = await startMock({ '/': diText(page(1)) });
  const folder = nodeFolder({ peers: [mock.url()] });
  const first = await startDaemon(folder);
  const before = await first.bytes('hina.di');
  await first.stop();
  mock.routes['/'] = hang;
  expect(await (await startDaemon(folder)).bytes('hina.di')).toEqual(before);
});

test.each(['100ms', '* * * * * *'])('a source runs on its own schedule of %s', async (schedule) => {
  const mock = await startMock({ '*': diText() });
  const node = await startDaemon(nodeFolder({ peers: [{ url: mock.url('/often'), schedule }, mock.url('/seldom')] }));
  mock.routes['*'] = diText(page(1));
  await expect.poll(node.urls).toEqual([URL_1]);
  expect(mock.requests.filter(({ path }) => path === '/seldom')).toHaveLength(1);
});

test('work that is overdue runs late, and never twice at once', async () => {
  let [running, most] = [0, 0];
  const mock = await startMock({
    '/': async () => {
      most = Math.max(most, ++running);
      travel(5000);
      await new Promise(setImmediate);
      running--;
      return diText();
    },
  });
  await startDaemon(nodeFolder({ schedule: '* * * * * *', peers: [mock.url()] }));
  await expect.poll(() => mock.requests.length).toBeGreaterThan(5);
  expect(most).toBe(1);
});

test('a block leaves when it expires, with no fetch', async () => {
  const mock = await startMock({ '/': () => diText(page(1), page(2, { Expires: http(Date.now() + 3000) })) });
  const node = await startDaemon(nodeFolder({ peers: [mock.url()] }));
  await expect.poll(() => node.metric('hinad_dropped_blocks{reason="expired"}')).toBe(1);
  await expect.poll(node.urls).toEqual([URL_1]);
  expect(mock.requests).toHaveLength(1);
});

describe('back-off', () => {
  test('starts at about a second, doubles with jitter, and stops at its cap', () => {
    expect([1, 2, 3, 5000].map((failures) => backoff(failures, HOUR, 0.5))).toEqual([1000, 2000, 4000, HOUR]);
    expect([0, 1].map((random) => Math.round(backoff(1, HOUR, random)))).toEqual([800, 1200]);
  });

  test('yields to Retry-After, and a held peer is read at most once a second', () => {
    const attempt = { startedAt: 0, plan: { next: DAY, interval: DAY }, isPeer: true };
    expect(nextTryAfter(attempt, { result: 'failed', notBefore: HOUR }, 1, 0)).toBe(HOUR);
    expect(nextTryAfter(attempt, { result: 'changed', hold: 'offered' }, 0, 10)).toBe(1000);
    expect(nextTryAfter(attempt, { result: 'changed' }, 0, 10)).toBe(DAY);
  });

  test('brings a peer back long before its schedule would, and a success resets it', async () => {
    const mock = await startMock({ '/': { status: 500 } });
    const node = await startDaemon(nodeFolder({ peers: [mock.url()] }));
    mock.routes['/'] = diText(page(1));
    await expect.poll(node.urls).toEqual([URL_1]);
    expect((await node.status()).sources).toMatchObject([{ state: 'ok', failures: 0, error: null }]);
    expect(mock.requests.map(({ headers }) => headers.prefer).filter(Boolean)).toEqual([]);
  });
});

describe('edits', () => {
  test('an empty antenna says why, and a new trust rule works with no fetch', async () => {
    const mock = await startMock({ '/': diText(page(1)) });
    const folder = nodeFolder({ peers: [mock.url()] }, { 'trust/all.yaml': '' });
    const node = await startDaemon(folder);
    expect(node.logs.join('\n')).toContain(`hinad trust allow ${ORIGIN}`);
    folder.write('trust/new.yaml', { allow: [ORIGIN] });
    await expect.poll(node.urls).toEqual([URL_1]);
    expect(mock.requests).toHaveLength(1);
  });

  test.each([
    ['trust/all.yaml', 'allow: [', 'allow: ["*"]'],
    ['templates/a.txt.liquid', '{% if', 'mended'],
    ['hinad.yaml', 'nodes: 1', undefined],
  ])('a broken %s is logged, and the last good version stays', async (name, broken, mended) => {
    const folder = nodeFolder(
      { templates: 'templates', peers: ['a.di'] },
      { 'a.di': diText(page(1)), 'templates/a.txt.liquid': 'good' },
    );
    const node = await startDaemon(folder);
    const errors = async () => (await node.status()).errors;
    folder.write(name, broken);
    await expect.poll(errors).toHaveLength(1);
    expect(node.logs.join('\n')).toContain(`${name}:1:`);
    expect([await node.urls(), await node.text('a.txt')]).toEqual([[URL_1], 'good']);
    if (mended) folder.write(name, mended);
    else folder.configure();
    await expect.poll(errors).toEqual([]);
  });

  test('sources come and go, and the others are not fetched again', async () => {
    const mock = await startMock({ '*': ({ url }) => diText(page(url.slice(1))) });
    const folder = nodeFolder({ peers: [mock.url('/1'), mock.url('/2')] });
    const node = await startDaemon(folder);
    folder.configure({ peers: [mock.url('/1'), mock.url('/3')] });
    await expect.poll(node.urls).toEqual([URL_1, 'http://page.example.jp/3']);
    expect(mock.requests).toHaveLength(3);
  });

  test('the members of a live list are followed as they come', async () => {
    const mock = await startMock({ '/list': opml('<outline xmlUrl="/a"/>'), '/a': rss([post(1)]) });
    const node = await startDaemon(nodeFolder({ feeds: [mock.url('/list')] }));
    await expect.poll(() => node.text('planet.html')).toContain('Post 1');
  });
});

test('/metrics has fetches, drops, ages and rebuild times', async () => {
  const node = await startDaemon(
    nodeFolder({ peers: [{ url: 'a.di', name: 'a "b"\n' }] }, { 'a.di': diText(page(1), page(1), 'junk\r\n') }),
  );
  const text = await node.text('metrics');
  expect(text).toContain('hinad_fetches_total{kind="peer",result="changed"} 1');
  expect(text).toContain('hinad_dropped_blocks{reason="malformed"} 1');
  expect(text).toContain('hinad_source_age_seconds{kind="peer",source="a \\"b\\"\\n"} ');
  expect(text).toMatch(/hinad_rebuild_duration_seconds_count [1-9]/);
});

test('/metrics tells sources of one name apart', async () => {
  const feeds = ['a.xml', 'missing.xml'].map((url) => ({ url, name: 'Diary' }));
  const node = await startDaemon(nodeFolder({ feeds }, { 'a.xml': rss([post(1)]) }));
  await expect.poll(() => node.metric('hinad_source_failures{kind="feed",source="Diary",nth="2"}')).toBeGreaterThan(0);
  expect(await node.text('metrics')).toContain('hinad_source_failures{kind="feed",source="Diary"} 0');
});

test('the status shows no local path, whatever a message holds', async () => {
  const folder = nodeFolder({ peers: ['a.di'] }, { 'a.di': `${diText(page(1))}Virtual: nul%00.di\r\n\r\n` });
  const node = await startDaemon(folder);
  node.daemon.node.faults.set('test', `${folder.path('data/hinad.db')} is damaged`);
  const status = await node.status();
  expect([status.errors, status.sources[0].notes.length]).toEqual([['…/hinad.db is damaged'], 1]);
  expect(JSON.stringify(status)).not.toContain(folder.root);
});
