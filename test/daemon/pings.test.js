import { expect, test } from 'vitest';
import { HOUR, MINUTE } from '../../src/base/units.ts';
import { diText, http, page } from '../support/blocks.js';
import { post, rss } from '../support/feeds.js';
import { nodeFolder } from '../support/folder.js';
import { html, startMock } from '../support/mock.js';
import { elapse, openNode, startDaemon } from '../support/node.js';
import { pageChecker, START, TEXT } from '../support/page-checks.js';

const call = (method, ...values) =>
  `<?xml version="1.0"?>\n<methodCall><methodName>weblogUpdates.${method}</methodName><params>${values.map((value) => `<param><value>${value}</value></param>`).join('')}</params></methodCall>`;

/** A node under `push` whose sources have all had their first check. */
async function pingable(settings) {
  const folder = nodeFolder({ push: true, ...settings });
  const node = await startDaemon(folder);
  const { states } = node.daemon.node;
  await expect.poll(() => states.active.every(({ health }) => health.lastTry)).toBe(true);
  await expect.poll(() => node.daemon.node.site.isReady).toBe(true);
  const ping = (url) => node.get(`ping?url=${encodeURIComponent(url)}`);
  return { ...node, folder, ping, send: (body) => node.get('ping', { method: 'POST', body }) };
}

test.each([
  ['GET', (node, url) => node.ping(url)],
  ['another spelling', (node, url) => node.ping(`${url.replace('http:', 'HTTPS:')}index.html#top`)],
  ['a form', (node, url) => node.send(new URLSearchParams({ name: '<Garden>', url }))],
  ['weblogUpdates.ping', (node, url) => node.send(call('ping', '<string>Garden</string>', url))],
  [
    'extendedPing',
    (node, url) =>
      node.send(
        call(
          'extendedPing',
          '<base64>5bqt</base64>',
          'http://a.example/',
          '',
          `\n<string><![CDATA[${url}]]></string>\n`,
        ),
      ),
  ],
  ['a call in UTF-16', (node, url) => node.send(Buffer.from(`\ufeff${call('ping', '庭', url)}`, 'utf16le'))],
])('a ping by %s brings a check forward', async (_, ping) => {
  const site = await startMock({ '/': html('<p>Beans') });
  const node = await pingable({ pages: [{ url: site.url(), excerpt: true }] });
  const [{ nextTry }] = (await node.status()).sources;
  site.routes['/'] = html('<p>Marrows<p>Beans');
  expect(await (await ping(node, site.url())).text()).toMatch(/^Thanks|flerror.*<boolean>0/);
  await expect.poll(() => node.text('hina.di')).toContain('Marrows');
  expect((await node.status()).sources[0].nextTry).toBe(nextTry);
});

test("a feed is pinged by its site's address or its own, and once for both", async () => {
  const site = await startMock({
    '/': html('<link rel="alternate" type="application/rss+xml" href="/feed">'),
    '/feed': rss([post(1)]),
  });
  const node = await pingable({ feeds: [site.url()] });
  site.routes['/feed'] = rss([post(2), post(1)]);
  await node.send(call('extendedPing', 'Blog', 'https://www.blog.example.org', site.url('/feed')));
  await expect.poll(() => node.text('feed.json')).toContain('Post 2');
  expect(site.requests.map(({ path }) => path)).toEqual(['/', '/feed', '/feed']);
});

test('a flood of pings costs one check a minute, and the last of them is kept for its end', async () => {
  const [site, other] = [await startMock({ '/': rss([post(1)]) }), await startMock({ '/': 'Words' })];
  const node = await pingable({ feeds: [site.url()], pages: [other.url()] });
  await node.ping(site.url());
  await expect.poll(() => site.requests.length).toBe(2);
  site.routes['/'] = rss([post(2), post(1)]);
  for (let count = 0; count < 20; count++) await node.ping(site.url());
  await node.ping(other.url());
  await expect.poll(() => other.requests.length).toBe(2);
  expect(site.requests).toHaveLength(2);
  elapse(MINUTE);
  await expect.poll(() => node.text('feed.json')).toContain('Post 2');
  expect(site.requests).toHaveLength(3);
});

test('a ping starts nothing that a stranger may not start, and its answer is the same for any address', async () => {
  const site = await startMock({
    '/robots.txt': 'User-agent: *\nDisallow: /forbidden',
    '/busy': { status: 503, headers: { 'retry-after': '3600' } },
    '/peer': diText(),
    '*': 'Words',
  });
  const count = "require('fs').appendFileSync('runs', '.') ?? 'Words'";
  const keys = {
    '/paused': { paused: true },
    '/login': { auth: { user: 'me' } },
    '/cookie': { headers: { Cookie: 'a=b' } },
    '/command': { command: [process.execPath, '-p', count] },
    '/remote': { method: 'remote' },
    '/forbidden': {},
    '/busy': {},
    '/private': { private: true },
  };
  const pages = Object.entries(keys).map(([path, more]) => ({ url: site.url(path), ...more }));
  const node = await pingable({ pages, peers: [site.url('/peer')], network: { robots: true } });
  site.requests.length = 0;
  const answers = new Set();
  for (const url of [site.url('/stranger'), 'file:///etc/hosts', site.url('/peer'), ...pages.map(({ url }) => url)]) {
    const answer = await node.ping(url);
    answers.add(
      JSON.stringify([answer.status, [...answer.headers].filter(([name]) => name !== 'date'), await answer.text()]),
    );
  }
  await expect.poll(() => site.requests.length).toBe(1);
  await node.stop();
  expect([answers.size, site.requests.map(({ path }) => path), node.folder.read('runs')]).toEqual([
    1,
    ['/private'],
    '.',
  ]);
});

test('what is no ping is refused with the reason, and without push there is no such route', async () => {
  const node = await pingable({});
  const answerTo = async (body) => {
    const answer = await node.send(body);
    return `${answer.status} ${await answer.text()}`;
  };
  expect(await answerTo('')).toMatch(/^400 .*ping\?url=/);
  expect(await answerTo('x'.repeat(17_000))).toMatch(/^413 .*16 KiB/);
  expect(await answerTo(call('other', 'a', 'b'))).toMatch(/^200 .*<fault>.*-32601/s);
  expect(await answerTo(call('ping', 'a'))).toMatch(/^200 .*<fault>.*-32602/s);
  expect(await answerTo('<html>')).toMatch(/^200 .*<fault>.*-32700/s);
  const chunked = await node.get('ping', {
    method: 'POST',
    duplex: 'half',
    body: new Blob(['x'.repeat(17_000)]).stream(),
  });
  expect(chunked.status).toBe(413);

  node.folder.configure({ push: false });
  await node.daemon.reload();
  await expect
    .poll(async () => [(await node.ping('http://a.example/')).status, (await node.send('url=a')).status])
    .toEqual([404, 405]);
});

test("a ping is checked while a peer's block is fresh, and takes the page over only with news", async () => {
  const site = await startMock({ '/': html('<p>Beans') });
  const fromPeer = (modified, excerpt) =>
    diText(
      page(1, {
        URL: site.url(),
        'Last-Modified': http(modified),
        'Last-Modified-Detected': http(Date.now()),
        'X-Hinad-Excerpt': excerpt,
      }),
    );
  const peer = await startMock({ '/': fromPeer(Date.now() - HOUR, 'Beans') });
  const node = await pingable({ peers: [peer.url()] });
  await expect.poll(node.urls).toHaveLength(1);
  node.folder.configure({ pages: [{ url: site.url(), excerpt: true }] });
  const state = () => node.daemon.node.states.all[1];
  await expect.poll(() => state()?.isSpared).toBe(true);
  const pingFor = async (body) => {
    const { lastTry } = state().health;
    site.routes['/'] = html(body);
    elapse(MINUTE);
    await node.ping(site.url());
    await expect.poll(() => state().health.lastTry).not.toBe(lastTry);
    return state().latest.content.excerpt;
  };
  expect([site.requests.length, await pingFor('<p>Beans'), site.requests.length]).toEqual([0, undefined, 1]);
  expect(state().health.notes.at(-1).code).toBe('ping-first-reading');

  peer.routes['/'] = fromPeer(Date.now() - MINUTE, 'Leeks');
  await node.daemon.refresh(peer.url());
  expect(await pingFor('<p>Leeks<p>Beans')).toBeUndefined();
  expect(state().health.notes.at(-1).code).toBe('ping-found-nothing');
  expect(await pingFor('<p>Marrows<p>Leeks<p>Beans')).toBe('Marrows');
  await expect.poll(() => node.text('hina.di')).toContain('Marrows');
});

test("a change that a ping found under a peer's date keeps that date when the page comes back to us", async () => {
  const [site, peer] = [await startMock({ '/': html('<p>Beans') }), await startMock({ '/': diText() })];
  const opened = await (
    await openNode(nodeFolder({ schedule: '30m', peers: [peer.url()], pages: [site.url()] }))
  ).round();
  const now = http(Date.now());
  const fields = { URL: site.url(), 'Last-Modified': now, 'Last-Modified-Detected': now, 'X-Hinad-Excerpt': 'Leeks' };
  [site.routes['/'], peer.routes['/']] = [html('<p>Leeks<p>Beans'), diText(page(1, fields))];
  await opened.round(MINUTE);
  await opened.node.check(opened.node.states.all[1], { isPinged: true });
  peer.routes['/'] = diText();
  await opened.round(HOUR);
  expect(await opened.blocks()).toMatchObject([{ 'Last-Modified': now, Method: 'GET/200' }]);
});

test.each([
  ['a price', (n) => `Price: ${100 + n} yen`],
  ['a headline', (n) => `Today: ${['rain', 'snow', 'wind', 'sun', 'fog', 'hail', 'frost', 'mist'][n]}`],
])('pinged checks do not mute %s that scheduled ones would', (_, line) => {
  const newsIn = (isPinged) => {
    const check = pageChecker();
    const reports = [0, 1, 2, 3, 4, 5, 6, 7].map((n) =>
      check(() => `${TEXT}<h2>${line(n)}</h2>`, { now: START + n * HOUR, isPinged }),
    );
    return reports.filter(({ news }) => news).length;
  };
  expect([newsIn(true), newsIn(false) < 7]).toEqual([7, true]);
});
