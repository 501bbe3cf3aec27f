import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Workers, workers } from '../../src/sources/workers.ts';
import { DAY, diText, HOUR, http, page } from '../support/blocks.js';
import { post, rss } from '../support/feeds.js';
import { startMock } from '../support/mock.js';
import { diary, NOTIFY, watching } from '../support/news.js';
import { travel } from '../support/node.js';

const PAGE = 'http://page.example.jp/a';

const titles = (notices) => notices.map(({ title }) => title);

describe('a page that we check', () => {
  test.each([{}, { private: true }, { excerpt: false }])('tells a change once, with its excerpt: %j', async (more) => {
    const site = await startMock({ '/': diary('Monday') });
    const { round, opened } = await watching({ pages: [{ url: site.url(), ...more }] });
    site.routes['/'] = diary('Monday', '豆を煮た');
    expect(await round()).toMatchObject([{ kind: 'page', title: 'Diary', url: site.url(), excerpt: '豆を煮た' }]);
    expect(await opened.text('hina.utf8.di')).not.toContain('豆');
    expect(await round()).toEqual([]);
  });

  test('tells what a value was before, and at once that the selected part has gone', async () => {
    const site = await startMock({ '/': diary('<b>Sold out</b>') });
    const { round } = await watching({ pages: [{ url: site.url(), select: 'b' }] });
    site.routes['/'] = diary('<b>In stock</b>');
    expect(await round()).toMatchObject([{ excerpt: 'In stock', previous: 'Sold out' }]);
    site.routes['/'] = diary('Ask us');
    expect(await round()).toMatchObject([
      { kind: 'failure', isPartGone: true, excerpt: expect.stringContaining('select') },
    ]);
    expect([await round(), await round(2 * DAY)]).toEqual([[], []]);
  });

  test('is matched by all of its new text, as an entry is, and not by its old text', async () => {
    const long = 'Beans. '.repeat(3000);
    const site = await startMock({ '/': diary('Monday'), '/feed': rss([post(1)]) });
    const { round } = await watching({
      pages: [site.url()],
      feeds: [site.url('/feed')],
      notify: [{ ...NOTIFY[0], match: 'quince' }],
    });
    Object.assign(site.routes, {
      '/': diary('Monday', long, 'Quinces'),
      '/feed': rss([post(2, { html: `${long}Quinces` }), post(1)]),
    });
    const notices = await round();
    expect(notices.map(({ kind }) => kind).sort()).toEqual(['entry', 'page']);
    expect(JSON.stringify(notices)).not.toContain('Quinces');
    site.routes['/'] = diary('Monday', long, 'Quinces', 'Tuesday');
    expect(await round()).toEqual([]);
  });

  test('is silent at a renewal, a restart, an edit of its rules and a move', async () => {
    const site = await startMock({ '*': diary('Monday') });
    const { round, opened, edit, move } = await watching({ pages: [site.url()] });
    site.routes['*'] = diary('Monday', 'Updated 2026-03-05');
    expect(await round()).toHaveLength(1);
    expect(await round(2 * DAY)).toEqual([]);
    await opened.restart();
    expect(await round()).toEqual([]);
    await edit({ pages: [{ url: site.url(), select: 'p', title: 'Renamed' }] });
    expect(await round()).toEqual([]);
    await move(site.url(), site.url('/new'));
    expect(await round()).toEqual([]);
    site.routes['*'] = diary('Monday', 'Updated 2026-03-05', 'Friday');
    expect(await round()).toMatchObject([{ title: 'Renamed', url: site.url('/new'), excerpt: 'Friday' }]);
  });

  test('is told of after a crash between its check and its notice', async () => {
    const site = await startMock({ '/': diary('Monday') });
    const { opened, take } = await watching({ pages: [site.url()] });
    site.routes['/'] = diary('Monday', 'Tuesday');
    await opened.round();
    await opened.restart();
    expect(await take()).toMatchObject([{ excerpt: 'Tuesday' }]);
  });

  test('a new recipient hears of nothing earlier, and of the very next change', async () => {
    const site = await startMock({ '/': diary('Monday') });
    const { round, edit, take } = await watching({ pages: [site.url()] });
    await edit({ notify: null });
    site.routes['/'] = diary('Monday', 'Tuesday');
    await round();
    await edit({});
    expect(await take()).toEqual([]);
    site.routes['/'] = diary('Monday', 'Tuesday', 'Wednesday');
    expect(await round()).toMatchObject([{ excerpt: 'Wednesday' }]);
  });
});

describe('a page that a peer checks', () => {
  const said = (time, fields) => diText(page('a', { 'Last-Modified': http(time), Title: 'Theirs', ...fields }));
  const remote = { peers: ['peer.di'], pages: [{ url: PAGE, method: 'remote' }] };

  test('tells a later date, and no renewal, return or page that is not followed', async () => {
    const start = Date.now() - 9 * DAY;
    const { round, folder } = await watching(remote, { 'peer.di': said(start) });
    const peerSays = (text) => folder.write('peer.di', text) && round();
    expect(await peerSays(said(start + DAY, { 'X-Hinad-Excerpt': 'Rain &amp; wind' }))).toMatchObject([
      { kind: 'page', title: 'Theirs', url: PAGE, excerpt: 'Rain & wind' },
    ]);
    expect(await peerSays(said(start + DAY, { 'Last-Modified-Detected': http(Date.now()) }))).toEqual([]);
    expect(await peerSays(diText(page('b', { 'Last-Modified': http(Date.now()) })))).toEqual([]);
    expect(await peerSays(said(start))).toEqual([]);
    expect(await peerSays(said(start + DAY))).toEqual([]);
  });

  test('a first date is news only if it is from after we began', async () => {
    const pages = ['a', 'b'].map((name) => ({ url: `http://page.example.jp/${name}`, method: 'remote' }));
    const { round, folder } = await watching({ ...remote, pages }, { 'peer.di': diText(page('c')) });
    folder.write('peer.di', diText(page('a'), page('b', { 'Last-Modified': http(Date.now() + 1000) })));
    expect(await round()).toMatchObject([{ url: pages[1].url }]);
  });

  test("a new peer's old dates are backlog, and an untrusted one is not heard", async () => {
    const files = { 'peer.di': said(Date.now() - 9 * DAY), 'other.di': said(Date.now() - DAY) };
    const { round, edit, folder } = await watching(remote, files);
    await edit({ peers: ['peer.di', 'other.di'] });
    expect(await round()).toEqual([]);
    folder.write('trust/all.yaml', { allow: ['http://origin.example.jp/'] });
    await edit({ peers: ['peer.di', 'other.di'] });
    folder.write('other.di', said(Date.now(), { 'Authorized-url': 'http://stranger.example.jp/' }));
    expect(await round()).toEqual([]);
  });

  test('one change that both see is told once, whoever is first', async () => {
    const site = await startMock({ '/': diary('Monday') });
    const settings = { peers: ['peer.di'], pages: [{ url: site.url(), always: true }] };
    const { round, folder } = await watching(settings, { 'peer.di': diText(page('c')) });
    const peerSees = (excerpt) =>
      folder.write('peer.di', said(Date.now() + 1000, { URL: site.url(), 'X-Hinad-Excerpt': excerpt }));
    site.routes['/'] = diary('Monday', 'Tuesday');
    expect(await round()).toHaveLength(1);
    peerSees('Tuesday');
    expect(await round()).toEqual([]);
    peerSees('Wednesday');
    expect(await round()).toMatchObject([{ title: 'Diary', excerpt: 'Wednesday' }]);
    site.routes['/'] = diary('Monday', 'Tuesday', 'Wednesday');
    expect(await round()).toEqual([]);
  });

  test('one change among many pages has only that page looked at, and none without notify', async () => {
    const others = Array.from({ length: 300 }, (_, index) => page(index));
    const pages = [...others.keys(), 'a'].map((name) => ({ url: `http://page.example.jp/${name}`, method: 'remote' }));
    const file = (time) => diText(...others, page('a', { 'Last-Modified': http(time) }));
    const { opened, folder, take, edit } = await watching({ ...remote, pages }, { 'peer.di': file(Date.now() - DAY) });
    const lookedAt = async () => {
      const told = vi.spyOn(opened.node.store.notices, 'told');
      travel(2000);
      folder.write('peer.di', file(Date.now()));
      await opened.node.check(opened.node.states.all[0]);
      await opened.publish();
      await opened.node.collectNews();
      return new Set(told.mock.calls.flat());
    };
    expect(await lookedAt()).toEqual(new Set(['peer:peer.di', `page:${PAGE}`]));
    expect(await take()).toHaveLength(1);
    await edit({ notify: [] });
    expect(await lookedAt()).toEqual(new Set());
  });
});

describe('a feed', () => {
  test('tells each new entry once, oldest first, and no edit or return', async () => {
    const site = await startMock({ '/': rss([post(5), post(4)]) });
    const { round, opened } = await watching({ feeds: [{ url: site.url(), private: true }] });
    site.routes['/'] = rss([post(6), post(5, { html: 'Mended' }), post(1)]);
    expect(await round()).toMatchObject([
      { kind: 'entry', title: 'Post 1', feed: 'Blog', url: 'http://blog.example.org/1', excerpt: 'Text 1' },
      { title: 'Post 6' },
    ]);
    await opened.restart();
    site.routes['/'] = rss([post(6), post(5), post(4)]);
    expect(await round(2 * HOUR)).toEqual([]);
  });

  test('has a backlog at its first good check, however late', async () => {
    const site = await startMock({ '/': { status: 500 } });
    const { round } = await watching({ feeds: [site.url()] });
    site.routes['/'] = rss([post(1), { title: 'Undated' }]);
    expect(await round()).toEqual([]);
  });

  test('keeps to its filters, and looser ones bring nothing back', async () => {
    const site = await startMock({ '/': rss([post(1)]) });
    const { round, edit } = await watching({ feeds: [{ url: site.url(), exclude: ['Post 3'] }] });
    site.routes['/'] = rss([post(3), post(2), post(1)]);
    expect(titles(await round())).toEqual(['Post 2']);
    await edit({ feeds: [site.url()] });
    expect(await round()).toEqual([]);
  });

  test('tells only what is new after a move, or after its posts get new ids and links', async () => {
    const under = (host, days) => rss(days.map((day) => post(day, { id: host + day, link: `http://${host}/${day}` })));
    const site = await startMock({ '/': under('a.test', [3, 2]), '/new': under('b.test', [4, 3, 2, 1]) });
    const { round, move } = await watching({ feeds: [site.url()] });
    await move(site.url(), site.url('/new'));
    expect(titles(await round())).toEqual(['Post 4']);
    site.routes['/new'] = under('c.test', [5, 4, 3, 2, 1]);
    expect(titles(await round())).toEqual(['Post 5']);
  });

  test('that was removed for a time has a new backlog', async () => {
    const site = await startMock({ '/': rss([post(1)]) });
    const { round, edit } = await watching({ feeds: [site.url()] });
    await edit({ feeds: [] });
    await edit({});
    expect(await round()).toEqual([]);
  });

  test('each recipient gets what its pattern matches', async () => {
    const site = await startMock({ '/': rss([post(1)]) });
    const notify = [{ ...NOTIFY[0], match: '豆|^post 4' }, ...NOTIFY];
    const { round, take } = await watching({ feeds: [site.url()], notify });
    site.routes['/'] = rss([post(4), post(3), post(2, { html: '<b>豆</b>を煮た' }), post(1)]);
    expect(titles(await round())).toEqual(['Post 2', 'Post 4']);
    expect(await take(1)).toHaveLength(3);
  });

  test('a pattern that passes its time limit loses no notice', async () => {
    const site = await startMock({ '/': rss([post(1)]) });
    const { opened, take } = await watching({ feeds: [site.url()], notify: [{ ...NOTIFY[0], match: '^(a+)+$' }] });
    site.routes['/'] = rss([post(2, { title: `${'a'.repeat(60)}!` }), post(1)]);
    await opened.round();
    const hasty = new Workers({ time: 500, memory: 2 ** 28 });
    const run = vi.spyOn(workers, 'run').mockImplementation((...task) => hasty.run(...task));
    onTestFinished(() => run.mockRestore());
    expect(await take()).toHaveLength(1);
    expect(opened.faults).toEqual([expect.stringContaining('a pattern under match may be too slow')]);
  });
});

test.each(['peers', 'pages', 'feeds'])(
  'one of the %s that fails for a day is told of once for each spell',
  async (kind) => {
    const good = { peers: diText(page('a')), pages: diary('Monday'), feeds: rss([post(1)]) }[kind];
    const site = await startMock({ '/': good });
    const { round, opened } = await watching({ [kind]: [site.url()] });
    for (let spell = 0; spell < 2; spell++) {
      site.routes['/'] = { status: 500 };
      expect(await round(3 * DAY)).toEqual([]);
      expect(await round(23 * HOUR)).toEqual([]);
      expect(await round(HOUR)).toMatchObject([
        { kind: 'failure', url: site.url(), excerpt: expect.stringMatching(/500/) },
      ]);
      await opened.restart();
      expect(await round(2 * DAY)).toEqual([]);
      site.routes['/'] = good;
      expect(await round()).toEqual([]);
    }
  },
);
