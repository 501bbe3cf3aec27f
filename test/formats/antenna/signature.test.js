import { generateKeyPairSync } from 'node:crypto';
import { expect, test } from 'vitest';
import { buildSignedBlock, canonicalForm, formatPublicKey } from '../../../src/formats/antenna/hina-di/signature.ts';
import { merge, parse, trust, write } from '../../../src/index.ts';
import { block, diText, ORIGIN } from '../../support/blocks.js';

const [key, otherKey] = [1, 2].map(() => generateKeyPairSync('ed25519').privateKey);
const fields = {
  URL: 'http://page.example.jp/',
  Title: '日記〜 🌙 ① &amp;',
  Authorized: 'hinad/1',
  'Authorized-url': ORIGIN,
  Method: 'GET/200',
};
const signed = write([buildSignedBlock(fields, key)], { charset: 'utf-8' }).toString();
const relay = (input) =>
  merge([{ name: 'a', blocks: parse(input).blocks }], {
    trust: trust({ allow: [{ url: ORIGIN, key: formatPublicKey(key) }] }),
  });

test('the canonical form is the documented one', () => {
  const [item] = parse(
    diText('URL: http://a.example.jp/\r\nTitle: 日🌙\r\nMethod: GET/200\r\nAuthorized: A\r\n'),
  ).blocks;
  expect(canonicalForm(item).toString('latin1')).toBe(
    'hinad-signature-1\nauthorized:A\ntitle:\xc6\xfc&#127769;\nurl:http://a.example.jp/\n',
  );
});

test('a signature survives relays that change the charset', () => {
  let bytes = signed;
  for (const charset of ['euc-jp', 'utf-8', 'euc-jp']) bytes = write(relay(bytes).blocks, { charset });
  expect(relay(bytes).blocks[0].get('Method')).toBe('REMOTE/REMOTE/REMOTE/REMOTE/GET/200');
});

test('a signature survives another order, spacing and letter case of fields', () => {
  const lines = signed.split('\r\n\r\n')[1].split('\r\n').reverse();
  expect(
    relay(diText(lines.map((line) => line.replace(/^.*?: /, (name) => `${name.toUpperCase()}\t`)).join('\n'))).blocks,
  ).toHaveLength(1);
});

test.each([
  ['a changed value', signed.replace('日記', '偽物')],
  ['an added field', signed.replace('Title', 'Last-Modified: Sun, 01 Mar 2026 00:00:00 GMT\r\nTitle')],
  ['a removed field', signed.replace(/Title.*\r\n/, '')],
  ['another key', write([buildSignedBlock(fields, otherKey)])],
  ['a garbled signature', signed.replace(/ed25519:.*/, 'ed25519:!')],
  ['no signature', diText(block())],
])('a rule with a key does not admit %s', (_, input) => {
  expect(relay(input).dropped).toMatchObject([{ reason: 'untrusted' }]);
});
