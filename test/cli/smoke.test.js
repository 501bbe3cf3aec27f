// Other tests share processes between commands, so here each command starts one of its own.
import { expect, test } from 'vitest';
import { createProgram } from '../../src/cli/program.ts';
import { diText, page } from '../support/blocks.js';
import { post, rss } from '../support/feeds.js';
import { nodeFolder } from '../support/folder.js';
import { startFriend } from '../support/friend.js';
import { html, startMock } from '../support/mock.js';
import { spawnDaemon, spawnHinad } from '../support/process.js';

test('every command does its work in a new process', async () => {
  const mock = await startMock({ '/feed': rss([post(1)]), '/hook': '', '*': html('Monday') });
  const friend = await startFriend();
  const [diary, moved] = [mock.url('/diary'), mock.url('/moved')];
  const folder = nodeFolder(
    { admin: 0, peers: ['a.di'], notify: [{ url: mock.url('/hook') }] },
    { 'a.di': diText(page(1)), 'feeds.txt': mock.url('/feed') },
  );
  const tried = new Set(['serve']);
  const run = async (...args) => {
    const { status, stdout, stderr } = await spawnHinad(args, { cwd: folder.root });
    expect(status, stderr).toBe(0);
    tried.add(args[0]);
    return stdout + stderr;
  };

  expect(await run('init', 'other')).toContain('hinad.yaml');
  expect(await run('import', 'feeds.txt', '--config', 'imported/hinad.yaml')).toContain('1 feed');
  expect(await run('check', 'a.di')).toContain('1 block');
  expect(await run('merge', 'a.di', '--trust', 'trust')).toContain('Published 1 page');
  expect(await run('render', 'feeds.txt')).toContain('Post 1');
  expect(await run('preview', diary)).toContain('Monday');
  expect(await run('add', diary)).toContain(diary);
  expect(await run('set', diary, 'title=Diary')).toContain('title');
  expect(await run('sync')).toContain('The antenna has 2 pages');
  expect(await run('notify', '--test')).toContain('(json): sent');

  mock.routes['*'] = html('Tuesday');
  const node = await spawnDaemon(folder);
  expect(await run('admin')).toContain('login?token=');
  expect(await run('refresh', diary)).toContain('Diary');
  await node.kill('SIGTERM');

  expect(await run('diff', diary)).toContain('Tuesday');
  expect(await run('status')).toContain('Diary');
  expect(await run('list')).toContain('Diary');
  expect(await run('token')).toMatch(/^hinad_/);
  expect(await run('trust')).toContain('origin.example.jp');
  expect(await run('explain', 'http://page.example.jp/1')).toContain('origin.example.jp');
  expect(await run('key')).toMatch(/^ed25519:/);
  expect(await run('backup', 'copy')).toContain('copy');
  expect(await run('link', friend.url(), '--yes')).toContain('Hoshi');
  expect(await run('unlink', 'hoshi', '--yes')).toContain('Unlinked');
  expect(await run('move', diary, moved)).toContain(moved);
  expect(await run('remove', moved)).toContain(moved);
  expect(await run('forget', moved)).toContain(moved);
  expect(tried).toEqual(new Set(createProgram().commands.map((command) => command.name())));
});
