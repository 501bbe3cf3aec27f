import { expect } from 'vitest';
import { inspect, openPage, test } from '../support/browser.js';
import { post, rss } from '../support/feeds.js';
import { nodeFolder } from '../support/folder.js';
import { startMock } from '../support/mock.js';
import { startDaemon } from '../support/node.js';

const cells = (text) => `<tr>${`<td>${text}</td>`.repeat(12)}</tr>`;
const POSTS = [
  post(3, {
    html: `<table title="<pre>">${cells('1,234,567')}${cells('東京都千代田区')}</table><pre>${'x '.repeat(200)}</pre>`,
  }),
  post(2, { html: `${'<p>Une ligne.</p>'.repeat(80)}<a href="http://end.example.org/">Fin</a>` }),
  post(1),
];

async function planet(width, language = 'en') {
  const feed = rss(POSTS).replace('<channel>', '<channel><language>fr</language>');
  const node = await startDaemon(nodeFolder({ node: { language }, feeds: ['a.xml'] }, { 'a.xml': feed }));
  await expect.poll(() => node.text('planet.html')).toContain('Post 1');
  return (await openPage(`${node.url}planet.html`, { viewport: { width, height: 700 } })).page;
}

test.each([
  [375, 'ja'],
  [1280, 'en'],
])('at %i px a wide table scrolls with its words whole, and a post keeps its language', async (width, language) => {
  const page = await planet(width, language);
  const lines = await page.locator('td').evaluateAll((all) =>
    all.map((cell) => {
      const range = document.createRange();
      range.selectNodeContents(cell);
      return range.getClientRects().length;
    }),
  );
  expect(new Set(lines)).toEqual(new Set([1]));
  expect(await page.getAttribute('table', 'title')).toBe('<pre>');
  await page.locator('.title').first().focus();
  await page.keyboard.press('Tab');
  await page.keyboard.press('ArrowRight');
  await expect.poll(() => page.locator('table:focus').evaluate((table) => table.scrollLeft)).toBeGreaterThan(0);
  expect(await page.locator('.title:lang(fr), .content:lang(fr)').count()).toBe(6);
  await inspect(page, 'planet');
});

test('a long post folds, and opens by its button or when the keyboard enters it', async () => {
  const page = await planet(1280);
  const height = () =>
    page
      .locator('.content')
      .nth(1)
      .evaluate((content) => content.offsetHeight);
  await page.getByRole('button', { name: 'Read on' }).click();
  expect(await height()).toBeGreaterThan(2000);
  await page.getByRole('button', { name: 'Fold', expanded: true }).click();
  expect([await height(), await page.getByRole('button').count()]).toEqual([512, 1]);
  await page.getByRole('link', { name: 'Fin' }).focus();
  expect(await height()).toBeGreaterThan(2000);
});

test('j and k go from post to post', async () => {
  const page = await planet(1280);
  const visited = [];
  for (const key of 'jjjjkkk') {
    await page.keyboard.press(key);
    visited.push(await page.locator(':focus').innerText());
  }
  expect(visited).toEqual([3, 2, 1, 1, 2, 3, 3].map((number) => `Post ${number}`));
});

test("a phone's first screen leads to the members", async () => {
  const page = await planet(375);
  const isInView = (selector) => page.locator(selector).evaluate((e) => e.getBoundingClientRect().top < innerHeight);
  expect([await isInView('.to-members'), await isInView('.members')]).toEqual([true, false]);
  await page.getByRole('link', { name: 'Members (1)' }).click();
  await expect.poll(() => isInView('.members')).toBe(true);
});

async function planetOf(items, { language = 'ja', width = 375, ...options } = {}) {
  const feed = rss(items).replace('<channel>', `<channel><language>${language}</language>`);
  const node = await startDaemon(nodeFolder({ feeds: ['a.xml'] }, { 'a.xml': feed }));
  await expect.poll(() => node.text('planet.html')).toContain(items[0].title);
  return (await openPage(`${node.url}planet.html`, { viewport: { width, height: 700 }, ...options })).page;
}

const boxOf = (page, selector) => page.locator(selector).first().boundingBox();

test.each([
  ['at its start', (link, lines) => link + lines],
  ['in its hidden part', (link, lines) => lines + link + lines],
  ['at its end', (link, lines) => lines + link],
])('Tab stays in sight and in a folded post whose link is %s', async (_, arrange) => {
  const html = arrange('<p><a href="http://end.example.org/">Link</a></p>', '<p>A line.</p>'.repeat(80));
  const page = await planetOf(
    [9, 8, 7, 6, 5, 4, 3, 2, 1].map((day) => post(day, day === 8 || day < 3 ? { html } : {})),
  );
  await expect.poll(() => page.locator('.folded').count()).toBe(3);
  for (const [start, key, title] of [
    [page.getByRole('link', { name: 'Post 8' }), 'Tab', 'Post 8'],
    [page.getByRole('button').nth(1), 'Shift+Tab', 'Post 2'],
  ]) {
    await start.focus();
    await page.keyboard.press(key);
    await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
    const { y } = await boxOf(page, '.content :focus');
    expect([y > -1 && y < 700, await page.locator('.entry:focus-within .title').innerText()]).toEqual([true, title]);
  }
});

test('a table keeps its pictures and wraps its sentences, and a dark page keeps black pictures in sight', async () => {
  const body = '<svg xmlns="http://www.w3.org/2000/svg" width="120" height="60"/>';
  const site = await startMock({ '/': { headers: { 'content-type': 'image/svg+xml' }, body } });
  const html = `<table><tr><td><img alt="" src="${site.url()}"></td><td>${'長い日本語の文章が続く'.repeat(9)}</td></tr></table>`;
  const page = await planetOf([post(1, { html })], { colorScheme: 'dark' });
  await expect.poll(async () => (await boxOf(page, 'td img')).width).toBe(120);
  expect(await page.locator('table').evaluate((table) => table.scrollWidth - table.clientWidth)).toBe(0);
  expect(await page.locator('td img').evaluate((image) => getComputedStyle(image).backgroundColor)).toBe(
    'rgb(255, 255, 255)',
  );
});

test.each([
  ['ar', 'rtl'],
  ['he-IL', 'rtl'],
  ['az-Arab', 'rtl'],
  ['ja', 'ltr'],
])(
  'a post in %s runs %s whatever its first word, with room for its numbers and its code left to right',
  async (language, direction) => {
    const first = direction === 'rtl' ? 'Linux' : 'مرحبا';
    const page = await planetOf(
      [post(1, { html: `<p>${first}</p><ol>${'<li>a</li>'.repeat(12)}</ol><pre>f(x);</pre>` })],
      { language },
    );
    const directionOf = (selector) => page.locator(selector).evaluate((element) => getComputedStyle(element).direction);
    expect([await directionOf('.content'), await directionOf('pre')]).toEqual([direction, 'ltr']);
    const [content, item] = [await boxOf(page, '.content'), await boxOf(page, '.content li')];
    const room = direction === 'ltr' ? item.x - content.x : content.x + content.width - item.x - item.width;
    const needed = await page.locator('.content ol').evaluate((list) => {
      const pen = Object.assign(document.createElement('canvas').getContext('2d'), {
        font: getComputedStyle(list).font,
      });
      return pen.measureText('12. ').width;
    });
    expect(room).toBeGreaterThanOrEqual(needed);
  },
);
