import { cpSync, existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadSettings } from '../../src/config/settings.ts';
import { tempFolder } from '../support/folder.js';
import { spawnDaemon } from '../support/process.js';

test('the example node reads only local files', () => {
  const { sources } = loadSettings('config/hinad.yaml');
  expect(sources.filter(({ location }) => !existsSync(new URL(location)))).toEqual([]);
});

test("the example node shows folders, excerpts, a friend's pages and a planet, and an edit of its page", async () => {
  const folder = tempFolder();
  for (const name of ['config/hinad.yaml', 'fixtures', 'trust']) cpSync(name, folder.path(name), { recursive: true });
  const config = folder.write('config/hinad.yaml', folder.read('config/hinad.yaml').replace(/:864[01]$/gm, ':0'));
  const node = await spawnDaemon({ config });
  const pages = async () => (await (await node.get('api/pages')).json()).pages;

  await expect.poll(pages).toHaveLength(12);
  expect(await pages()).toContainEqual(
    expect.objectContaining({ origin: 'http://hoshi.example.jp/', folder: 'Town', excerpt: expect.any(String) }),
  );
  expect(await node.text('planet.html')).toMatch(/Black beans.*The last railcar.*冬の大三角/s);

  const board = 'fixtures/noticeboard.html';
  folder.write(board, `${folder.read(board)}<p>The glove has been claimed.</p>`);
  await expect.poll(async () => (await pages())[0].excerpt).toBe('The glove has been claimed.');
});
