import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { nodeFolder, tempFolder } from '../support/folder.js';
import { html, startMock } from '../support/mock.js';
import { watching } from '../support/pages.js';
import { hinad, hinadIn } from '../support/process.js';

test('diff shows the last change, lists the others and shows an older one, beside an open node', async () => {
  const { mock, folder, show } = await watching(html('<p>Diary<p>Sowed the beans today\x1b[2J'));
  const diff = (...flags) => hinadIn(folder, 'diff', mock.url(), ...flags);
  expect((await diff()).stderr).toMatch(/has not changed/);
  await show(html('<p>Diary<p>Sowed the peas today'));
  await show(html('<p>Diary<p>Sowed the peas today<p>収穫'));
  expect((await diff()).stdout).toBe('  Sowed the peas today\n+ 収穫\n');
  expect((await diff('--list')).stdout).toMatch(/^1 .* \+1 -0 +収穫\n2 .* \+1 -1 +Sowed the peas today$/m);
  expect((await diff('--change', '2')).stdout).toBe('  Diary\n- Sowed the beans today [2J\n+ Sowed the peas today\n');
  const coloured = await hinad(['diff', mock.url(), '--change', '2'], { cwd: folder.root, env: { FORCE_COLOR: '1' } });
  expect(coloured.stdout).toContain('\x1b[32;7mpeas\x1b[0m');
  expect((await diff('--change', '3')).status).toBe(2);
});

test('preview marks what is left out and why, tries other rules, and stores nothing', async () => {
  const mock = await startMock({ '/': html('<nav>Menu</nav><main><p>Beans <i class="n">7</i><p>Visitor 9</main>') });
  const folder = nodeFolder({ pages: [{ url: mock.url(), select: 'main', ignore: ['.n'], ignoreText: ['^visitor'] }] });
  expect((await hinadIn(folder, 'preview', mock.url())).stdout).toBe(
    '- [outside select] Menu\n  Beans\n- [ignore: .n] 7\n- [ignoreText: ^visitor] Visitor 9\n',
  );
  expect((await hinadIn(folder, 'preview', mock.url(), '--select', 'nav')).stdout).toMatch(/^ {2}Menu\n- /);
  expect(existsSync(folder.path('data'))).toBe(false);
  expect((await hinadIn(tempFolder(), 'preview', mock.url(), '--ignore-text', 'beans')).stdout).toBe(
    '  Menu\n- [ignoreText: beans] Beans 7\n  Visitor 9\n',
  );
  expect(await hinadIn(folder, 'preview', mock.url(), '--ignore-text', '(')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--ignore-text'),
  });
});

test("preview shows a learnt counter, and a failed command's own words", async () => {
  const version = (count) => html(`<p>Beans<p>Visitor ${count}`);
  const { mock, folder, show } = await watching(version(0));
  for (const count of [1, 2, 3, 4]) await show(version(count));
  expect((await hinadIn(folder, 'preview', mock.url())).stdout).toContain('- [a muted counter] Visitor 4');
  folder.configure({
    pages: [{ url: mock.url(), command: [process.execPath, '-e', 'console.error("no display"); process.exit(1)'] }],
  });
  expect(await hinadIn(folder, 'preview', mock.url())).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/no display\n.*status 1/),
  });
});

test('preview says when a selected value is more than one line', async () => {
  const { mock, folder } = await watching(html('<div>Stock:<br>Sold out</div>'));
  expect((await hinadIn(folder, 'preview', mock.url(), '--select', 'div')).stderr).toContain('add changes: exact');
});

test('add --private writes the key with the source, so that it is never published', async () => {
  const mock = await startMock({ '/': html('<p>Diary</p>') });
  const folder = nodeFolder();
  expect((await hinadIn(folder, 'add', mock.url(), '--private')).status).toBe(0);
  const { sources } = JSON.parse((await hinadIn(folder, 'list', '--json')).stdout);
  expect(sources).toMatchObject([{ kind: 'page', settings: { private: true } }]);
});
