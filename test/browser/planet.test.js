import { expect } from 'vitest';
import { inspect, openPage, test } from '../support/browser.js';
import { post, rss } from '../support/feeds.js';
import { nodeFolder } from '../support/folder.js';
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
