import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { sendWaiting } from '../../src/notify/outbox.ts';
import { DAY, diText, http, page } from '../support/blocks.js';
import { post, rss } from '../support/feeds.js';
import { nodeFolder } from '../support/folder.js';
import { html, startMock } from '../support/mock.js';
import { openNode, startDaemon, travel } from '../support/node.js';
import { hinadIn, spawnDaemon } from '../support/process.js';
import { SECRET, startHook, startMailServer } from '../support/recipients.js';

/** A node that follows one feed. `publish` gives the feed that many posts. */
function blogFolder(notify, settings) {
  const folder = nodeFolder({ feeds: ['blog.xml'], notify, ...settings });
  folder.publish = (count) => folder.write('blog.xml', rss(Array.from({ length: count }, (_, day) => post(day + 1))));
  folder.publish(1);
  return folder;
}

async function settledDaemon(folder) {
  const node = await startDaemon(folder);
  await node.daemon.refresh();
  await node.daemon.node.collectNews();
  return node;
}

describe('a running node', () => {
  test("makes one message of a burst, a peer's news in it, and waits for no silent recipient", async () => {
    const [silent, hook, { smtp, mails }] = [await startHook(), await startHook(), await startMailServer()];
    silent.refuse = () => new Promise(() => {});
    const site = await startMock({ '/': html('<title>Diary</title>Monday') });
    const folder = blogFolder([{ url: silent.url }, { url: hook.url }, { mail: 'me@example.org', smtp }], {
      peers: ['peer.di'],
      pages: [site.url(), { url: 'http://page.example.jp/a', method: 'remote', title: 'Remote' }],
      network: { timeout: '1h' },
    });
    folder.write('peer.di', diText(page('a')));
    const { daemon, logs } = await settledDaemon(folder);

    folder.publish(3);
    folder.write('peer.di', diText(page('a', { 'Last-Modified': http(Date.now()) })));
    site.routes['/'] = html('<title>Diary</title>Monday<p>豆を煮た');
    await daemon.refresh();
    await expect
      .poll(() => logs)
      .toEqual(expect.arrayContaining(['notify[1] (json): sent 4 notices', 'notify[2] (mail): sent 4 notices']));
    expect(hook.titles().sort()).toEqual(['Diary', 'Post 2', 'Post 3', 'Remote']);
    expect(mails).toMatchObject([{ text: expect.stringContaining(`Diary\n${site.url()}\n豆を煮た`) }]);
    expect(silent.tries).toHaveLength(1);
  });

  test('obeys Retry-After, and shows the failure to the operator alone', async () => {
    const hook = await startHook();
    hook.refuse = () => ({ status: 429, headers: { 'retry-after': '3600' }, body: hook.url });
    const folder = blogFolder([{ url: hook.url }]);
    const { daemon, logs, text } = await settledDaemon(folder);
    folder.publish(2);
    await daemon.refresh();
    const line = 'notify[0] (json): the server answered 429 Too Many Requests (1 try); 1 notice waiting';
    await expect.poll(() => logs).toContain(line);

    hook.refuse = () => undefined;
    await daemon.reload();
    expect((await hinadIn(folder, 'status')).stdout).toContain(line);
    const { stdout } = await hinadIn(folder, 'status', '--json');
    expect(JSON.parse(stdout).notify).toMatchObject([{ state: 'failing', waiting: 1, failures: 1 }]);
    expect(stdout + logs).not.toContain(SECRET);
    for (const path of ['/', 'status', 'api/status', 'metrics']) expect(await text(path)).not.toMatch(/s3cr3t|notify/);
    expect(hook.tries).toHaveLength(1);
    travel(3_600_000);
    await expect.poll(hook.titles).toEqual(['Post 2']);
  });

  test('tries again by itself, and takes up a recipient that is added', async () => {
    const hook = await startHook();
    hook.refuse = () => (hook.tries.length === 1 ? { status: 500 } : undefined);
    const folder = blogFolder([]);
    const { daemon } = await settledDaemon(folder);
    folder.configure({ notify: [{ url: hook.url }] });
    folder.publish(2);
    await daemon.refresh();
    await expect.poll(hook.titles).toEqual(['Post 2']);
    expect(hook.tries.map(({ body }) => body)).toEqual([hook.posts[0].body, hook.posts[0].body]);
  });

  test('gathers a digest across a restart', async () => {
    const [daily, prompt] = [await startHook(), await startHook()];
    const folder = blogFolder([{ url: daily.url, digest: '1d' }, { url: prompt.url }]);
    const first = await settledDaemon(folder);
    folder.publish(2);
    await first.daemon.refresh();
    await first.stop();
    folder.publish(3);
    await settledDaemon(folder);
    await expect.poll(prompt.titles).toEqual(['Post 2', 'Post 3']);
    expect(daily.tries).toEqual([]);
    travel(DAY);
    await expect.poll(daily.titles).toEqual(['Post 2', 'Post 3']);
    expect(daily.posts).toHaveLength(1);
  });

  test('that is killed in the middle of a request sends the same notice at its next start', async () => {
    const hook = await startHook();
    hook.refuse = () => new Promise(() => {});
    const folder = blogFolder([{ url: hook.url }]);
    await hinadIn(folder, 'sync');
    folder.publish(2);
    const { kill } = await spawnDaemon(folder);
    await expect.poll(() => hook.tries).toHaveLength(1);
    await kill('SIGKILL');
    hook.refuse = () => undefined;
    const { stderr } = await spawnDaemon(folder);
    await expect.poll(stderr).toContain('sent 1 notice');
    expect(hook.posts.map(({ body }) => body)).toEqual([hook.tries[0].body]);
  });
});

describe('sync', () => {
  test('sends, keeps what is refused for its next run, and writes no address to data or output', async () => {
    const hook = await startHook();
    const folder = blogFolder([{ url: hook.url, match: 'post [23]' }], { output: 'out' });
    expect(await hinadIn(folder, 'sync', '--quiet')).toMatchObject({ status: 0, stderr: '' });
    folder.publish(4);
    hook.refuse = () => ({ status: 503 });
    expect(await hinadIn(folder, 'sync', '--quiet')).toMatchObject({
      status: 1,
      stderr: 'notify[0] (json): the server answered 503 Service Unavailable (1 try); 2 notices waiting\n',
    });
    expect(await hinadIn(folder, 'sync', '--quiet', '--allow-failures')).toMatchObject({ status: 0, stderr: '' });
    const files = ['out', 'data']
      .flatMap((name) => readdirSync(folder.path(name), { recursive: true, withFileTypes: true }))
      .filter((file) => file.isFile());
    for (const { parentPath, name } of files)
      expect(folder.read(`${parentPath.slice(folder.root.length)}/${name}`)).not.toContain(SECRET);

    hook.refuse = () => undefined;
    expect((await hinadIn(folder, 'sync')).stderr).toContain('notify[0] (json): sent 2 notices');
    await hinadIn(folder, 'sync');
    expect(hook.titles()).toEqual(['Post 2', 'Post 3']);
  });
});

describe('the queue', () => {
  async function queued(count, notify) {
    const folder = blogFolder(notify);
    const opened = await (await openNode(folder)).round();
    const recipient = opened.node.setup.settings.notify[0].id;
    const notices = Array.from({ length: count }, (_, index) => ({
      recipient,
      source: 'feed:blog.xml',
      notice: { kind: 'entry', title: `${index}`, url: 'http://blog.example.org/', time: 0 },
    }));
    opened.node.store.notices.add(new Map(), notices);
    const send = ({ store, setup } = opened.node) =>
      sendWaiting(store.notices, setup.settings.notify[0], setup.settings);
    return { folder, opened, send };
  }

  test('keeps the newest thousand, counts the rest, and is split for a receiver that finds it too large', async () => {
    const hook = await startHook();
    hook.refuse = ({ body }) => (body.length > 50_000 ? { status: 413 } : undefined);
    const { send } = await queued(1003, [{ url: hook.url }]);
    expect(await send()).toEqual({ sent: 1000 });
    expect(hook.messages().map(({ dropped }) => dropped)).toEqual([3, 0, 0, 0]);
    expect(hook.titles()).toEqual(Array.from({ length: 1000 }, (_, index) => `${index + 3}`));
  });

  test('outlasts a new password, and goes with its recipient', async () => {
    const { smtp, mails } = await startMailServer();
    const mail = 'me@example.org';
    const { folder, opened, send } = await queued(2, [{ mail, smtp: smtp.replace(SECRET, 'wrong') }]);
    expect(await send()).toMatchObject({ sent: 0, failure: { count: 1 } });
    folder.configure({ notify: [{ mail, smtp }] });
    await opened.restart();
    expect(await send()).toEqual({ sent: 2 });
    expect(mails).toHaveLength(1);

    const other = await queued(2, [{ mail, smtp }]);
    other.folder.configure({ notify: [] });
    await other.opened.restart();
    expect(other.opened.faults).toEqual([expect.stringContaining('no longer under notify: 2')]);
  });
});

describe('notify --test', () => {
  test('says what happened to each recipient, with or without a running node', async () => {
    const [good, bad, { smtp, mails }] = [await startHook(), await startHook(), await startMailServer()];
    bad.refuse = () => ({ status: 404, body: bad.url });
    const folder = blogFolder([
      { url: bad.url, format: 'slack' },
      { url: good.url, match: '豆', digest: '1d' },
      { mail: 'me@example.org', smtp },
    ]);
    const expected = {
      status: 1,
      stdout: 'notify[1] (json): sent\nnotify[2] (mail): sent\n',
      stderr: 'notify[0] (slack): not sent: the server answered 404 Not Found\n',
    };
    expect(await hinadIn(folder, 'notify', '--test')).toMatchObject(expected);
    await startDaemon(folder);
    expect(await hinadIn(folder, 'notify', '--test')).toMatchObject(expected);
    expect(good.titles()).toEqual(['A test notice', 'A test notice']);
    expect(mails).toHaveLength(2);
  });

  test('with no recipient is a mistake', async () => {
    expect(await hinadIn(blogFolder([]), 'notify', '--test')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('has no recipient'),
    });
  });
});
