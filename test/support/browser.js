import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { afterAll, test as anyTest, expect, onTestFinished } from 'vitest';

export const executablePath = process.env.PATH.split(delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)))
  .find(existsSync);

if (!executablePath && process.env.HINAD_REQUIRE_BROWSER)
  throw new Error('HINAD_REQUIRE_BROWSER is set, and there is no Chromium');
if (!executablePath) process.stderr.write('The browser tests were skipped: there is no Chromium on the PATH.\n');

export const test = anyTest.skipIf(!executablePath);

let launched;
afterAll(async () => (await launched)?.close());

/** A page in a fresh profile. `complaints` gathers script errors and what the Content-Security-Policy refused. */
export async function openPage(url, options) {
  // No name resolves, so the browser can reach only the servers that a test starts.
  launched ??= chromium.launch({ executablePath, args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'] });
  const context = await (await launched).newContext(options);
  onTestFinished(() => context.close());
  const page = await context.newPage();
  const [complaints, requests] = [[], []];
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
  page.on('request', (request) => requests.push(request.url()));
  await page.goto(url);
  return {
    page,
    complaints,
    requests,
    titles: (within = '') => page.locator(`${within} .title:visible`).allTextContents(),
  };
}

/** Holds a screen to axe and to the window's width. With HINAD_SCREENSHOTS set to a folder, it leaves a picture there. */
export async function inspect(page, name) {
  const { width } = page.viewportSize();
  await page.evaluate(axe.source);
  const found = await page.evaluate(async () => ({
    violations: (await window.axe.run()).violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
    width: document.documentElement.scrollWidth,
  }));
  const [folder, language] = [process.env.HINAD_SCREENSHOTS, await page.getAttribute('html', 'lang')];
  if (folder) await page.screenshot({ path: `${folder}/${language}-${width}-${name}.png`, fullPage: true });
  expect({ name, ...found }).toEqual({ name, violations: [], width });
}
