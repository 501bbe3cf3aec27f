import { text } from 'node:stream/consumers';
import { DatabaseSync } from '@photostructure/sqlite';
import { describe, expect, onTestFinished, test } from 'vitest';
import { formatMessage, joinFailures, PLAIN } from '../../src/notify/message.ts';
import { queuesOf, sendWaiting } from '../../src/notify/outbox.ts';
import { recipientStatus } from '../../src/notify/status.ts';
import { DAY, HOUR } from '../support/blocks.js';
import { post, rss } from '../support/feeds.js';
import { nodeFolder } from '../support/folder.js';
import { startMock } from '../support/mock.js';
import { diary } from '../support/news.js';
import { openNode, startDaemon, travel } from '../support/node.js';
import { hinadIn } from '../support/process.js';
import { startHook, startMailServer } from '../support/recipients.js';

const FEED = { 'blog.xml': rss([post(1)]) };
const refusal = (responseCode) => Object.assign(new Error('no'), { responseCode });

/** A node with one recipient, whose queue the test fills and sends. */
async function outbox(recipient, settings) {
  const folder = nodeFolder({ feeds: ['blog.xml'], notify: [recipient], ...settings }, FEED);
  const opened = await (await openNode(folder)).round();
  const parts = () => [opened.node.store.notices, opened.node.setup.settings.notify[0]];
  return {
    folder,
    opened,
    add(...titles) {
      const [queue, { id }] = parts();
      const noticeOf = (title) => ({ kind: 'entry', title, url: 'http://blog.example.org/', time: 0 });
      queue.add(
        new Map(),
        titles.map((title) => ({ recipient: id, source: 'feed:blog.xml', notice: noticeOf(title) })),
      );
    },
    async send() {
      const deliveries = [];
      for (const one of queuesOf(...parts()))
        deliveries.push(await sendWaiting(parts()[0], one, opened.node.setup.settings));
      return deliveries[0];
    },
    status: () => recipientStatus(...parts()),
  };
}

describe('a notice that is refused', () => {
  async function pickyHook(status = 400) {
    const hook = await startHook();
    hook.refuse = ({ body }) => (body.includes('spam') ? { status } : undefined);
    return { hook, ...(await outbox({ url: hook.url })) };
  }

  test.each([400, 413, 422])('with %i is found by halves, dropped and counted', async (code) => {
    const { hook, add, send, status } = await pickyHook(code);
    add('spam', 'a', 'b', 'spam', 'c', 'spam');
    expect(await send()).toMatchObject({ sent: 3, refused: { count: 3 } });
    add('d');
    await send();
    expect(hook.titles()).toEqual(['a', 'b', 'c', 'd']);
    expect(hook.messages().reduce((sum, { dropped }) => sum + dropped, 0)).toBe(3);
    expect(status()).toMatchObject({ state: 'ok', waiting: 0, dropped: 0 });
  });

  test('stays until another is taken, however many are refused, and they cost few requests', async () => {
    const { hook, add, send, status } = await pickyHook();
    add(...Array(200).fill('spam'));
    expect(await send()).toMatchObject({ sent: 0, failure: { count: 1 } });
    expect([status().waiting, hook.tries.length]).toEqual([200, 33]);
    add('news');
    await send();
    expect(hook.titles()).toEqual(['news']);
  });

  test.each([401, 429, 500])('with %i is not taken apart', async (code) => {
    const { hook, add, send, status } = await pickyHook(code);
    add('a', 'spam');
    await send();
    expect([status().waiting, hook.tries.length]).toEqual([2, 1]);
  });

  test.each([
    [554, { sent: 1, refused: { count: 1 } }],
    [451, { sent: 0, failure: { count: 1 } }],
  ])('by a mail server, with %i after DATA', async (code, delivery) => {
    const onData = async (stream, _, done) => done((await text(stream)).includes('spam') ? refusal(code) : null);
    const { smtp } = await startMailServer({ onData });
    const { add, send } = await outbox({ mail: 'me@example.org', smtp }, { node: { language: 'en' } });
    add('spam', 'a');
    expect(await send()).toMatchObject(delivery);
  });

  test('is named by sync and by the status', async () => {
    const { folder, opened, add } = await pickyHook();
    add('a', 'spam');
    await opened.restart(async () => {
      expect(await hinadIn(folder, 'sync', '--quiet')).toMatchObject({
        status: 1,
        stderr: 'notify[0] (json): dropped 1 notice that it would not take: the server answered 400 Bad Request\n',
      });
      expect((await hinadIn(folder, 'status')).stdout).toContain('ok; 0 notices waiting, 1 dropped');
    });
  });
});

test("Discord's 404 is not tried again before an edit or a start", async () => {
  const hook = await startHook();
  hook.refuse = () => ({ status: 404 });
  const { folder, opened, add, send, status } = await outbox({ url: hook.url, format: 'discord' });
  add('a');
  await send();
  expect(status()).toMatchObject({ waiting: 1, nextTry: null, error: expect.stringContaining('left alone until') });
  await opened.restart(async () => {
    const { daemon, stop } = await startDaemon(folder);
    await expect.poll(() => hook.tries).toHaveLength(2);
    await expect
      .poll(() => daemon.node.store.notices.backlog(daemon.node.setup.settings.notify[0].id).failure.count)
      .toBe(2);
    hook.refuse = () => undefined;
    await daemon.reload();
    await expect.poll(() => hook.posts).toHaveLength(1);
    await stop();
  });
});

test('a mail that some addresses refuse reaches each of the others once, from one address', async () => {
  const answers = { 'busy@例え.jp': 450, 'gone@example.org': 550 };
  const onRcptTo = ({ address }, _, done) => done(answers[address] && refusal(answers[address]));
  const { smtp, mails } = await startMailServer({ onRcptTo });
  const mail = 'Me <me@example.org>, busy@例え.JP, gone@Example.org';
  const { opened, add, send, status } = await outbox({ mail, smtp });
  for (const title of ['first', 'second']) {
    add(title);
    await send();
  }
  await opened.restart();
  expect(status()).toMatchObject({
    state: 'failing',
    waiting: 2,
    error: expect.stringMatching(/^address 2: .*\(450\); address 3: .*\(550\)$/),
  });

  answers['busy@例え.jp'] = undefined;
  await send();
  expect(mails.map(({ to, text: body }) => [to, body.match(/first|second/g)])).toEqual([
    [['me@example.org'], ['first']],
    [['me@example.org'], ['second']],
    [['busy@例え.jp'], ['first', 'second']],
  ]);
  expect(new Set(mails.map(({ headers }) => headers.from))).toEqual(new Set(['Me <me@example.org>']));
  expect(status()).toMatchObject({ waiting: 0, error: expect.stringMatching(/^address 3/) });

  answers['gone@example.org'] = undefined;
  add('third');
  await send();
  expect(status()).toMatchObject({ state: 'ok', error: null });
});

describe('alarms', () => {
  async function outage(recipient) {
    const [hook, site] = [await startHook(), await startMock({ '*': diary('Monday') })];
    const pages = ['/a', '/b', '/c'].map((path) => ({ url: site.url(path), title: `Page ${path}` }));
    const box = await outbox({ url: hook.url, ...recipient }, { pages });
    const round = async (after) => (await box.opened.round(after)).node.collectNews();
    site.routes['*'] = { status: 500 };
    await round();
    return { hook, site, round, ...box };
  }

  test('of sources that fail together are one notice, of those that the pattern matches', async () => {
    const { hook, site, opened, send, status } = await outage({ match: '/[bc]' });
    travel(DAY);
    // A running node tries each source at its own time.
    await opened.node.check(opened.node.states.all.find(({ source }) => source.title === 'Page /b'));
    await opened.node.collectNews();
    expect(status().waiting).toBe(1);
    expect(await send()).toEqual({ sent: 1 });
    const sources = ['/b', '/c'].map((path) => ({ title: `Page ${path}`, url: site.url(path) }));
    expect(hook.messages()).toMatchObject([{ notices: [{ kind: 'failure', ...sources[0], sources }] }]);
  });

  test('are withdrawn when their sources work again, and displace no news', async () => {
    const { hook, site, round, add, send } = await outage();
    add(...Array(1000).fill('news'));
    await round(DAY);
    Object.assign(site.routes, { '/a': diary('Monday'), '/b': diary('Monday') });
    await round(HOUR);
    await send();
    const [{ notices, dropped }] = hook.messages();
    expect([notices.length, dropped]).toEqual([1001, 0]);
    expect(notices.at(-1).sources).toMatchObject([{ title: 'Page /c' }]);
  });

  test('are listed in a text, or counted if that is too long', () => {
    const alarms = ['a', 'b'].map((name, id) => ({
      id,
      kind: 'failure',
      title: name,
      url: `${name}.di`,
      excerpt: 'down',
    }));
    const message = { node: { language: 'en' }, notices: joinFailures(alarms), dropped: 0 };
    expect(formatMessage(message, PLAIN)).toBe('Failing for a day: a and 1 more\na.di\ndown\nb.di\ndown');
    expect(formatMessage(message, { ...PLAIN, fits: ({ length }) => length < 40 })).toBe(
      'Failing for a day: a and 1 more\na.di',
    );
  });
});

describe('a store that takes no write', () => {
  const WRITES = ['DELETE ON notices', 'UPDATE ON notices', 'UPDATE ON recipients'];

  /** Returns the function that makes room again. */
  function refuseWrites(folder) {
    const database = new DatabaseSync(folder.path('data/hinad.sqlite'), { timeout: 5000 });
    onTestFinished(() => database.close());
    for (const [index, write] of WRITES.entries())
      database.exec(`CREATE TRIGGER no_${index} BEFORE ${write} BEGIN SELECT RAISE(FAIL, 'no room'); END`);
    return () => database.exec(WRITES.map((_, index) => `DROP TRIGGER no_${index};`).join(''));
  }

  test('has a message sent once, also after a failure, and shows in the status', async () => {
    const hook = await startHook();
    const { folder, opened, add } = await outbox({ url: hook.url });
    add('a');
    hook.refuse = () => (hook.tries.length === 1 ? { status: 503 } : undefined);
    const makeRoom = refuseWrites(folder);
    await opened.restart(async () => {
      const sync = await hinadIn(folder, 'sync');
      expect([sync.status, sync.stderr, hook.tries]).toEqual([1, expect.stringContaining('no room'), []]);
      const { daemon, status, stop } = await startDaemon(folder);
      const errors = async () => (await status()).errors;
      await expect.poll(errors).toEqual([expect.stringContaining('no room')]);
      await daemon.reload();
      await expect.poll(hook.titles).toEqual(['a']);
      await daemon.reload();
      makeRoom();
      await daemon.reload();
      await expect.poll(errors).toEqual([]);
      await stop();
    });
    expect([hook.titles(), opened.node.store.notices.backlog(opened.node.setup.settings.notify[0].id)]).toEqual([
      ['a'],
      undefined,
    ]);
  });
});
