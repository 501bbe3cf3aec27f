import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { HOUR, MINUTE } from '../../src/base/units.ts';
import { atom, channel, item, post } from '../support/feeds.js';
import { nodeFolder } from '../support/folder.js';
import { redirect, startMock } from '../support/mock.js';
import { startDaemon, travel } from '../support/node.js';

const TOPIC = 'http://blog.example.org/feed';
const SETTINGS = { push: true, node: { url: 'http://localhost/antenna/' }, network: { allowPrivate: ['127.0.0.1'] } };
const links = (hub, prefix = '') =>
  `<${prefix}link rel="hub" href="${hub}"/><${prefix}link rel="self" href="${TOPIC}"/>`;
const feedWith = (hub, ...posts) =>
  channel(`<title>Blog</title>${links(hub, 'a:')}${posts.map(item).join('')}`, 'xmlns:a="http://www.w3.org/2005/Atom"');

async function startHub() {
  const forms = [];
  const hub = await startMock({
    '/old': redirect('/', 307),
    '/': async (request) => {
      forms.push(Object.fromEntries(new URLSearchParams(await text(request))));
      return { status: 202 };
    },
  });
  const next = async () => {
    await expect.poll(() => forms.length).toBeGreaterThan(0);
    return forms.shift();
  };
  return { ...hub, forms, next };
}

const pathOf = (form) => form['hub.callback'].replace(SETTINGS.node.url, '');

async function verify(node, form, changes) {
  const query = { ...form, 'hub.challenge': '<c4a1>', 'hub.lease_seconds': 3600, ...changes };
  const answer = await node.get(`${pathOf(form)}?${new URLSearchParams(query)}`);
  return answer.ok ? `${answer.headers.get('content-type')} ${await answer.text()}` : answer.status;
}
const CONFIRMED = 'text/plain; charset=utf-8 <c4a1>';

const deliver = async (node, form, body = '') => (await node.get(pathOf(form), { method: 'POST', body })).status;
const notesOf = ({ daemon }) => daemon.node.status().sources[0].notes.join();

async function subscribed() {
  const hub = await startHub();
  const site = await startMock({ '/': feedWith(hub.url(), post(1)) });
  const folder = nodeFolder({ ...SETTINGS, feeds: [site.url()] });
  const node = await startDaemon(folder);
  const form = await hub.next();
  expect(await verify(node, form)).toBe(CONFIRMED);
  return { hub, site, folder, node, form };
}

test("a hub's word only brings a check forward", async () => {
  const { hub, site, node, form } = await subscribed();
  expect([form['hub.mode'], form['hub.topic'], notesOf(node)]).toEqual([
    'subscribe',
    TOPIC,
    'its WebSub hub tells us of news at once',
  ]);
  site.routes['/'] = feedWith(hub.url(), post(2), post(1));
  expect(await deliver(node, form, feedWith(hub.url(), post(3, { html: 'x'.repeat(500_000) })))).toBe(202);
  await expect.poll(() => node.text('feed.json')).toContain('Post 2');
  expect(await node.text('feed.json')).not.toContain('Post 3');
});

test('only what we asked for is confirmed', async () => {
  const { node, form } = await subscribed();
  const unknown = { ...form, 'hub.callback': `websub/${'a'.repeat(32)}` };
  expect([
    await verify(node, form, { 'hub.topic': 'http://other.example.org/' }),
    await verify(node, form, { 'hub.mode': 'unsubscribe' }),
    await verify(node, unknown),
    await deliver(node, unknown),
  ]).toEqual([404, 404, 404, 410]);
  await verify(node, form, { 'hub.mode': 'denied', 'hub.reason': 'Full' });
  expect(notesOf(node)).toMatch(/only the schedule finds news: the hub denied it: "Full"/);
});

test('a lease outlives a restart, and is renewed before it ends', async () => {
  const { hub, folder, node, form } = await subscribed();
  await node.stop();
  const again = await startDaemon(folder);
  await again.daemon.refresh();
  expect([await deliver(again, form), hub.forms]).toEqual([202, []]);
  travel(46 * MINUTE);
  expect(await hub.next()).toEqual(form);
});

test.each([
  ['goes', () => ({ feeds: [] })],
  ['becomes private', (url) => ({ feeds: [{ url, private: true }] })],
  ['is on a node that turns push off', () => ({ push: false })],
])('the lease is ended when its feed %s', async (_, changes) => {
  const { hub, site, folder, node, form } = await subscribed();
  folder.configure(changes(site.url()));
  const ending = await hub.next();
  expect([ending['hub.mode'], ending['hub.callback']]).toEqual(['unsubscribe', form['hub.callback']]);
  expect([await verify(node, form), await verify(node, ending), await deliver(node, form)]).toEqual([
    404,
    CONFIRMED,
    410,
  ]);
  expect(node.daemon.node.store.leases.all()).toEqual([]);
});

test('so it is if the feed went while the node was stopped, and a hub that never confirms that is forgotten', async () => {
  const { hub, folder, node } = await subscribed();
  await node.stop();
  folder.configure({ feeds: [] });
  const { leases } = (await startDaemon(folder)).daemon.node.store;
  expect((await hub.next())['hub.mode']).toBe('unsubscribe');
  travel(HOUR);
  await expect.poll(() => leases.all()).toEqual([]);
});

test.each([
  ['Atom', (hub) => atom(links(hub))],
  [
    'JSON Feed',
    (url) =>
      JSON.stringify({
        version: 'https://jsonfeed.org/version/1.1',
        title: 'Blog',
        feed_url: TOPIC,
        hubs: [{ type: 'WebSub', url }],
        items: [],
      }),
  ],
  [
    'a Link header',
    (hub) => ({
      body: atom(links('http://127.0.0.1:1/')),
      headers: { link: `<${hub}>; REL="x hub", <${TOPIC}>; rel=self` },
    }),
  ],
])('a hub is found in %s, and followed through a redirect', async (_, feed) => {
  const hub = await startHub();
  const site = await startMock({ '/': feed(hub.url('/old')) });
  await startDaemon(nodeFolder({ ...SETTINGS, feeds: [site.url()] }));
  expect((await hub.next())['hub.topic']).toBe(TOPIC);
});

test('no hub hears of a private feed or one with a password, nor a public one of a private node', async () => {
  const hub = await startHub();
  const site = await startMock({ '/public': feedWith('http://hub.example.org/'), '*': feedWith(hub.url()) });
  const feeds = [
    { url: site.url('/1'), private: true },
    { url: site.url('/2'), auth: { user: 'me' } },
  ];
  // Through a proxy of our own, in case the public hub is asked after all.
  feeds.push({ url: site.url('/public'), proxy: site.url() });
  site.routes[site.url('/public')] = site.routes['/public'];
  const folder = nodeFolder({ ...SETTINGS, feeds });
  const { daemon } = await startDaemon(folder);
  await daemon.refresh();
  folder.configure({ feeds: [...feeds, site.url('/3')] });
  await hub.next();
  expect(daemon.node.store.leases.all().map(({ source }) => source)).toEqual([`feed:${site.url('/3')}`]);
});

test('the hub is under the address guard, and the status says when a subscription fails', async () => {
  const hub = await startHub();
  const site = await startMock({ '/': feedWith(hub.url()) });
  const folder = nodeFolder({ ...SETTINGS, network: {}, feeds: [site.url()] });
  const node = await startDaemon(folder);
  await expect.poll(() => notesOf(node)).toMatch(/only the schedule finds news: .*not public/);
  expect(hub.requests).toEqual([]);

  folder.configure({ network: SETTINGS.network });
  await hub.next();
  travel(2 * MINUTE);
  await expect.poll(() => notesOf(node)).toMatch(/has not called back/);
});
