import { readFileSync, rmSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { describeError } from '../../src/base/errors.ts';
import { hideFolders } from '../../src/base/hide-folders.ts';
import { tempFolder } from '../support/folder.js';

function wordsFor(work) {
  try {
    work();
  } catch (error) {
    return describeError(error);
  }
}

test('a system error is told without its path', () => {
  const folder = tempFolder({});
  symlinkSync('loop', folder.path('loop'));
  expect(wordsFor(() => readFileSync(folder.path('loop')))).toBe('its symbolic links go round in a circle');
  expect(wordsFor(() => readFileSync(folder.path('x'.repeat(300))))).toBe('name too long');
  expect(wordsFor(() => rmSync(folder.root))).toBe('it is a folder, not a file');
  const unnamed = Object.assign(new Error("ESTALE: open '/srv/a'"), { code: 'ESTALE', syscall: 'open' });
  expect(describeError(unnamed)).toBe('open failed (ESTALE)');
});

test.each([
  ["cannot find '/opt/hinad/a.js' from file:///opt/hinad/b.js", "cannot find '…/a.js' from …/b.js"],
  ['/home/my site (old)/data/hinad.db is damaged', '…/hinad.db is damaged'],
  ['it has moved to http://a.example/srv/b/c', 'it has moved to http://a.example/srv/b/c'],
  ['feeds/a/b.html is text/html, and "/x" is no address', 'feeds/a/b.html is text/html, and "/x" is no address'],
])('%s is shown as %s', (message, shown) => {
  expect(hideFolders(message, ['/home/my site (old)'])).toBe(shown);
});
