import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { chromium } from 'playwright-core';
import { test as anyTest, expect, onTestFinished } from 'vitest';
import { findProgram, pathOf } from './programs.js';

export const executablePath = findProgram('the browser tests', 'chromium', 'chromium-browser', 'google-chrome');

/** Chromium with no windows starts and opens pages in much less time. */
const quickest = pathOf('chromium-headless-shell') ?? executablePath;

/** Chromium heeds only the last `--disable-features`, so Playwright's own are repeated after the first line. */
const DISABLED_FEATURES = [
  // Every window would load these as pages, which takes longer than most tests do.
  'WebUIOmniboxPopup,WebUIOmniboxAimPopup,InitialWebUI,WebUIReloadButton',
  'AvoidUnnecessaryBeforeUnloadCheckSync,DestroyProfileOnBrowserClose,HttpsUpgrades,HttpsFirstBalancedModeAutoEnable',
  'LensOverlay,MediaRouter,PaintHolding,SuppressFullscreenFromUnfocusedView,ThirdPartyStoragePartitioning',
  'AvoidCorsURLLoaderRestartOnRedirect,OptimizationHints,NetworkTimeServiceQuerying,AimEnabled,PreconnectToSearch',
];
const ARGS = [
  // No name resolves, so the browser can reach only the servers that a test starts.
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  '--disable-gpu',
  `--disable-features=${DISABLED_FEATURES}`,
];
const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

let launched;

/** A fixture and not `afterAll`, since this module is loaded once for many files of tests. */
// biome-ignore lint/correctness/noEmptyPattern: Vitest reads a fixture's needs from this pattern.
async function closeBrowser({}, runFile) {
  await runFile();
  const browser = await launched;
  launched = undefined;
  await browser?.close();
}

export const test = anyTest
  .extend({ closeBrowser: [closeBrowser, { scope: 'file', auto: true }] })
  .skipIf(!executablePath);

/** A page in a fresh profile. `complaints` gathers script errors and what the Content-Security-Policy refused. */
export async function openPage(url, options) {
  launched ??= chromium.launch({ executablePath: quickest, args: ARGS });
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
  await page.evaluate(AXE);
  const found = await page.evaluate(async () => ({
    violations: (await window.axe.run({ resultTypes: ['violations'] })).violations.map(
      ({ id, nodes }) => `${id}: ${nodes[0].html}`,
    ),
    width: document.documentElement.scrollWidth,
  }));
  const [folder, language] = [process.env.HINAD_SCREENSHOTS, await page.getAttribute('html', 'lang')];
  if (folder) await page.screenshot({ path: `${folder}/${language}-${width}-${name}.png`, fullPage: true });
  expect({ name, ...found }).toEqual({ name, violations: [], width });
}
