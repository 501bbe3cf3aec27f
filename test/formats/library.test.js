import { inspect } from 'node:util';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { FormatError, HinadError, merge, parse, trust, write } from '../../src/index.ts';

const fields = {
  URL: 'http://page.example.jp/',
  Title: '日記',
  'Last-Modified': 'Sun, 01 Mar 2026 00:00:00 GMT',
  Authorized: 'test/1',
  'Authorized-url': 'http://origin.example.jp/',
};
const file = write([fields], { charset: 'utf-8', date: 0 });
const { blocks } = parse(file);
const everyone = trust({ allow: ['*'] });
const mergeWith = (options) => merge([{ name: 'a', blocks }], { trust: everyone, ...options });

/** The file, padded with blank lines to whole 32-bit words, at `offset` in a buffer that has other bytes around it. */
function placed(offset, Type = ArrayBuffer) {
  const length = Math.ceil(file.length / 4) * 4;
  const buffer = new Type(length + 2 * offset);
  Buffer.from(buffer)
    .fill('\n', offset, offset + length)
    .set(file, offset);
  return { buffer, length };
}

test.each([
  ['an ArrayBuffer', placed(0).buffer],
  ['a SharedArrayBuffer', placed(0, SharedArrayBuffer).buffer],
  ['a packed ArrayBuffer', new Uint8Array(gzipSync(file)).buffer],
  ['a DataView', new DataView(placed(8).buffer, 8, placed(8).length)],
  ['a Uint32Array', new Uint32Array(placed(8).buffer, 8, placed(8).length / 4)],
])('parse reads %s', (_, input) => {
  expect(parse(input).blocks.map((block) => block.toJSON())).toEqual([fields]);
});

test('a buffer that was transferred away is an empty file', () => {
  const { buffer } = placed(0);
  const view = new DataView(buffer);
  structuredClone(buffer, { transfer: [buffer] });
  for (const input of [buffer, view]) expect(() => parse(input)).toThrow(FormatError);
});

test('a block is shown as its fields, and its JSON can be written again', () => {
  expect(JSON.stringify(blocks)).toBe(JSON.stringify([fields]));
  expect(inspect(blocks[0])).toBe(`Block ${inspect(fields)}`);
  expect(write(JSON.parse(JSON.stringify(blocks)), { charset: 'utf-8', date: 0 })).toEqual(file);
});

test.each([
  [() => parse(), 'input: must be a string, an ArrayBuffer, a typed array or a DataView, not undefined'],
  [() => parse(Promise.resolve(file)), /^input: .* not an instance of Promise$/],
  [() => parse(file, 'utf-8'), 'options: must be an object, not "utf-8"'],
  [() => blocks[0].get(), 'name: must be a string'],
  [() => parse(file, { charset: 8 }), 'options.charset: must be the name of a charset'],
  [() => parse(file, { origin: {} }), 'options.origin: must be a URL'],
  [() => parse(file, { maxSize: '1MB' }), 'options.maxSize: must be a number of bytes, not "1MB"'],
  [() => parse(file, { maxSize: -1 }), 'options.maxSize: must be'],
  [() => trust('*'), 'lists[0]: must be a trust list'],
  [() => trust({}, [{ allow: ['*'] }]), 'lists[1]: must be a trust list'],
  [() => trust(everyone), 'lists[0]: must be a trust list'],
  [() => trust(Promise.resolve({})), 'lists[0]: must be a trust list'],
  [() => trust({}, { deny: [{ via: true }] }), 'lists[1].deny[0].via: must be text'],
  [() => merge(), 'peers: must be a list of { name, blocks }'],
  [() => merge({ name: 'a', blocks }, { trust: everyone }), 'peers: must be'],
  [() => merge([{ name: 'a', blocks }]), 'options.trust: must be the result of trust(), not undefined'],
  [() => mergeWith({ trust: { allow: ['*'] } }), 'options.trust: must be'],
  [() => merge([null], { trust: everyone }), 'peers[0]: must be { name, blocks }, not null'],
  [() => merge([blocks], { trust: everyone }), 'peers[0]: must be'],
  [() => merge(blocks, { trust: everyone }), 'peers[0].blocks: must be a list of blocks'],
  [() => merge([{ name: {}, blocks }], { trust: everyone }), 'peers[0].name: must be a string'],
  [() => merge([{ name: 'a', blocks: [fields] }], { trust: everyone }), 'peers[0].blocks: must be blocks from parse()'],
  [() => mergeWith({ now: 'today' }), 'options.now: must be a Date or Unix milliseconds'],
  [() => mergeWith({ now: Date.now }), /^options.now: .* not a function$/],
  [() => mergeWith({ now: new Date(Number.NaN) }), 'options.now: must be'],
  [() => mergeWith({ self: 1 }), 'options.self: must be a URL'],
  [() => mergeWith({ maxHops: Object.create(null) }), 'options.maxHops: must be a number of hops'],
  [() => mergeWith({ keepExpired: 'no' }), 'options.keepExpired: must be true or false'],
  [() => write(), 'blocks: must be a list of blocks'],
  [() => write(parse(file)), 'blocks: must be a list of blocks'],
  [() => write(file), 'blocks: must be a list of blocks, not an instance of Buffer'],
  [() => write([fields, null]), 'blocks[1]: must be a block or an object of its fields'],
  [() => write([blocks[0].fields()]), 'blocks[0]: must be'],
  [() => write([{ Title: {} }]), 'blocks[0].Title: must be a string or a number'],
  [() => write([{}]), 'blocks[0]: a block needs at least one field'],
  [() => write([{ 'A B': 1 }]), 'blocks[0]: "A B" is not a field name'],
  [() => write(blocks, 'lirs'), 'options: must be an object'],
  [() => write(blocks, { format: 'rss' }), 'options.format: must be one of hina-di, lirs, hina-txt, not "rss"'],
  [() => write(blocks, { charset: 'shift_jis' }), 'options.charset: must be euc-jp or utf-8'],
  [() => write(blocks, { date: 1e20 }), 'options.date: must be a Date or Unix milliseconds'],
])('wrong use %# names the argument: %s', (call, message) => {
  expect(call).toThrow(HinadError);
  expect(call).toThrow(message);
});

test('loose arguments with one clear meaning are taken', () => {
  expect([file, file].map(parse)).toHaveLength(2);
  expect(parse(file, { charset: 'x-unknown' }).charset).toBe('utf-8');
  expect(parse(file, { charset: '', origin: null, maxSize: '4096', other: 1 }).blocks).toHaveLength(1);
  expect(parse(file, { maxSize: Number.POSITIVE_INFINITY }).blocks).toHaveLength(1);
  expect(merge(new Set([parse(file)]), { trust: trust(null, { allow: ['*'] }) }).blocks).toHaveLength(1);
  expect(mergeWith({ now: { valueOf: () => 0 } }).dropped).toMatchObject([{ reason: 'future' }]);
  expect(mergeWith({ self: new URL(fields['Authorized-url']) }).dropped).toMatchObject([{ reason: 'own' }]);
  expect(write(blocks.values(), { charset: 'UTF8', date: new Date(0) })).toEqual(file);
  const [block] = parse(write([{ URL: new URL(fields.URL), Keyword: ['a', 'b'], Title: null }])).blocks;
  expect(block.toJSON()).toEqual({ URL: fields.URL, Keyword: 'a,b' });
});
