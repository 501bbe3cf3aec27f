import { readFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { expect } from 'vitest';
import { parse } from 'yaml';
import { executablePath, test } from '../support/browser.js';
import { nodeFolder } from '../support/folder.js';
import { html, startMock } from '../support/mock.js';
import { openNode } from '../support/node.js';

test("the manual's recipe for Chromium sees what a script writes, and fails when the site is down", async () => {
  const app =
    '<meta charset="Shift_JIS"><main></main><script>fetch("/news").then((r) => r.text()).then((text) => { document.querySelector("main").textContent = "畑: " + text })</script>';
  const mock = await startMock({ '/': html(iconv.encode(app, 'cp932')), '/news': '豆をまいた' });
  const [recipe] = parse(
    /```yaml\n([^`]*--dump-dom[^`]*)```/.exec(readFileSync('docs/reference/pages.md', 'utf8'))[1],
  ).pages;
  const confined = [
    '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
    '--disable-background-networking',
    ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
  ];
  const command = [executablePath, ...confined, ...recipe.command.slice(1, -1), mock.url()];
  const node = await (await openNode(nodeFolder({ pages: [{ ...recipe, command, excerpt: true }] }))).round();
  mock.routes['/news'] = '豆がとれた';
  expect(await (await node.round()).blocks()).toMatchObject([{ 'X-Hinad-Excerpt': '畑: 豆がとれた' }]);
  mock.routes['/'] = (request) => void request.socket.destroy();
  expect((await node.round()).source().state).toBe('failing');
});
