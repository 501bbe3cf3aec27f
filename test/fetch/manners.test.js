import { expect, test } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../src/base/units.ts';
import { Fetcher, freshnessOf } from '../../src/fetch/fetcher.ts';
import { isDue, runRound } from '../../src/node/round.ts';
import { diText, page } from '../support/blocks.js';
import { channel, post, rss } from '../support/feeds.js';
import { at } from '../support/fetch.js';
import { nodeFolder, tempFolder } from '../support/folder.js';
import { html, redirect, startMock } from '../support/mock.js';
import { openNode, startDaemon, travel } from '../support/node.js';
import { hinadIn } from '../support/process.js';

const POLITE = { network: { robots: true } };
const FORBIDS = 'User-agent: *\nDisallow: /no/\n';
const asked = ({ requests }) => requests.splice(0).map(({ path }) => path);
const errorsOf = ({ node }) => node.status().sources.map(({ codedError }) => codedError?.code);

test('a forbidden page is not fetched, unless it is private or excused, and feeds and peers are exempt', async () => {
  const site = await startMock({
    '/robots.txt': FORBIDS,
    '/no/feed': rss([post(1)]),
    '/no/di': diText(page(1)),
    '*': html('Words'),
  });
  const pages = [
    site.url('/yes'),
    site.url('/no/1'),
    { url: site.url('/no/2'), private: true },
    { url: site.url('/no/3'), robots: false },
  ];
  const folder = nodeFolder({ ...POLITE, pages, feeds: [site.url('/no/feed')], peers: [site.url('/no/di')] });
  const node = await (await openNode(folder)).round();
  expect(asked(site).sort()).toEqual(['/no/2', '/no/3', '/no/di', '/no/feed', '/robots.txt', '/yes']);
  expect(node.source(2).error).toMatch(/^robots\.txt of 127.* forbids it.*private=true.*robots=false/);

  site.routes['/robots.txt'] = { status: 404 };
  await (await node.restart()).round(23 * HOUR);
  expect(asked(site)).not.toContain('/robots.txt');
  await node.round(HOUR);
  expect([asked(site).filter((path) => path === '/robots.txt').length, node.source(2).state]).toEqual([1, 'ok']);
});

test('without the setting robots.txt is not read, and init turns it and push on', async () => {
  const site = await startMock({ '/robots.txt': FORBIDS, '*': html('Words') });
  const { node } = await (await openNode(nodeFolder({ pages: [site.url('/no/1')] }))).round();
  expect([asked(site), node.setup.settings.push]).toEqual([['/no/1'], false]);

  const folder = tempFolder({ 'list.txt': site.url() });
  await hinadIn(folder, 'init');
  await hinadIn(folder, 'import', 'list.txt', '--config', 'new/hinad.yaml');
  for (const file of ['hinad.yaml', 'new/hinad.yaml'])
    expect(folder.read(file)).toMatch(/^push: true$.*^ {2}robots: true$/ms);
});

test('robots.txt holds for a redirect, a frame and a command, and gets no password', async () => {
  const site = await startMock({
    '/robots.txt': FORBIDS,
    '/moved': redirect('/no/1'),
    '/frames': html('Words<iframe src="/no/2"></iframe>'),
  });
  const command = { url: site.url('/no/3'), command: [process.execPath, '-p', '1'] };
  const pages = [{ url: site.url('/moved'), auth: { user: 'me' } }, site.url('/frames'), command];
  const node = await (await openNode(nodeFolder({ ...POLITE, pages }))).round();
  expect(site.requests.find(({ path }) => path === '/robots.txt').headers.authorization).toBeUndefined();
  expect(asked(site).sort()).toEqual(['/frames', '/moved', '/robots.txt']);
  expect(errorsOf(node)).toEqual(['robots-forbid-redirect', undefined, 'robots-forbid']);
  expect(node.source(1).notes.join()).toMatch(/no\/2" failed: robots\.txt/);
});

test.each([
  ['is not there', { status: 404 }, undefined],
  ['needs a login', { status: 401 }, undefined],
  ['redirects for ever', redirect('/robots.txt'), undefined],
  ['redirects to its rules', redirect('/rules'), 'robots-forbid'],
  ['fails', { status: 500 }, 'robots-unreadable'],
  ['is asked too often', { status: 429 }, 'robots-unreadable'],
])('a robots.txt that %s', async (_, answer, code) => {
  const site = await startMock({ '/robots.txt': answer, '/rules': FORBIDS, '*': html('Words') });
  const node = await (
    await openNode(nodeFolder({ ...POLITE, pages: [1, 2, 3].map((n) => site.url(`/no/${n}`)) }))
  ).round();
  expect(errorsOf(node)).toEqual([code, code, code]);
  if (code) expect(asked(site).filter((path) => path !== '/rules')).toEqual(['/robots.txt']);
});

test('the last copy holds while a site fails to send its robots.txt', async () => {
  const site = await startMock({ '/robots.txt': FORBIDS, '*': html('Words') });
  const node = await (await openNode(nodeFolder({ ...POLITE, pages: [site.url('/yes'), site.url('/no/1')] }))).round();
  site.routes['/robots.txt'] = { status: 503 };
  expect(errorsOf(await node.round(2 * DAY))).toEqual([undefined, 'robots-forbid']);
});

test('add says that a page is forbidden without fetching it, and still finds a feed by its name', async () => {
  const site = await startMock({ '/robots.txt': FORBIDS, '/no/feed.xml': rss([post(1)]), '*': html('Words') });
  const folder = nodeFolder(POLITE);
  const { stderr } = await hinadIn(folder, 'add', site.url('/no/1'), site.url('/no/feed.xml'));
  expect(stderr).toMatch(/no\/1 to the pages.*feed\.xml to the feeds.*no\/1 fails: robots\.txt/s);
  expect(asked(site)).not.toContain('/no/1');
});

test('add looks at a page with no feed only once, and keeps to Crawl-delay before it tries it', async () => {
  const site = await timedSite('User-agent: *\nCrawl-delay: 0.3\n', '<html><title>Diary</title><p>Words');
  await hinadIn(nodeFolder(POLITE), 'add', site.url('/diary'));
  expect([site.times.length, site.leastGap() >= 300]).toEqual([2, true]);
});

/** A site that notes when each request but that for robots.txt came. */
async function timedSite(robots, body = 'Words') {
  const times = [];
  const site = await startMock({ '/robots.txt': robots, '*': () => times.push(performance.now()) && html(body) });
  return { ...site, times, leastGap: () => Math.min(...times.slice(1).map((time, index) => time - times[index])) };
}

test('Crawl-delay spaces the requests', async () => {
  const site = await timedSite('User-agent: hinad\nCrawl-delay: 0.3\n');
  await (await openNode(nodeFolder({ ...POLITE, pages: [1, 2, 3, 4].map((n) => site.url(`/${n}`)) }))).round();
  expect([site.times.length, site.leastGap() >= 300]).toEqual([4, true]);
});

test('requests to a public host start a second apart', async () => {
  const proxy = await timedSite();
  const network = nodeFolder({ network: { robots: true, proxy: proxy.url() } });
  const fetcher = new Fetcher((await openNode(network)).node.setup.settings.network);
  await Promise.all(['http://a.example.jp/1', 'http://a.example.jp:8080/2'].map((url) => fetcher.read(at(url))));
  expect([proxy.times.length, proxy.leastGap() >= 1000]).toEqual([2, true]);
});

test('hosts that keep us waiting take no turns from the others, and do not hold up a stop', async () => {
  const slow = await Promise.all(Array.from({ length: 40 }, () => timedSite('User-agent: *\nCrawl-delay: 60\n')));
  const pages = slow.flatMap((site) => [1, 2, 3].map((n) => site.url(`/${n}`)));
  const [folder, quick] = [nodeFolder({ ...POLITE, pages }), await timedSite('')];
  const node = await startDaemon(folder);
  await expect.poll(() => slow.every(({ times }) => times.length === 1)).toBe(true);
  folder.configure({ pages: [...pages, quick.url()] });
  await expect.poll(node.urls).toContain(quick.url());
  await node.stop();
  expect(slow.flatMap(({ times }) => times)).toHaveLength(40);
});

test.each([
  [{ 'cache-control': 'public, Max-Age=600' }, 600],
  [{ 'cache-control': 'max-age="600"', age: '200' }, 400],
  [{ 'cache-control': 'max-age=600', age: '900' }, 0],
  [{ 'cache-control': 's-maxage=600' }, 0],
  [{ 'cache-control': 'no-cache, max-age=600' }, 0],
  [{ 'cache-control': 'no-cache="set-cookie", max-age=600' }, 600],
])('%o is fresh for %i seconds', (headers, seconds) => {
  expect(freshnessOf(headers)).toBe(seconds * 1000);
});

const lasting = (seconds, body) => ({ body, headers: { 'cache-control': `max-age=${seconds}` } });
const hoursToNext = ({ lastTry, nextTry }) => Math.round((Date.parse(nextTry) - Date.parse(lastTry)) / HOUR);

test('under auto, max-age and ttl put off the next check for up to six hours, but not a check by hand', async () => {
  const site = await startMock({
    '/page': lasting(3 * 3600, 'Words'),
    '/year': lasting(365 * 86400, 'Words'),
    '/feed': channel('<title>Blog</title><link>http://blog.example.org/</link><ttl>120</ttl>'),
  });
  const pages = [site.url('/page'), site.url('/year'), { url: site.url('/page#fixed'), schedule: '1h' }];
  const folder = nodeFolder({ schedule: 'auto', pages, feeds: [site.url('/feed')] });
  const node = await startDaemon(folder);
  const waits = async ({ status }) => (await status()).sources?.map(hoursToNext);
  await expect.poll(() => waits(node)).toEqual([3, 6, 1, 2]);
  const { Expires } = (await node.blocks()).find(({ URL }) => URL === site.url('/year'));
  expect(Date.parse(Expires) - Date.now()).toBeGreaterThan(11 * HOUR);
  asked(site);
  await node.daemon.refresh();
  expect([asked(site).length, await waits(node)]).toEqual([4, [3, 6, 1, 2]]);

  await node.stop();
  const again = await startDaemon(folder);
  await expect.poll(() => asked(site)).toEqual(['/page']);
  expect(await waits(again)).toEqual([3, 6, 1, 2]);
  expect(site.requests).toEqual([]);
});

test('a round of due sources goes by each schedule, by max-age and by back-off', async () => {
  const site = await startMock({ '/auto': lasting(3 * 3600, 'Words'), '/dead': { status: 500 }, '*': 'Words' });
  const schedules = { '/half': '30m', '/day': '1d', '/auto': 'auto', '/dead': '1d', '/cron': '0 0 1 1 *' };
  const pages = Object.entries(schedules).map(([path, schedule]) => ({ url: site.url(path), schedule }));
  travel(Date.UTC(2030, 5, 1) - Date.now());
  const opened = await openNode(nodeFolder({ pages }));
  const dueAfter = async (time) => {
    await opened.restart();
    travel(time);
    await runRound(opened.node, undefined, (state) => isDue(state, 'UTC'));
    return asked(site).sort();
  };
  expect(await dueAfter(0)).toHaveLength(5);
  expect(await dueAfter(29 * MINUTE)).toEqual(['/dead', '/half']);
  expect(await dueAfter(10 * MINUTE)).toEqual(['/dead']);
  expect(await dueAfter(150 * MINUTE)).toEqual(['/auto', '/dead', '/half']);
  expect(await dueAfter(220 * DAY)).toHaveLength(5);
});

test('after a sync, the status says until when an answer is fresh', async () => {
  const site = await startMock({ '/a': lasting(5 * 3600, 'Words'), '/b': 'Words' });
  const folder = nodeFolder({ schedule: 'auto', pages: [site.url('/a'), site.url('/b')] });
  await hinadIn(folder, 'sync');
  const [fresh, other] = JSON.parse((await hinadIn(folder, 'status', '--json')).stdout).sources;
  expect([hoursToNext(fresh), other.nextTry]).toEqual([5, null]);
});

test('sync --due says what it left, and publishes it all the same', async () => {
  const site = await startMock({ '*': 'Words' });
  const folder = nodeFolder({ output: 'out', pages: [site.url('/a')] });
  await hinadIn(folder, 'sync');
  folder.configure({ pages: [site.url('/a'), site.url('/b')] });
  expect((await hinadIn(folder, 'sync', '--due')).stderr).toMatch(
    /Checked 1 of 2 sources; the rest are not due.*has 2 pages/s,
  );
  expect([asked(site), folder.read('out/hina.di').match(/^URL/gm).length]).toEqual([['/a', '/b'], 2]);
});
