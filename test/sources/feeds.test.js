import { describe, expect, test } from 'vitest';
import { expandFeedScheme } from '../../src/model/access.ts';
import { DAY, HOUR, http } from '../support/blocks.js';
import { opml, post, rss } from '../support/feeds.js';
import { NODE_URL, nodeFolder } from '../support/folder.js';
import { html, redirect, startMock } from '../support/mock.js';
import { openNode } from '../support/node.js';

async function subscribed(first, feed = {}, routes = {}) {
  const mock = await startMock({ '/feed': Array.isArray(first) ? rss(first) : first, ...routes });
  const folder = nodeFolder({ feeds: [{ url: mock.url('/feed'), ...feed }] });
  const node = await (await openNode(folder)).round();
  const show = async (items, after = HOUR) => {
    mock.routes['/feed'] = rss(items);
    return (await node.round(after)).entries();
  };
  return { mock, folder, node, show };
}

test('a feed yields our own block for its site, dated by its newest entry', async () => {
  const { mock, node } = await subscribed([post(1), post(3), post(2)]);
  expect(await node.blocks()).toMatchObject([
    {
      URL: 'http://blog.example.org/',
      Virtual: mock.url('/feed'),
      Title: 'Blog',
      'Last-Modified': http(post(3).date),
      'Authorized-url': NODE_URL,
      Method: 'GET/200',
    },
  ]);
});

describe('identity', () => {
  test.each([
    ['an id', {}],
    ['only a link', { id: undefined }],
  ])('an edited entry with %s is updated in place', async (_, more) => {
    const { node, show } = await subscribed([post(1, more)]);
    const [{ key, globalId, firstSeen }] = node.entries();
    await node.restart();
    expect(await show([post(1, { ...more, title: 'Edited', html: 'New' })])).toMatchObject([
      { key, globalId, firstSeen, title: 'Edited', content: 'New' },
    ]);
  });

  test.each([
    ['share a GUID', () => ({ id: 'same' })],
    ['share a link', () => ({ id: undefined, link: 'http://blog.example.org/' })],
    [
      'differ in their fragment',
      (day) => ({ id: undefined, title: 'Same', date: undefined, link: `http://blog.example.org/#p0${day}` }),
    ],
  ])('items that %s stay apart, and keep their identity', async (_, more) => {
    const { node, show } = await subscribed([2, 1].map((day) => post(day, more(day))));
    const before = node.entries().map(({ globalId }) => globalId);
    const after = (await show([3, 2, 1].map((day) => post(day, more(day))))).map(({ globalId }) => globalId);
    expect(new Set(after).size).toBe(3);
    expect(after.slice(1)).toEqual(before);
  });
});

describe('dates', () => {
  test.each([undefined, Date.UTC(2099, 0)])('an entry dated %s is stamped once, at first sight', async (date) => {
    const { show } = await subscribed([post(1)]);
    const [entry] = await show([post(2, { date }), post(1)]);
    expect(Math.abs(entry.date - entry.firstSeen)).toBeLessThan(1000);
    expect((await show([post(2, { date, html: 'Edited' }), post(1)]))[0].date).toBe(entry.date);
  });

  test('a new feed of undated entries is backlog, and does not flood the planet', async () => {
    const mock = await startMock({
      '/old': rss(
        Array.from({ length: 80 }, (_, day) => post(day, { date: undefined, title: `Old ${day}` })),
        { link: 'http://old.example.org/' },
      ),
      '/live': rss([post(100, { title: 'Live' })]),
    });
    const node = await (await openNode(nodeFolder({ feeds: [mock.url('/old'), mock.url('/live')] }))).round();
    expect((await node.text('planet.html')).match(/>(Live|Old \d+)</g)).toEqual([
      '>Live<',
      '>Old 0<',
      '>Old 1<',
      '>Old 2<',
      '>Old 3<',
      '>Old 4<',
    ]);
    expect((await node.blocks())[1]).not.toHaveProperty('Last-Modified');
  });
});

describe('retention', () => {
  test('an entry is kept for keepFor after it leaves, so one empty reply clears nothing', async () => {
    const { show } = await subscribed([post(1), post(2)]);
    expect(await show([])).toHaveLength(2);
    expect(await show([post(2)], 29 * DAY)).toHaveLength(2);
    expect(await show([post(2)], 2 * DAY)).toMatchObject([{ title: 'Post 2' }]);
  });

  test('an entry that returns after that is not new', async () => {
    const { show } = await subscribed([post(1)]);
    const [{ date, key }] = await show([post(2, { date: undefined })]);
    await show([post(1)]);
    await show([post(1)], 40 * DAY);
    expect((await show([post(2, { date: undefined }), post(1)]))[0]).toMatchObject({ date, key });
  });
});

describe('settings of one feed', () => {
  const posts = [post(1, { html: 'cats' }), post(2, { html: 'cats and ads' }), post(3), post(4)];

  test.each([
    [{ limit: 2 }, ['Post 4', 'Post 3']],
    [{ include: 'CATS' }, ['Post 2', 'Post 1']],
    [{ include: ['cats', 'Post 4'], exclude: 'ads' }, ['Post 4', 'Post 1']],
  ])('%j', async (feed, titles) => {
    expect((await subscribed(posts, feed)).node.titles()).toEqual(titles);
  });

  test('maxAge hides an entry as it grows old', async () => {
    const { node } = await subscribed([post(1, { date: Date.now() - DAY }), post(2)], { maxAge: '2d' });
    expect((await node.json('feed.json')).items).toMatchObject([{ title: 'Post 1' }]);
    expect(node.node.edition.followed[0].feed.entries[0].date + 2 * DAY).toBeLessThan(node.node.edition.nextChange + 1);
    await (await node.round(2 * DAY)).publish();
    expect((await node.json('feed.json')).items).toEqual([]);
  });
});

describe('a parked member', () => {
  test('that is denied is hidden, and comes back whole', async () => {
    const { mock, folder, node } = await subscribed([post(1)]);
    folder.write('trust/deny.yaml', { deny: [{ pages: [mock.url('/*')] }] });
    expect(await (await node.restart()).text('planet.html')).not.toContain('Post 1');
    folder.write('trust/deny.yaml', {});
    expect((await node.restart()).titles()).toEqual(['Post 1']);
  });

  test.each([['http://blog.example.org/*'], [{ pages: ['http://blog.example.org/*'] }]])(
    'whose site is denied by %j is not published',
    async (rule) => {
      const { folder, node } = await subscribed([post(1)]);
      folder.write('trust/deny.yaml', { deny: [rule] });
      await node.restart();
      expect([await node.blocks(), (await node.json('feed.json')).items]).toEqual([[], []]);
    },
  );
});

describe('finding the feed', () => {
  const site = (href) =>
    html(
      `<link rel="alternate" type="application/rss+xml" title="Comments" href="/c"><link rel="alternate" type="application/rss+xml" href="${href}">`,
    );

  test("a site's address is enough, also after its feed has moved", async () => {
    const { mock, node } = await subscribed(site('one.xml'), {}, { '/one.xml': rss([post(1)]) });
    expect(await node.text('sources.opml')).toContain(`xmlUrl="${mock.url('/one.xml')}"`);
    Object.assign(mock.routes, {
      '/feed': site('two.xml'),
      '/one.xml': { status: 404 },
      '/two.xml': rss([post(2), post(1)]),
    });
    expect((await node.round()).titles()).toEqual(['Post 2', 'Post 1']);
  });

  test('a feed that a page announces passes the address guard', async () => {
    const inner = await startMock({ '/': rss([post(1)]) });
    expect((await subscribed(site(inner.url()))).node.source().error).toMatch(/not public/);
    expect(inner.requests).toEqual([]);
  });

  test('a temporary redirect is never kept', async () => {
    const { mock, node } = await subscribed(
      redirect('/monday'),
      {},
      { '/monday': rss([post(1)]), '/tuesday': rss([post(2)]) },
    );
    mock.routes['/feed'] = redirect('/tuesday');
    expect((await node.round()).titles()).toEqual(['Post 2', 'Post 1']);
  });

  test('youtube_user:// names a channel page, and twitter:// fails alone with the reason', async () => {
    expect(expandFeedScheme('youtube_user://@someone')).toBe('https://www.youtube.com/@someone');
    const node = await (
      await openNode(nodeFolder({ feeds: ['twitter://@someone', 'a.xml'] }, { 'a.xml': rss([post(1)]) }))
    ).round();
    expect([node.source(0).error, node.titles(1)]).toEqual([expect.stringMatching(/no longer open/), ['Post 1']]);
  });
});

test('an entry that cannot be cleaned keeps its title, and its feed', async () => {
  const { node } = await subscribed([post(2, { html: '<div>'.repeat(2000) }), post(1)]);
  expect(node.entries()).toMatchObject([{ title: 'Post 2', content: '' }, { content: '<p>Text 1</p>' }]);
});

describe('a Dinolog', () => {
  const dinolog = (day, links) =>
    `title = Dino\nauthor = Rex\n${links}\n[[2026-03-${String(day).padStart(2, '0')}T00:00:00Z]]\nDay ${day}\n--0--\n`;

  test('is read through its pages, each once', async () => {
    const { mock, node } = await subscribed(
      dinolog(2, '>>>older'),
      {},
      { '/older': dinolog(1, 'origin = feed\n<<<feed\n>>>older') },
    );
    expect([node.titles(), mock.requests.length]).toEqual([['Day 2', 'Day 1'], 2]);
  });

  test('stops at 20 pages', async () => {
    const { mock, node } = await subscribed(
      dinolog(1, '>>>2'),
      {},
      { '*': ({ url }) => dinolog(url.slice(1), `>>>${Number(url.slice(1)) + 1}`) },
    );
    expect([mock.requests.length, node.source().notes]).toEqual([20, [expect.stringMatching(/limit of 20 pages/)]]);
  });
});

test('a lektor-dir is a source, read entries and all', async () => {
  const entry = (place, id) => ({
    [`box/${place}/id`]: `http://blog.example.org/${id}\n`,
    [`box/${place}/title`]: `Post ${id}\n`,
    [`box/${place}/content`]: '<b>',
    [`box/${place}/pubdate`]: `2026-03-0${id}T00:00:00Z`,
  });
  const files = {
    'box/src/f/id': 'http://blog.example.org/',
    'box/src/f/name': 'Blog',
    ...entry('new/f/2.P1.h', 2),
    ...entry('cur/f/1.P1.h;r', 1),
    ...entry('tmp/f/3.P1.h', 3),
  };
  const node = await (await openNode(nodeFolder({ feeds: ['box'] }, files))).round();
  expect(node.entries()).toMatchObject([{ title: 'Post 2', content: '<p>&#x3C;b></p>' }, { title: 'Post 1' }]);
});

test('an OPML address is a live list, whose members pass the address guard', async () => {
  const inner = await startMock();
  const list = (...urls) =>
    opml(`<outline text="Pals">${urls.map((url) => `<outline xmlUrl="${url}"/>`).join('')}</outline>`);
  const { mock, node } = await subscribed(list('/a', inner.url()), {}, { '/a': rss([post(1)]), '/b': rss([post(2)]) });
  const titles = async () => (await node.json('feed.json')).items.map(({ title }) => title);
  expect([await titles(), inner.requests]).toEqual([['Post 1'], []]);
  mock.routes['/feed'] = list('/b');
  await node.round();
  expect(await titles()).toEqual(['Post 2']);
});
