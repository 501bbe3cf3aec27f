import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { loadSettings } from '../../src/config/settings.ts';
import { loadTrust } from '../../src/config/trust-files.ts';
import { merge, parse } from '../../src/index.ts';
import { rulesDigest } from '../../src/sources/page/metadata.ts';
import { block, diText, ORIGIN } from '../support/blocks.js';
import { tempFolder } from '../support/folder.js';

const NODE = 'node:\n  url: http://node.example.jp/\n';
const load = (content) => loadSettings(tempFolder().write('hinad.yaml', content));

test('only node.url is required, and paths start at the file', () => {
  const folder = tempFolder();
  expect(loadSettings(folder.write('site/hinad.yaml', `${NODE}peers:\n  - ../a.di\npages:\n`))).toMatchObject({
    listen: { host: '127.0.0.1', port: 8640 },
    data: folder.path('site/data'),
    relay: { maxHops: 16, keepExpired: false },
    network: { timeout: 30_000, maxSize: 128 * 1024 * 1024 },
    sources: [{ kind: 'peer', name: 'a', location: `file://${folder.path('a.di')}`, schedule: '*/30 * * * *' }],
  });
});

test.each([
  ['', '1: node.url: is required'],
  [`${NODE}peer: []`, '3: peer: unknown key; did you mean "peers"?'],
  [`${NODE}relay:\n  max_hops: 3`, '4: relay.max_hops: unknown key; did you mean "maxHops"?'],
  [`${NODE}relay:\n  maxHops: many`, '4: relay.maxHops: must be a whole number'],
  [`${NODE}  timezone: Tokyo`, '3: node.timezone: must be a time zone'],
  [`${NODE}schedule: often`, '3: schedule: must be a duration'],
  [`${NODE}schedule: */5 * * * *`, '3: a value that starts with * needs quotes'],
  [`${NODE}listen: 99999`, '3: listen: must be a port'],
  [`${NODE}peers:\n  - a.di\n  - name: b`, '5: peers[1].url: is required'],
  [`${NODE}peers:\n  - { name: a, url: a }\n  - { name: a, url: b }`, '5: peers[1].name: another peer has this name'],
  [`${NODE}peers: [ftp://a.example.jp/]`, '3: peers[0].url: must be an http or https address'],
  [`${NODE}pages:\n  - url: http://a.example.jp/\n    select: "a["`, '5: pages[0].select: must be a CSS selector'],
  [`${NODE}feeds:\n  - { url: a, include: "(" }`, '4: feeds[0].include: Invalid regular expression'],
  [`${NODE}peers:\n  - { url: a, headers: { a: "b\\nc: d" } }`, '4: peers[0].headers.a: is not a valid HTTP header'],
  [
    Buffer.concat([Buffer.from(`${NODE}  name: 星のアンテナ`), Buffer.of(0xff, 0x21)]),
    '3: a character here is not valid',
  ],
  [`${NODE}templates: .`, '3: templates: its files are published'],
])('a mistake is named by file, line and key (%#)', (text, message) => {
  expect(() => load(text)).toThrow(`hinad.yaml:${message}`);
});

test('a syntax error does not quote a password', () => {
  expect(() => load(`${NODE}peers: [ "http://me:hunter2@a.example.jp/`)).toThrow(
    expect.toSatisfy(({ message }) => /:3:/.test(message) && !message.includes('hunter2')),
  );
});

describe.each([
  ['a byte-order mark', (text) => Buffer.from(`\ufeff${text}`)],
  ['no-break spaces', (text) => text.replaceAll(' ', '\u00a0')],
  ['a full-width space after each colon', (text) => text.replaceAll(': ', ':\u3000')],
  ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
  ['UTF-16', (text) => iconv.encode(text, 'utf-16')],
  ['UTF-16 and no mark', (text) => iconv.encode(text, 'utf-16be')],
  ['Shift_JIS', (text) => iconv.encode(text, 'shift_jis')],
  ['EUC-JP', (text) => iconv.encode(text, 'euc-jp')],
])('saved with %s', (_, save) => {
  test('settings are the same', () => {
    expect(load(save(`${NODE}  name: 星のアンテナ表\n`)).node.name).toBe('星のアンテナ表');
  });

  test('a trust list is the same', () => {
    const trust = loadTrust([
      tempFolder({ 'a.yaml': save(`# 信頼する\nallow:\n  - url: ${ORIGIN}\n    via: 星のアンテナ\n`) }).root,
    ]);
    expect(merge([{ name: '星のアンテナ', blocks: parse(diText(block())).blocks }], { trust }).blocks).toHaveLength(1);
  });
});

test('the lists of a folder add up, and a mistake in one names its line', () => {
  const folder = tempFolder({ 'a.yaml': 'allow: ["*"]', 'b.yml': `deny: [${ORIGIN}]`, 'notes.txt': '[' });
  expect(
    merge([{ name: 'a', blocks: parse(diText(block())).blocks }], { trust: loadTrust([folder.root]) }).dropped,
  ).toMatchObject([{ reason: 'denied' }]);
  folder.write('b.yml', 'deny:\n  - agents: WDB/*');
  expect(() => loadTrust([folder.root])).toThrow('b.yml:2: deny[0].agents: unknown key; did you mean "agent"?');
});

test("the digest of a page's rules, which is stored, is as in the releases", () => {
  const rules = {
    select: 'p',
    ignore: 'a',
    ignoreText: 'b',
    from: 'c',
    until: 'd',
    extract: 'e',
    date: 'f',
    changes: 'exact',
  };
  const pages = [{ url: ORIGIN }, { url: ORIGIN, command: ['g'], charset: 'utf-8', ...rules }];
  expect(load({ node: { url: ORIGIN }, pages }).sources.map(rulesDigest)).toEqual([
    '5f64ff786e1b8ca46f2617c16dfedc68',
    'fcbff24e3fbdda1af54e3ea08b055284',
  ]);
});
