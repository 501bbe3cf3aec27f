import { globalAgent } from 'node:http';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { loadSetup } from '../../src/cli/setup.ts';
import { securityOf } from '../../src/notify/mail.ts';
import { sendTest } from '../../src/notify/outbox.ts';
import { send } from '../../src/notify/send.ts';
import { nodeFolder } from '../support/folder.js';
import { hang, redirect, startMock } from '../support/mock.js';
import { decodeWords, SECRET, startHook, startMailServer } from '../support/recipients.js';

const node = { name: '豆アンテナ', url: 'http://node.example.jp/', language: 'ja' };
const OPTIONS = { timeout: 30_000 };

const notice = (fields) => ({ id: 1, kind: 'page', title: '日記', url: 'http://a.example.jp/', time: 0, ...fields });
const HOSTILE = notice({
  title: '日記 @everyone <!channel> <@1> **b** [x](http://evil.example/)',
  url: 'http://a.example.jp/@everyone/?a=1&b=<!here> 豆',
  excerpt: '1. `c` ||d|| \\_e_ # @here',
});
const many = (count) =>
  Array.from({ length: count }, (_, id) => notice({ id, title: `日記 ${id} <&*>`, excerpt: '豆'.repeat(200) }));

async function post(format, notices, dropped = 0) {
  const hook = await startHook();
  await send({ kind: 'webhook', url: hook.url, format }, { node, notices, dropped }, OPTIONS);
  expect(hook.posts).toHaveLength(1);
  return hook.posts[0];
}
const postJson = async (...args) => JSON.parse((await post(...args)).body);

describe('webhooks', () => {
  test('json has every key in every notice, and the text as it is', async () => {
    expect(await postJson('json', [HOSTILE], 2)).toEqual({
      node: { name: node.name, url: node.url },
      notices: [{ ...HOSTILE, feed: null, time: '1970-01-01T00:00:00Z' }],
      dropped: 2,
    });
  });

  test('slack gets no mention and no markup', async () => {
    expect(await postJson('slack', [HOSTILE])).toEqual({
      text: [
        '日記 @\u200beveryone &lt;!channel&gt; &lt;@\u200b1&gt; **b** [x](http://evil.example/)',
        'http://a.example.jp/%40everyone/?a=1&amp;b=%3C!here%3E%20%E8%B1%86',
        '1. `c` ||d|| \\_e_ # @\u200bhere',
      ].join('\n'),
      mrkdwn: false,
      unfurl_links: false,
      unfurl_media: false,
    });
  });

  test('discord gets no mention and no markup', async () => {
    expect(await postJson('discord', [HOSTILE])).toEqual({
      content: [
        '日記 @\u200beveryone \\<!channel\\> \\<@\u200b1\\> \\*\\*b\\*\\* \\[x\\]\\(http\\://evil.example/\\)',
        '<http://a.example.jp/%40everyone/?a=1&b=%3C!here%3E%20%E8%B1%86>',
        '1\\. \\`c\\` \\|\\|d\\|\\| \\\\\\_e\\_ \\# @\u200bhere',
      ].join('\n'),
      allowed_mentions: { parse: [] },
      flags: 4,
    });
  });

  test('ntfy gets Japanese in an encoded header, and no further header', async () => {
    const { headers, body } = await post('ntfy', [notice({ title: '日記\r\nEmail: x@evil.example', excerpt: '豆' })]);
    expect(headers.title).toMatch(/^[!-~]+$/);
    expect(decodeWords(headers.title)).toBe('[豆アンテナ] 日記 Email: x@evil.example');
    expect(headers).toMatchObject({ click: 'http://a.example.jp/', 'content-type': 'text/plain; charset=utf-8' });
    expect(headers.email).toBeUndefined();
    expect(body).toMatch(/\nhttp:\/\/a.example.jp\/\n豆$/);
  });

  test.each([
    ['slack', 4000, (body) => JSON.parse(body).text, (text) => text.length],
    ['discord', 2000, (body) => JSON.parse(body).content, (text) => text.length],
    ['ntfy', 4095, (body) => body, Buffer.byteLength],
  ])('%s gets one message within %i, which counts what it leaves out', async (format, limit, textIn, sizeOf) => {
    const few = textIn((await post(format, many(20))).body);
    expect(few.match(/日記/g)).toHaveLength(20);
    const text = textIn((await post(format, many(300), 5)).body);
    expect(sizeOf(text)).toBeLessThanOrEqual(limit);
    expect(sizeOf(text)).toBeGreaterThan(limit - 100);
    expect(text.match(/日記/g).length + Number(/ほか(\d+)件$/.exec(text)[1])).toBe(305);
  });
});

describe('the way to a webhook', () => {
  function testWith(url, network) {
    const { settings } = loadSetup(nodeFolder({ notify: [{ url }], network }));
    return sendTest(settings.notify[0], settings);
  }

  test('goes through network.proxy, with the credentials of its address', async () => {
    const [proxy, target] = [await startHook(), await startHook()];
    await testWith(target.url.replace('//', '//me:p%40ss@'), { proxy: proxy.origin });
    expect(proxy.posts).toMatchObject([{ path: target.url, headers: { authorization: `Basic ${btoa('me:p@ss')}` } }]);
    expect(JSON.parse(proxy.posts[0].body).notices).toMatchObject([{ kind: 'test', id: null }]);
    expect(target.tries).toEqual([]);
  });

  test("goes through the environment's proxy, and blames one that fails", async () => {
    const [proxy, target] = [await startHook(), await startHook()];
    const variables = { http_proxy: proxy.origin, https_proxy: proxy.origin, no_proxy: '', NO_PROXY: '' };
    for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
    onTestFinished(() => vi.unstubAllEnvs());
    await testWith(target.url, { proxy: 'env' });
    expect(proxy.posts).toHaveLength(1);
    await expect(testWith(target.url.replace('http', 'https'), { proxy: 'env' })).rejects.toThrow(/^the proxy failed/);
  });

  test.each([302, 307])('follows no redirect: %i', async (status) => {
    const [hook, other] = [await startHook(), await startHook()];
    hook.refuse = () => redirect(other.url, status);
    await expect(testWith(hook.url)).rejects.toThrow('no redirect is followed');
    expect(other.tries).toEqual([]);
  });

  test('ends at the timeout, and does not wait for the body of an answer', async () => {
    const mock = await startMock({ '/': hang, '/endless': (_, response) => void response.write('ok') });
    await expect(testWith(mock.url(), { timeout: '200ms' })).rejects.toThrow('it did not answer within 200ms');
    await expect(testWith(mock.url('/endless'))).resolves.toBeUndefined();
  });

  test('takes a bare % in its password as it stands, and an escape as its byte', async () => {
    const hook = await startHook();
    await testWith(hook.url.replace('//', '//me:100%sure%21%ff@'));
    expect(atob(hook.posts[0].headers.authorization.slice('Basic '.length))).toBe('me:100%sure!\xff');
  });

  test("is not sent through Node's own agent, which may go by the environment's proxy", async () => {
    const [hook, addRequest] = [await startHook(), vi.spyOn(globalAgent, 'addRequest')];
    onTestFinished(() => addRequest.mockRestore());
    await testWith(hook.url);
    expect([hook.posts.length, addRequest.mock.calls.length]).toEqual([1, 0]);
  });

  test('names no host when TLS fails', async () => {
    const hook = await startHook();
    await expect(testWith(hook.url.replace('http', 'https'))).rejects.toThrow(/^a secure connection could not be/);
  });
});

describe('mail', () => {
  const mailTo = (smtp, notices = [notice()], options = OPTIONS) =>
    send(
      { kind: 'mail', to: 'me@example.org', from: 'node@example.org', smtp },
      { node, notices, dropped: 0 },
      options,
    );

  test('is plain text with every notice, and a title adds no header', async () => {
    const { smtp, mails } = await startMailServer();
    await mailTo(smtp, [notice({ title: '日記\r\nBcc: x@evil.example', excerpt: '.' }), ...many(300)]);
    const [{ headers, text, to, secure }] = mails;
    expect({ to, secure, bcc: headers.bcc }).toEqual({ to: ['me@example.org'], secure: true, bcc: undefined });
    expect(headers).toMatchObject({
      subject: '[豆アンテナ] 日記 Bcc: x@evil.example (ほか300件)',
      from: 'node@example.org',
      'content-type': 'text/plain; charset=utf-8',
      'auto-submitted': 'auto-generated',
    });
    expect(text).toContain(`日記 299 <&*>\nhttp://a.example.jp/\n${'豆'.repeat(200)}`);
  });

  test('a title cannot pass for an encoded word', async () => {
    const { smtp, mails } = await startMailServer();
    const message = { node: { ...node, name: 'n' }, notices: [notice({ title: '=?UTF-8?Q?=0D=0Ax?=' })], dropped: 0 };
    await send({ kind: 'mail', to: 'me@example.org', from: 'me@example.org', smtp }, message, OPTIONS);
    expect(mails[0].headers.subject).toBe('[n] = ?UTF-8?Q?=0D=0Ax?=');
  });

  test('over smtps needs a certificate that is trusted', async () => {
    const { smtp, mails } = await startMailServer({ secure: true });
    await expect(mailTo(smtp)).rejects.toThrow("the server's certificate is not trusted");
    await mailTo(`${smtp}?tls.rejectUnauthorized=false`);
    expect(mails).toHaveLength(1);
  });

  test('sends no password to another machine in the clear', async () => {
    expect(securityOf(new URL('smtp://me:password@mail.example.org'))).toEqual({ requireTLS: true });
    const { smtp } = await startMailServer({ disabledCommands: ['STARTTLS'], allowInsecureAuth: true });
    await expect(mailTo(`${smtp}?requireTLS=true`)).rejects.toThrow('refused to encrypt the connection');
  });

  test("a failure has the server's code and none of its words", async () => {
    const onRcptTo = ({ address }, _, done) => done(Object.assign(new Error(address), { responseCode: 451 }));
    const { smtp } = await startMailServer({ onRcptTo });
    await expect(mailTo(smtp.replace('%23', ''))).rejects.toThrow(/^the mail server refused the login \(535\)$/);
    await expect(mailTo(smtp)).rejects.toThrow(/^the mail server refused the sender or the recipient \(451\)$/);
  });

  test('ends at the timeout', async () => {
    const { smtp } = await startMailServer({ onConnect: hang });
    await expect(mailTo(smtp, undefined, { timeout: 200 })).rejects.toThrow('it did not answer within 200ms');
  });
});

test.each([
  [{ url: `hooks.example.org/${SECRET}` }, 'notify[0].url: must be an http'],
  [{ mail: 'me@example.org', smtp: `smtps://me:1/${SECRET}@mail.example.org` }, 'notify[0].smtp: must be like'],
  [{ mail: SECRET, smtp: 'smtp://localhost' }, 'notify[0].mail: must be a mail address'],
  [{ mail: `${SECRET}@example.org` }, 'notify[0]: needs either'],
])('a mistake in a recipient is named, and its value is not: %j', (recipient, message) => {
  const load = () => loadSetup(nodeFolder({ notify: [recipient] }));
  expect(load).toThrow(message);
  expect(load).not.toThrow(SECRET);
});
