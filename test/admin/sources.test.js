import { expect, test } from 'vitest';
import { startAdmin } from '../support/admin.js';
import { post, rss } from '../support/feeds.js';
import { html, startMock } from '../support/mock.js';

const HOSTILE = '"><img src=x>{{ 7 | plus: 7 }}</textarea>';

test('the list has private sources too, in pages, the failing first, and can be searched', async () => {
  const site = await startMock({ '/secret': html('<title>ＤＩＡＲＹ 豆</title>Monday') });
  const remote = Array.from({ length: 60 }, (_, n) => ({ url: site.url(`/far/${n}`), method: 'remote' }));
  const { admin } = await startAdmin({
    pages: [...remote, { url: site.url('/secret'), private: true }, site.url('/gone')],
  });
  const rows = async (query) => (await admin.get(query)).html.match(/(?<=class="name".*<bdi>).*(?=<\/bdi>)/g) ?? [];
  expect([(await rows('')).length, (await rows(''))[0]]).toEqual([50, site.url('/gone')]);
  expect(await rows('?page=999')).toHaveLength(12);
  expect(await rows('?q=豆+diary')).toEqual(['ＤＩＡＲＹ 豆']);
  expect(await rows('?only=failing')).toEqual([site.url('/gone')]);
  expect((await admin.get('?q=diary')).text).toContain(`Private OK Page · ${site.url('/secret')}`);
  expect((await admin.get('?q=far')).html).toContain('href="?q=far&amp;page=2"');
});

test('an edit writes only what was changed, and secrets neither show nor go', async () => {
  const site = await startMock({ '*': html('<main>Monday</main>') });
  const page = {
    url: site.url().replace('//', '//me:SECRET1@'),
    auth: { user: 'me', password: 'SECRET2' },
    headers: { Cookie: 'SECRET3' },
    check: site.url('/other').replace('//', '//me:SECRET4@'),
    title: 2026,
    keywords: 'one',
    excerpt: false,
    always: false,
  };
  const notify = [{ url: site.url('/SECRET5') }];
  const { admin, node, written } = await startAdmin({ pages: [page], notify });
  const id = await admin.idOf('');
  const form = await admin.openEdit(id);
  const saved = await form.save({ select: ' main ', ignoreText: '[0-9]\r\n\r\n^a, b ', private: 'true', date: 'true' });
  expect(saved.text).toContain('Saved.');
  expect(written()).toMatchObject({ notify });
  expect(written().pages).toEqual([
    { ...page, select: 'main', ignoreText: ['[0-9]', '^a, b '], private: true, date: true },
  ]);

  const pages = await Promise.all(['', 'friends', `move?id=${id}`, `remove?id=${id}`].map((path) => admin.get(path)));
  const mistyped = `ftp://me:SECRET6@127.0.0.1:${site.port}/`;
  pages.push(await admin.post(`move?id=${id}`, { to: mistyped }), await admin.post('add', { url: mistyped }));
  expect([form, saved, ...pages].map((shown) => shown.html).join() + node.logs).not.toMatch(/SECRET/);
  expect((await form.save({ check: site.url('/mine') })).status).toBe(400);
});

test('a mistake shows beside its field, keeps what was typed, and changes nothing', async () => {
  const site = await startMock({ '/': html('Monday') });
  const { admin, folder } = await startAdmin({ pages: [site.url()] });
  const [before, form] = [folder.read('hinad.yaml'), await admin.openEdit(await admin.idOf(''))];
  for (const [key, value, reason] of [
    ['schedule', 'often', 'must be a duration'],
    ['ignoreText', 'fine\n(', 'Invalid regular expression'],
    ['changes', 'some', 'must be one of'],
  ]) {
    const page = await form.save({ title: HOSTILE, [key]: value });
    expect([page.status, page.html]).toEqual([
      422,
      expect.stringMatching(`id="${key}-mistake"><span lang="en">(&quot;\\(&quot;: )?${reason}`),
    ]);
    expect(page.html).toContain('value="&#34;&gt;&lt;img src=x&gt;{{ 7 | plus: 7 }}');
  }
  expect(folder.read('hinad.yaml')).toBe(before);
});

test('an edit made meanwhile in the file is not overwritten', async () => {
  const site = await startMock({ '/': html('Monday') });
  const { admin, folder, written } = await startAdmin({ pages: [{ url: site.url(), title: 'Old', select: null }] });
  const form = await admin.openEdit(await admin.idOf(''));
  folder.configure({ pages: [{ url: site.url(), title: 'By hand', select: null }] });
  const refused = await form.save({ title: 'By form', author: 'Sora' });
  expect([refused.status, refused.html]).toEqual([409, expect.stringMatching(/title-mistake.*meanwhile.*By hand/)]);
  expect(written().pages).toEqual([{ url: site.url(), title: 'By hand', select: null }]);
  await form.save({ select: 'body' });
  expect(written().pages).toEqual([{ url: site.url(), title: 'By hand', select: 'body' }]);
});

test('no form sets a command or a local path', async () => {
  const site = await startMock({ '/': html('Monday'), '/feed': rss([post(0)]) });
  const { admin, folder } = await startAdmin({ pages: [site.url()], feeds: [site.url('/feed')] });
  const [before, id] = [folder.read('hinad.yaml'), await admin.idOf('')];
  const [page, feed] = [await admin.openEdit(id), await admin.openEdit(await admin.idOf('/feed'))];
  for (const key of ['command', 'command[]', 'ca', 'proxy', 'url', 'auth.user', 'headers', 'limit', 'constructor'])
    expect([key, (await page.save({ [key]: 'x' })).status]).toEqual([key, 400]);
  expect((await admin.post('add', { url: site.url('/new'), command: 'x' })).status).toBe(400);

  const file = folder.write('diary', 'Monday');
  const schemes = ['', '/', 'file:', 'file://', ' FILE://', 'fi\tle://', 'feed:file://', 'http:', 'http://'];
  for (const path of [...schemes.map((scheme) => scheme + file), 'diary', './diary', '.\\diary', 'file:diary']) {
    const answers = [
      await page.save({ check: path }),
      await feed.save({ link: path }),
      await admin.post(`move?id=${id}`, { to: path }),
      await admin.post('add', { url: path, as: 'peer' }),
      await admin.post('link', { friend: path }),
    ];
    for (const { status, text } of answers)
      expect([path, status, text]).toEqual([path, 422, expect.stringContaining('A local file can only')]);
  }
  expect(folder.read('hinad.yaml')).toBe(before);
});

test('a move keeps the history, and sends no password to another site', async () => {
  const [old, next] = [await startMock({ '*': html('Monday') }), await startMock({ '*': html('Tuesday') })];
  const { admin, written } = await startAdmin({ pages: [{ url: old.url(), auth: { user: 'me', password: 'x' } }] });
  const move = async (fields) => admin.post(`move?id=${await admin.idOf('')}`, fields);
  old.routes['*'] = html('Tuesday');
  expect((await admin.post(`check?id=${await admin.idOf('')}`)).text).toContain('It has changed.');
  expect((await move({ to: old.url('/new') })).text).toContain('Moved');
  expect([(await move({ to: next.url() })).status, next.requests]).toEqual([422, []]);
  expect((await move({ to: next.url(), dropCredentials: 'true' })).text).toMatch(/Moved.*− Monday \+ Tuesday/);
  expect(written().pages).toEqual([{ url: next.url() }]);
});

test('a feed of a live list can be checked, and says why it cannot be edited', async () => {
  const site = await startMock({ '/feed': rss([post(0)]) });
  const list = `<opml version="2.0"><body><outline text="Member" xmlUrl="${site.url('/feed')}"/></body></opml>`;
  const { admin } = await startAdmin({ feeds: ['list.opml'] }, { 'list.opml': list });
  await expect.poll(async () => (await admin.get('')).text).toContain('Member');
  const id = await admin.idOf('Member');
  const page = await admin.post(`check?id=${id}`);
  expect(page.text).toMatch(/Checked.*comes from a live list/);
  expect(page.html).not.toContain('edit?');
  for (const answer of [await admin.get(`edit?id=${id}`), await admin.post(`remove?id=${id}`)])
    expect([answer.status, answer.text]).toEqual([409, expect.stringContaining('live list')]);
});

test('a broken settings file is named, and left as it is', async () => {
  const site = await startMock({ '/': html('Monday') });
  const { admin, folder } = await startAdmin({ pages: [site.url()] });
  const id = await admin.idOf('');
  folder.write('hinad.yaml', 'pages: [');
  for (const answer of [await admin.get(`edit?id=${id}`), await admin.post(`remove?id=${id}`)])
    expect(answer.text).toContain('hinad.yaml:1:');
  expect(folder.read('hinad.yaml')).toBe('pages: [');
});

test("other people's text stays text, and looking fetches nothing", async () => {
  const escaped = HOSTILE.replaceAll('<', '&lt;');
  const site = await startMock({ '/': html(`<title>${escaped}</title><p>${escaped} one`) });
  const { admin } = await startAdmin({ pages: [site.url()] });
  const id = await admin.idOf('');
  site.routes['/'] = html(`<title>${escaped}</title><p>${escaped} two<p>${escaped} 3`);
  const pages = [await admin.post(`check?id=${id}`), await admin.post(`ignore?id=${id}`, { line: `${HOSTILE} 3` })];
  const asked = site.requests.length;
  for (const path of ['source', 'edit', 'move', 'remove']) pages.push(await admin.get(`${path}?id=${id}`));
  pages.push(await admin.get(`?q=${encodeURIComponent(HOSTILE)}`));
  for (const page of pages)
    expect([page.html.includes('<img'), page.text]).toEqual([false, expect.stringContaining(HOSTILE)]);
  for (const path of ['check', 'ignore', 'logout']) expect((await admin.get(`${path}?id=${id}`)).status).toBe(404);
  await admin.get(`add?url=${site.url('/new')}`);
  expect(site.requests).toHaveLength(asked);
});

test('an ignored counter stays ignored, the cure is no news, and it can be undone', async () => {
  const site = await startMock();
  const show = (count, diary = 'Monday') =>
    Object.assign(site.routes, { '/': html(`<p>${diary}<p>Hits (all): ${count}`) });
  show(998);
  const { admin, node, written } = await startAdmin({ pages: [site.url()] });
  const id = await admin.idOf('');
  const check = async () => (await admin.post(`check?id=${id}`)).text;
  show(999);
  expect(await check()).toContain('It has changed.');
  const [{ 'Last-Modified': modified }] = await node.blocks();

  show('1,000');
  const cured = await admin.post(`ignore?id=${id}`, { line: 'Hits (all): 999' });
  expect(cured.text).toMatch(/Changes 1 .*The text that counts 1 /);
  show('1,001');
  expect(await check()).toContain('Nothing is new.');
  expect((await node.blocks())[0]['Last-Modified']).toBe(modified);
  show('1,002', 'Tuesday');
  expect(await check()).toMatch(/It has changed.*Changes 2 .*\+1 −1 Tuesday/);

  const undone = await admin.post(`unignore?id=${id}`, { pattern: admin.hidden(cured, 'pattern') });
  expect(undone.text).toMatch(/Changes 2 .*The text that counts 2 /);
  expect(written().pages).toEqual([{ url: site.url() }]);
});

test.each([
  ['bad YAML', 'oops: ['],
  ['a bad value', 'feeds: [{ url: "http://a.example/", title: [] }]'],
])('with %s in the settings, a form keeps its input and names the line', async (_, slip) => {
  const site = await startMock({ '*': html('<p>Monday') });
  const { admin, node, folder } = await startAdmin({ pages: [site.url()] });
  const id = await admin.idOf('');
  const form = await admin.openEdit(id);
  folder.write('hinad.yaml', `node: { url: "http://node.example.jp/" }\npages: ["${site.url()}"]\n${slip}\n`);
  for (const page of [
    await form.save({ title: 'typed' }),
    await admin.post('add', { url: site.url('/b'), title: 'typed' }),
    await admin.post(`move?id=${id}`, { to: site.url('/typed') }),
  ]) {
    expect([page.status, page.text]).toEqual([422, expect.stringMatching(/Nothing was changed\. \S*hinad.yaml:3: /)]);
    expect(page.html).toMatch(/value="[^"]*typed"/);
    expect(page.html).not.toContain('aria-invalid');
  }
  for (const page of [await admin.get(`edit?id=${id}`), await admin.post(`remove?id=${id}`, {})])
    expect([page.status, page.text]).toEqual([409, expect.stringContaining('hinad.yaml:3: ')]);
  expect(JSON.stringify(node.logs)).not.toContain('admin page failed');
});

test("a page's screen plots close changes apart, and says why it has no excerpt", async () => {
  const site = await startMock({ '*': html('<p>Monday') });
  const { admin, node } = await startAdmin({ pages: [site.url()], antenna: { excerpts: true } });
  for (const day of ['Tuesday', 'Wednesday', 'Thursday']) {
    site.routes['*'] = html(`<p>${day}`);
    await node.daemon.refresh();
  }
  const id = await admin.idOf('');
  const page = await admin.get(`source?id=${id}`);
  const places = page.html.match(/(?<=cx=")[\d.]+/g).map(Number);
  expect(places).toHaveLength(3);
  expect(Math.min(places[1] - places[0], places[2] - places[1])).toBeGreaterThan(1.9);
  expect(page.text).toContain('since it is on a private address');
  expect((await admin.get(`remove?id=${id}`)).text).toContain('its rules and other settings do not');
  expect((await admin.post('add', { url: site.url('/b'), ca: 'a.pem' })).status).toBe(400);
});
