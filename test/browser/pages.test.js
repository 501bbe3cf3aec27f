import { pathToFileURL } from 'node:url';
import { expect } from 'vitest';
import { page as blockFor, diText, http } from '../support/blocks.js';
import { openPage, test } from '../support/browser.js';
import { post, rss } from '../support/feeds.js';
import { nodeFolder } from '../support/folder.js';
import { html, startMock } from '../support/mock.js';
import { startDaemon } from '../support/node.js';
import { hinadIn, spawnDaemon } from '../support/process.js';

const HOSTILE = '"><img src=x onerror=alert(1)><script>alert(2)</script>{{ 7 | plus: 7 }}';
const dated = (day) => ({ 'Last-Modified': http(Date.UTC(2026, 2, day)) });
const PEER = diText(
  blockFor('a', { Title: 'そらの日記', Keyword: '日記', ...dated(3) }),
  blockFor('b', { Title: 'Umi', ...dated(2) }),
  blockFor('c', { Title: 'Yama', ...dated(1) }),
);
const folderWith = (settings, files) =>
  nodeFolder({ peers: ['a.di'], feeds: ['a.xml'], ...settings }, { 'a.di': PEER, 'a.xml': rss([post(0)]), ...files });

test("an edit on a site reaches the second node's page, marked as new", async () => {
  const site = await startMock({ '/': html('<title>Diary</title>Monday') });
  const first = await spawnDaemon(
    nodeFolder({ node: { url: 'http://first.example.jp/' }, schedule: '200ms', pages: [site.url()] }),
  );
  const second = await spawnDaemon(folderWith({ peers: [`${first.url}hina.di`, 'a.di'] }));
  // A slow start publishes a first edition without the sources that are still being read.
  await expect.poll(second.urls).toHaveLength(5);
  const { page, titles } = await openPage(second.url);
  await page.waitForSelector('[data-ready]');
  expect([await titles(), await titles('.new')]).toEqual([['そらの日記', 'Umi', 'Yama', 'Blog', 'Diary'], []]);

  site.routes['/'] = html('<title>Diary</title>Tuesday');
  await expect.poll(async () => (await second.urls())[0]).toBe(site.url());
  await page.reload();
  expect(await page.locator('.new').allInnerTexts()).toEqual([
    expect.stringMatching(/Diary New\s+from first.example.jp$/),
  ]);
  await page.goto(`${second.url}?q=diary`);
  expect(await titles('.new')).toEqual(['Diary']);
});

test("other people's text stays text, and nothing comes from another host", async () => {
  const peer = diText(
    blockFor(HOSTILE, {
      Title: HOSTILE,
      'Author-Name': HOSTILE,
      Keyword: HOSTILE,
      'Authorized-url': `javascript:${HOSTILE}`,
    }),
    `${HOSTILE}\r\n`,
  );
  const node = await startDaemon(folderWith({ feeds: [] }, { 'a.di': peer }));
  for (const path of ['', `?q=${encodeURIComponent(HOSTILE)}`, 'status']) {
    const { page, complaints, requests } = await openPage(node.url + path);
    expect(await page.locator('main').innerText()).toContain('<img src=x');
    expect(await page.locator('main img, main script, a[href^=javascript]').count()).toBe(0);
    expect([complaints, requests.filter((url) => !url.startsWith(node.url))]).toEqual([[], []]);
  }
});

test('the policy stops a script that got into a page', async () => {
  const node = await startDaemon(
    folderWith(
      { templates: 't' },
      {
        't/x.html.liquid': '<link rel="icon" href="data:,"><title>safe</title><script>document.title = "ran"</script>',
      },
    ),
  );
  const { page, complaints } = await openPage(`${node.url}x.html`);
  expect([await page.title(), complaints]).toEqual(['safe', [expect.stringContaining('Content Security Policy')]]);
});

test('it can be searched by keyboard alone', async () => {
  const { page, titles } = await openPage((await startDaemon(folderWith())).url);
  await page.keyboard.press('Tab');
  expect(await page.locator(':focus').innerText()).toBe('Skip to the content');
  await page.keyboard.type('/umi');
  await page.keyboard.press('Enter');
  await page.waitForURL(/q=umi/);
  expect(await titles()).toEqual(['Umi']);
});

test('it is read, paged and filtered without JavaScript, under a sub-path', async () => {
  const node = await startDaemon(folderWith({ antenna: { pageSize: 2 } }));
  const proxy = await startMock({
    async '*'({ url }) {
      const answer = await node.get(url.startsWith('/antenna/') ? url.slice('/antenna'.length) : '/none');
      return {
        status: answer.status,
        headers: { 'content-type': answer.headers.get('content-type') },
        body: await answer.text(),
      };
    },
  });
  const { page, titles, complaints } = await openPage(proxy.url('/antenna/'), { javaScriptEnabled: false });
  const follow = async (name) =>
    page.goto(new URL(await page.getByRole('link', { name, exact: true }).getAttribute('href'), page.url()).href);
  await follow('Older →');
  expect(await titles()).toEqual(['Yama', 'Blog']);
  await follow('← Newer');
  await follow('日記');
  expect(await titles()).toEqual(['そらの日記']);
  await follow('Status');
  expect([await page.locator('.source').count(), complaints]).toEqual([2, []]);
});

test('every page fits a phone, and follows the colour scheme', async () => {
  const long = 'x'.repeat(300);
  const node = await startDaemon(
    folderWith(
      { node: { language: 'ja' } },
      { 'a.di': diText(blockFor(long)), 'a.xml': rss([post(1, { title: long, html: `<pre>${long}</pre>` })]) },
    ),
  );
  const backgrounds = new Set();
  for (const [path, colorScheme] of [
    ['', 'light'],
    ['planet.html', 'dark'],
    ['status', 'dark'],
  ]) {
    const { page } = await openPage(node.url + path, { viewport: { width: 360, height: 640 }, colorScheme });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    backgrounds.add(await page.evaluate(() => getComputedStyle(document.body).backgroundColor));
  }
  expect(backgrounds.size).toBe(2);
});

test("the planet shows an entry's images, and runs none of its scripts", async () => {
  const image = {
    headers: { 'content-type': 'image/svg+xml' },
    body: '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"/>',
  };
  const mock = await startMock({
    '/a.svg': image,
    '/feed': rss([post(1, { html: '<img src="a.svg" onload="document.title=1"><script>document.title=2</script>' })]),
  });
  const node = await startDaemon(folderWith({ feeds: [mock.url('/feed'), 'a.xml'] }));
  await expect.poll(() => node.text('planet.html')).toMatch(/Post 1.*Post 0/s);
  const { page, complaints, titles } = await openPage(`${node.url}planet.html`);
  await expect.poll(() => page.locator('.content img').evaluate((element) => element.naturalWidth)).toBe(7);
  expect([await page.title(), complaints, await titles()]).toEqual([
    expect.stringMatching(/^Planet/),
    [],
    ['Post 1', 'Post 0'],
  ]);
  await page.locator('.members a').first().click();
  await page.waitForURL(/feed-/);
  expect(await titles()).toEqual(['Post 1']);
});

test('the output folder and a rendered page work as plain files', async () => {
  const folder = folderWith({ output: 'public' });
  await hinadIn(folder, 'sync');
  await hinadIn(folder, 'render', '--out', 'alone.html');
  for (const [name, query, expected] of [
    ['public/index.html', '?q=YAMA', ['Yama']],
    ['public/planet.html', '', ['Post 0']],
    ['alone.html', '', ['Post 0']],
  ]) {
    const { page, titles, complaints } = await openPage(pathToFileURL(folder.path(name)).href + query);
    expect([await titles(), complaints]).toEqual([expected, []]);
    expect(await page.evaluate(() => getComputedStyle(document.body).maxWidth)).toBe('960px');
  }
});
