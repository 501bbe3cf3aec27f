import { brotliCompressSync as br, constants, gzipSync, deflateRawSync as raw, deflateSync as zlib } from 'node:zlib';
import { expect, test } from 'vitest';
import { decodeContent } from '../../src/fetch/content-encoding.ts';
import { Fetcher } from '../../src/fetch/fetcher.ts';
import { at, read } from '../support/fetch.js';
import { startMock } from '../support/mock.js';

const TEXT = `<html>${Array.from({ length: 200 }, (_, index) => `日記 ${index ** 3}`).join('\n')}`;

const serve = (label, body) => startMock({ '/': { body, headers: { 'content-encoding': label } } });
const readPacked = async (label, body, network) => read((await serve(label, body)).url(), network);

test.each([
  ['plain under a .gz name', { body: 'text', headers: { 'content-type': 'application/gzip' } }],
  ['packed with no label', { body: gzipSync('text') }],
  ['packed twice and labelled', { body: gzipSync(gzipSync('text')), headers: { 'content-encoding': 'x-gzip' } }],
  ['labelled but not packed', { body: 'text', headers: { 'content-encoding': 'gzip' } }],
])('a body that is %s goes by its leading bytes', async (_, route) => {
  expect(await read((await startMock({ '/a.gz': route })).url('/a.gz'))).toBe('text');
});

test.each([
  ['br', 'brotli', br(TEXT)],
  ['deflate', 'zlib', zlib(TEXT)],
  ['deflate', 'zlib with a small window', zlib(TEXT, { windowBits: 9 })],
  ['Deflate', 'raw deflate', raw(TEXT)],
  ['deflate', 'stored deflate', raw(TEXT, { level: 0 })],
  ['gzip, br', 'two layers', br(gzipSync(TEXT))],
  ['br,identity, DEFLATE ,x-gzip', 'three layers', gzipSync(raw(br(TEXT)))],
  [['deflate', 'br'], 'two layers on two lines', br(zlib(TEXT))],
  ['br', 'a gzip file in brotli', br(gzipSync(TEXT))],
  ['br', 'brotli and a line break', Buffer.concat([br(TEXT), Buffer.from('\r\n')])],
  ['deflate', 'gzip', gzipSync(TEXT)],
  ['br', 'gzip', gzipSync(TEXT)],
  ...['br', 'deflate', 'zstd', 'none', 'UTF-8', '', 'constructor'].map((label) => [label, 'plain text', TEXT]),
])('the label %j on %s is understood', async (label, _, body) => {
  expect(await readPacked(label, body)).toBe(TEXT);
});

test('plain text that begins like a whole brotli stream is not taken for an empty one', async () => {
  expect(await readPacked('br', '; a comment')).toBe('; a comment');
});

test('brotli that begins like gzip is brotli', async () => {
  const text = 'a'.repeat(0x88c);
  const body = br(text, { params: { [constants.BROTLI_PARAM_LGWIN]: 24 } });
  expect(body.toString('hex', 0, 2)).toBe('1f8b');
  expect(await readPacked('br', body)).toBe(text);
});

test.each([
  ['br', br],
  ['deflate', zlib],
  ['deflate', raw],
  ['deflate', (text) => raw(text, { level: 0 })],
  ['gzip, br', (text) => br(gzipSync(text))],
])('%s (%#) that is cut off anywhere, or unpacks past the limit, is a failure', async (label, pack) => {
  const body = pack(TEXT);
  for (let length = 1; length < body.length; length += length < 40 ? 1 : 37)
    await expect(decodeContent(body.subarray(0, length), label, 1e6)).rejects.toThrow(/data is cut off/);
  await expect(readPacked(label, body.subarray(0, -1))).rejects.toThrow(/data is cut off/);
  await expect(readPacked(label, pack(Buffer.alloc(1e5)), { maxSize: 4096 })).rejects.toThrow(/size limit of 4 KiB/);
});

test.each([
  ['deflate', zlib(TEXT).fill(7, 300, 310), /deflate data is (damaged|cut off)/],
  ['deflate', Buffer.concat([raw('one'), raw('two')]), /deflate data is damaged/],
  ['br', br(TEXT).fill(255, 4, 40), /brotli data is damaged/],
  ['zstd', Buffer.from('28b52ffd0000', 'hex'), /packed with zstd/],
  ['br, br, br, br', br(br(br(br(TEXT)))), /limit of 3 layers/],
])('%s (%#) that cannot be unpacked whole is a failure', async (label, body, message) => {
  await expect(readPacked(label, body)).rejects.toThrow(message);
});

test('the answer to HEAD has nothing to unpack', async () => {
  const mock = await serve('br', br(TEXT));
  expect((await new Fetcher().fetch(at(mock.url()), { method: 'HEAD' })).body).toHaveLength(0);
});
