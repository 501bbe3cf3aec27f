import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { loginLink, startAdmin } from '../support/admin.js';
import { page as blockFor, diText, HOUR, http } from '../support/blocks.js';
import { inspect, openPage, test } from '../support/browser.js';
import { opml } from '../support/feeds.js';
import { nodeFolder } from '../support/folder.js';
import { html, startMock } from '../support/mock.js';
import { startDaemon } from '../support/node.js';
import { hinadIn } from '../support/process.js';

const START = Date.now();
const PHONE = { viewport: { width: 360, height: 640 } };
const HOSTILE = '"><img src=x onerror=alert(1)>';
const ago = (hours) => ({ 'Last-Modified': http(START - hours * HOUR) });

/** A node whose peers bring Sora and Umi into 日記, Yama into 日記/友人, and Shop into Shops. It follows only Mine. */
async function antenna(settings = {}) {
  const site = await startMock({ '*': html('<p>Words') });
  const hours = { Sora: 30, Umi: 40, Yama: 50, Shop: 60 };
  const file = (...names) =>
    diText(...names.map((Title) => blockFor(Title, { URL: site.url(`/${Title}`), Title, ...ago(hours[Title]) })));
  const files = () => ({ 'a.di': file('Sora', 'Umi'), 'b.di': file('Yama'), 'c.di': file('Shop') });
  const peers = ['日記', '日記/友人', 'Shops'].map((folder, index) => ({ url: `${'abc'[index]}.di`, folder }));
  const pages = [{ url: site.url('/mine'), title: 'Mine', modified: http(START - 70 * HOUR) }];
  const folder = nodeFolder({ peers, pages, ...settings }, files());
  const node = await startDaemon(folder);
  await node.daemon.refresh();
  async function change(changes) {
    Object.assign(hours, changes);
    for (const [name, text] of Object.entries(files())) folder.write(name, text);
    await node.daemon.refresh();
  }
  return { node, site, change };
}

function reader(page) {
  const ready = () => page.waitForSelector('[data-ready]', { state: 'attached' });
  const leaving = (act) => Promise.all([page.waitForEvent('load'), act()]).then(ready);
  return {
    ready,
    leaving,
    reload: () => page.reload().then(ready),
    tab: (name) => leaving(() => page.locator('.tabs a', { hasText: name }).click()),
    tabs: async () => (await page.locator('.tabs a').allTextContents()).join(', '),
    fresh: () => page.locator('.new .title').allTextContents(),
  };
}

async function reading(url, options) {
  const opened = await openPage(url, options);
  const tools = reader(opened.page);
  await tools.ready();
  return { ...opened, ...tools };
}

test('a row stays new until it is opened or marked, across reloads, Back, folders and tabs', async () => {
  const { node, site, change } = await antenna();
  const { page, ready, reload, tab, tabs, fresh, complaints } = await reading(node.url);
  expect([await fresh(), await tabs()]).toEqual([[], 'All, Mine, Shops, 日記']);

  // Shop's news is dated before the first visit, as news that travels slowly is.
  await change({ Sora: 1, Yama: 2, Shop: 45 });
  await reload();
  await reload();
  expect([await fresh(), await tabs()]).toEqual([['Sora', 'Yama', 'Shop'], 'All 3, Mine, Shops 1, 日記 2']);
  await tab('日記');
  expect([await fresh(), await tabs()]).toEqual([['Sora', 'Yama'], 'All 3, Mine, Shops 1, 日記 2, 友人 1']);
  await inspect(page, 'folder');

  const other = await page.context().newPage();
  await other.goto(node.url);
  await reader(other).ready();
  await page.getByRole('link', { name: 'Sora' }).click();
  await page.waitForURL(site.url('/Sora'));
  await page.goBack();
  await ready();
  await expect.poll(fresh).toEqual(['Yama']);
  await expect.poll(reader(other).fresh).toEqual(['Yama', 'Shop']);

  await other.locator('li', { hasText: 'Shop' }).getByRole('button').click();
  await expect.poll(tabs).toBe('All 1, Mine, Shops, 日記 1, 友人 1');
  await change({ Sora: 0.5 });
  await reload();
  expect([await fresh(), complaints]).toEqual([['Sora', 'Yama'], []]);
});

test('"New only" reaches later pages and lasts, and "Mark all read" holds for one tab', async () => {
  const { node, change } = await antenna({ antenna: { pageSize: 1 } });
  const { page, reload, tab, tabs, titles } = await reading(node.url);
  await change({ Sora: 1, Yama: 2, Shop: 45 });
  await reload();
  await page.getByLabel('New only').check();
  expect(await titles()).toEqual(['Sora', 'Yama', 'Shop']);
  await tab('日記');
  expect(await titles()).toEqual(['Sora', 'Yama']);
  await page.getByRole('button', { name: 'Mark all read' }).click();
  expect([await page.locator('.empty').innerText(), await tabs()]).toEqual([
    'Nothing is new.',
    'All 1, Mine, Shops 1, 日記, 友人',
  ]);
  await page.getByLabel('New only').uncheck();
  expect(await titles()).toEqual(['Sora']);
  await tab('Mine');
  expect(await titles()).toEqual(['Mine']);
});

test('the marks of an earlier release carry over', async () => {
  const { node, site } = await antenna();
  const { page, reload, fresh } = await reading(node.url);
  const latest = { seen: { [site.url('/Sora')]: '2020-01-01T00:00:00Z' }, horizon: new Date(START).toISOString() };
  await page.evaluate((visits) => localStorage.setItem('hinad:/:antenna', visits), JSON.stringify({ latest }));
  await reload();
  expect(await fresh()).toEqual(['Sora']);
});

test('a row that was read stays read when another spelling of its address wins', async () => {
  const file = (URL, hours) => diText(blockFor('', { URL, Title: 'Sora', ...ago(hours) }));
  const folder = nodeFolder({ peers: ['a.di'] }, { 'a.di': file('http://sora.example/', 5) });
  const node = await startDaemon(folder);
  await node.daemon.refresh();
  const { reload, fresh } = await reading(node.url);
  for (const [hours, expected] of [
    [5, []],
    [4, ['Sora']],
  ]) {
    folder.write('a.di', file('http://sora.example/index.html', hours));
    await node.daemon.refresh();
    await reload();
    expect(await fresh()).toEqual(expected);
  }
});

test('a page that comes back into sight after a while shows the news', async () => {
  const { node, change } = await antenna();
  const { page, leaving, fresh } = await reading(node.url);
  await change({ Umi: 1 });
  await page.clock.setFixedTime(Date.now() + HOUR);
  await leaving(() => page.evaluate(() => dispatchEvent(new Event('visibilitychange'))));
  expect(await fresh()).toEqual(['Umi']);
});

test('times are told from now as time passes, and only a row from elsewhere says whence', async () => {
  const { node, change } = await antenna({ node: { language: 'ja' } });
  await change({ Sora: 3.5 });
  const { page, reload } = await reading(node.url);
  await page.clock.install({ time: START });
  await reload();
  const rows = page.locator('[data-key]');
  expect(await rows.first().innerText()).toMatch(/^\d\d:\d\d\s+3時間前\s+Sora\s+出典 origin.example.jp$/);
  expect(await rows.last().innerText()).toMatch(/^\d\d:\d\d\s+2日前\s+Mine$/);
  await page.clock.fastForward(HOUR);
  expect(await rows.first().innerText()).toContain('4時間前');
});

/** Hands out a folder's files under a path, as a static host does. */
function staticHost(folder, headers = {}) {
  const types = { html: 'text/html', css: 'text/css', js: 'text/javascript' };
  return startMock({
    '*'({ url }) {
      const name = new URL(url, 'http://host').pathname.replace(/\/$/, '/index.html').replace(/^\/antenna/, 'public');
      const type = types[name.split('.').at(-1)] ?? 'application/octet-stream';
      return { headers: { 'content-type': type, ...headers }, body: readFileSync(folder.path(name)) };
    },
  });
}

test('a static copy is searched in every row, past its last file of rows, and draws them as the node does', async () => {
  const blocks = Array.from({ length: 1200 }, (_, index) =>
    blockFor(index, { Title: `Site ${index}x`, ...ago(index + 1) }),
  );
  const odd = blockFor('odd', {
    Title: `Ｌａｓｔ〜 ${HOSTILE}`,
    'Author-Name': 'Ann',
    Keyword: '旅',
    'X-Hinad-Excerpt': HOSTILE,
    ...ago(5000),
  });
  const folder = nodeFolder(
    { output: 'public', antenna: { pageSize: 10 }, peers: ['a.di', { url: 'b.di', folder: 'Odd' }] },
    { 'a.di': diText(...blocks), 'b.di': diText(odd) },
  );
  await hinadIn(folder, 'sync');
  const host = await staticHost(folder);
  const { page, titles, leaving, tab, complaints } = await reading(host.url('/antenna/index-2.html'));
  const search = (words) =>
    leaving(() =>
      page
        .getByRole('searchbox')
        .fill(words)
        .then(() => page.keyboard.press('Enter')),
    );
  await search('site 1150x');
  expect(await titles()).toEqual(['Site 1150x']);
  await search('99x');
  expect(await page.locator('#total').innerText()).toBe('Pages: 12');
  await leaving(() => page.getByRole('link', { name: 'Older' }).click());
  expect(await titles()).toEqual(['Site 1099x', 'Site 1199x']);

  await search('1150x');
  await leaving(() => page.goBack());
  expect(await page.getByRole('searchbox').inputValue()).toBe('99x');

  await search('last～ ann');
  const markup = () =>
    page.locator('.day *').evaluateAll((all) =>
      all.map(({ tagName, attributes, textContent }) => ({
        tagName,
        text: textContent.replace(/\s+/g, ' ').trim(),
        ...Object.fromEntries(Array.from(attributes, ({ name, value }) => [name, value])),
      })),
    );
  const drawn = await markup();
  await inspect(page, 'static-search');
  await tab('Odd');
  expect(drawn).toEqual(await markup());
  await search('site');
  expect(await titles()).toEqual([]);

  await page.goto(host.url('/antenna/index-25.html'));
  await leaving(() => page.getByRole('link', { name: 'Older' }).click());
  expect([(await titles())[0], complaints]).toEqual(['Site 250x', []]);
});

test('a phone shows ten rows with their excerpts, and can put the antenna on its home screen', async () => {
  const fields = {
    Title: '長い名前のサイト'.repeat(5),
    'Author-Name': 'Ann',
    Keyword: 'a, b',
    'X-Hinad-Excerpt': 'Words '.repeat(30),
  };
  const blocks = Array.from({ length: 12 }, (_, index) => blockFor(index, { ...fields, ...ago(24 * index + 1) }));
  const settings = { node: { name: 'Somebody\'s "long" antenna name' }, peers: [{ url: 'a.di', folder: 'A/B' }] };
  const node = await startDaemon(nodeFolder(settings, { 'a.di': diText(...blocks) }));
  await node.daemon.refresh();
  const { page, tab } = await reading(node.url, PHONE);
  await tab(/^A$/);
  const { y, height } = await page.locator('[data-key]').nth(9).boundingBox();
  expect(y + height).toBeLessThanOrEqual(640);
  await inspect(page, 'phone');

  const { url, errors, data } = await (await page.context().newCDPSession(page)).send('Page.getAppManifest');
  const { name, display, start_url, icons } = JSON.parse(data);
  expect([errors, name, display]).toEqual([[], settings.node.name, 'standalone']);
  const types = [start_url, icons[0].src].map(async (link) =>
    (await fetch(new URL(link, url))).headers.get('content-type'),
  );
  expect(await Promise.all(types)).toEqual(['text/html; charset=utf-8', 'image/png']);
});

test('on a phone, the current tab is in sight once the others have their counts', async () => {
  const peers = Array.from({ length: 9 }, (_, index) => ({ url: `${index}.di`, folder: `Folder ${index}` }));
  const files = Object.fromEntries(peers.map(({ url }) => [url, diText(blockFor(url, ago(1)))]));
  const node = await startDaemon(nodeFolder({ peers }, files));
  await node.daemon.refresh();
  const { page, tab } = await reading(node.url, PHONE);
  await page.evaluate(() => localStorage.setItem('hinad:/:antenna', '{"seen":{},"horizon":""}'));
  await tab('Folder 8');
  const { x, width } = await page.locator('.tabs [aria-current]').boundingBox();
  expect([await page.locator('.fresh').count(), x + width <= 360]).toEqual([10, true]);
});

test('a blogroll draws a folder on another site, as text and in its style, where cors allows it', async () => {
  const blog = await startMock();
  const blocks = [HOSTILE, 'そらの日記', 'Third'].map((Title, index) => blockFor(index, { Title, ...ago(index + 2) }));
  const folder = nodeFolder(
    { output: 'public', peers: [{ url: 'a.di', folder: '日記' }, 'b.di'] },
    { 'a.di': diText(...blocks), 'b.di': diText(blockFor('other', ago(1))) },
  );
  const node = await startDaemon(folder);
  await node.daemon.refresh();
  async function rollFrom(base) {
    const script = `<script src="${base}blogroll.js" data-folder="日記" data-limit="2"></script>`;
    blog.routes['/'] = html(
      `<meta charset="utf-8"><link rel="icon" href="data:,"><style>aside a { color: green }</style><aside>${script}</aside>`,
    );
    const { page, complaints } = await openPage(blog.url());
    await expect
      .poll(async () => (await page.locator('li').count()) + complaints.filter((text) => /^hinad/.test(text)).length)
      .toBeGreaterThan(0);
    const links = await page
      .locator('aside li a')
      .evaluateAll((all) => all.map((link) => [link.textContent, getComputedStyle(link).color]));
    return { links, complaint: complaints.at(-1), pictures: await page.locator('img').count() };
  }
  expect(await rollFrom(node.url)).toEqual({
    links: [],
    complaint: expect.stringContaining('under cors'),
    pictures: 0,
  });

  folder.configure({ cors: [blog.url()] });
  await node.daemon.reload();
  const drawn = { links: [HOSTILE, 'そらの日記'].map((title) => [title, 'rgb(0, 128, 0)']), pictures: 0 };
  expect(await rollFrom(node.url)).toEqual(drawn);
  await node.stop();
  await hinadIn(folder, 'sync');
  expect(await rollFrom((await staticHost(folder, { 'access-control-allow-origin': '*' })).url('/antenna/'))).toEqual(
    drawn,
  );
});

test('the admin pages take a file, show its sites beside the private ones, and open a last difference', async () => {
  const site = await startMock({ '*': html('<p>Monday') });
  const secret = {
    url: site.url('/secret'),
    title: 'Secret',
    folder: 'Hidden',
    private: true,
    modified: http(START - 9 * HOUR),
  };
  const { folder, node } = await startAdmin({ pages: [secret] });
  const { page, titles, complaints } = await openPage(await loginLink(folder), PHONE);
  const { ready, reload, tabs, fresh } = reader(page);
  await page.getByRole('link', { name: 'Add', exact: true }).click();
  const list = opml(`<outline text="日記"><outline text="Sora" htmlUrl="${site.url('/sora')}"/></outline>`);
  const lirs = `LIRS,1700000000,1700000000,32400,0,${site.url('/sora')},Sora,0,0,\n`;
  await page.getByLabel('Files').setInputFiles(
    Object.entries({ 'a.opml': list, 'a.lirs': lirs }).map(([name, text]) => ({
      name,
      mimeType: 'text/plain',
      buffer: Buffer.from(text),
    })),
  );
  await page.getByRole('button', { name: 'Import' }).click();
  await page.getByText('1 / 1').waitFor();
  await inspect(page, 'progress');
  await page.getByRole('link', { name: 'Go to the antenna' }).click();
  await ready();
  expect([await titles(), await tabs()]).toEqual([['Secret', 'Sora'], 'All, Hidden, 日記']);

  site.routes['/secret'] = html('<p>Monday<p>Tuesday');
  await node.daemon.refresh();
  await reload();
  expect([await fresh(), await page.locator('.excerpt').innerText()]).toEqual([['Secret'], 'Tuesday']);
  await inspect(page, 'antenna');
  await page.getByRole('link', { name: 'Secret' }).click();
  expect(await page.locator('ins').innerText()).toContain('Tuesday');
  await page.goBack();
  await ready();
  expect([await fresh(), complaints]).toEqual([[], []]);
});
