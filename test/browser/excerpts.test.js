import { pathToFileURL } from 'node:url';
import { expect } from 'vitest';
import { page as blockFor, diText } from '../support/blocks.js';
import { openPage, test } from '../support/browser.js';
import { nodeFolder } from '../support/folder.js';
import { startDaemon } from '../support/node.js';
import { hinadIn } from '../support/process.js';

const HOSTILE = '</p><img src=x onerror=alert(1)><script>alert(2)</script>{{ 7 | plus: 7 }}';
const EXCERPTS = ['里芋を掘り上げました。'.repeat(30), 'x'.repeat(300), HOSTILE, 'Picked marrows'];

function folderWith(settings) {
  const blocks = EXCERPTS.map((text, index) => blockFor(index, { Title: `Page ${index}`, 'X-Hinad-Excerpt': text }));
  return nodeFolder({ peers: ['a.di'], ...settings }, { 'a.di': diText(...blocks, blockFor('none')) });
}

test.each([375, 1280])('at %i px an excerpt is text under its title, and fits', async (width) => {
  const node = await startDaemon(folderWith());
  const { page, complaints } = await openPage(node.url, { viewport: { width, height: 800 } });
  expect(await page.locator('.excerpt').allTextContents()).toEqual(EXCERPTS.map((text) => text.slice(0, 200)));
  expect([await page.evaluate(() => document.documentElement.scrollWidth), complaints]).toEqual([width, []]);
  for (const row of await page.locator('li:has(.excerpt)').all()) {
    const [what, excerpt] = await Promise.all(['.what', '.excerpt'].map((part) => row.locator(part).boundingBox()));
    expect(excerpt.x).toBe(what.x);
    expect(excerpt.y).toBeGreaterThanOrEqual(what.y + what.height);
    expect(excerpt.height).toBeLessThan(120);
  }
});

test('a static copy is searched by its excerpts', async () => {
  const folder = folderWith({ output: 'public' });
  await hinadIn(folder, 'sync');
  const { titles } = await openPage(`${pathToFileURL(folder.path('public/index.html'))}?q=page+MARROWS`);
  expect(await titles()).toEqual(['Page 3']);
});

test("a new row's time stays on one line on a phone", async () => {
  const { page } = await openPage((await startDaemon(folderWith())).url, { viewport: { width: 375, height: 800 } });
  await page
    .locator('li')
    .first()
    .evaluate((row) => row.classList.add('new'));
  const [marked, plain] = await Promise.all([0, 1].map((index) => page.locator('li time').nth(index).boundingBox()));
  expect(marked.height).toBe(plain.height);
});
