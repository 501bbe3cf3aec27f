import { expect, test } from 'vitest';
import { Fetcher } from '../../src/fetch/fetcher.ts';
import { ResponseRepair } from '../../src/fetch/response-repair.ts';
import { at, read } from '../support/fetch.js';
import { startMock } from '../support/mock.js';

const OK = 'HTTP/1.1 200 OK\r\n';
const [SIZED, CHUNKED] = ['Content-Length: 4\r\n\r\nab\nc', 'Transfer-Encoding: chunked\r\n\r\n'];
const CHUNKS = '3\r\nab\n\r\n1\r\nc\r\n0\r\n\r\n';

/** A server that answers every request with these bytes. */
async function serve(text, how = 'write') {
  const sockets = new Set();
  const route = ({ socket }) => {
    sockets.add(socket);
    socket[how](text, 'latin1');
  };
  return { ...(await startMock({ '/': route })), sockets };
}

const SOUND = [
  ['a length', OK + SIZED],
  ['chunks', OK + CHUNKED + CHUNKS],
  ['an extension and a trailer', `${OK}${CHUNKED}4;a=b\r\nab\nc\r\n0\r\nEtag: 1\r\n\r\n`],
  ['early hints', `HTTP/1.1 103 Early Hints\r\nLink: </a>\r\n\r\n${OK}content-length:4\r\n\r\nab\nc`],
];

const SLOPPY = [
  ['bare line feeds', 'HTTP/1.1 200 OK\nContent-Length: 4\n\nab\nc'],
  ['bare line feeds between chunks', `${OK}${CHUNKED}3\nab\n\n1 \nc\n0\n\n`],
  ['a space before an extension', `${OK}${CHUNKED}4 ;a=b\r\nab\nc\r\n0\t;a\r\n\r\n`],
  ['spaces inside an extension', `${OK}${CHUNKED}4; a = "b c"\r\nab\nc\r\n0\r\n\r\n`],
  ['bare line feeds after early hints', 'HTTP/1.1 103 Early Hints\n\nHTTP/1.1 200 OK\nContent-Length: 4\n\nab\nc'],
  ['doubled carriage returns', 'HTTP/1.1 200 OK\r\r\nContent-Length: 4\r\r\n\r\r\nab\nc'],
  ['a bare carriage return', `${OK}A: b\r${SIZED}`],
  ['control bytes', `HTTP/1.1 200 O\x01K\r\nA\x02: b\x00c\x7f\r\n${SIZED}`],
  ['a control byte in the length', `${OK}Content-Length: 4\x00\r\n\r\nab\nc`],
  ['a control byte after chunked', `${OK}Transfer-Encoding: chunked\x01\r\n\r\n${CHUNKS}`],
  ['a folded line', `${OK}A: b\r\n\tc\r\n${SIZED}`],
  ['lines that are no headers', `${OK}PHP Warning\r\nBad Name: a\r\n: b\r\n${SIZED}`],
  ['a space before the colon', `${OK}Content-Length : 4\r\n\r\nab\nc`],
  ['a repeated length', `${OK}Content-Length: 4, 4\r\n${SIZED}`],
  ['a length beside chunks', `${OK}Content-Length: 2\r\n${CHUNKED}${CHUNKS}`],
  ['a meaningless Transfer-Encoding', `${OK}Transfer-Encoding: identity\r\n${SIZED}`],
  ['a header of 255 KiB', `${OK}A: ${'b'.repeat(255 * 1024)}\r\n${SIZED}`],
];

test.each([...SOUND.map((row) => [...row, 1]), ...SLOPPY.map((row) => [...row, 2])])(
  'an answer with %s is read, and its connection is kept only if it was sound',
  async (_, text, connections) => {
    const mock = await serve(text);
    expect([await read(mock.url()), await read(mock.url())]).toEqual(['ab\nc', 'ab\nc']);
    expect([mock.requests.length, mock.sockets.size]).toEqual([2, connections]);
  },
);

test.each([...SOUND, ...SLOPPY])('an answer with %s fails if it is cut off', async (_, text) => {
  for (const missing of [1, 3, 6])
    await expect(read((await serve(text.slice(0, -missing), 'end')).url())).rejects.toThrow(/cut off/);
});

test.each([...SOUND, ...SLOPPY])('an answer with %s comes out the same byte by byte', (_, text) => {
  const [bytes, repair] = [Buffer.from(text, 'latin1'), new ResponseRepair()];
  const pieces = Array.from(bytes, (byte) => repair.take(Buffer.of(byte)).toString('latin1'));
  expect(pieces.join('')).toBe(new ResponseRepair().take(bytes).toString('latin1'));
});

test('a body that ends with its connection is left as it is', async () => {
  expect(await read((await serve('\r\nHTTP/1.0 200 OK\nA: b\n\n\n1\n\x01', 'end')).url())).toBe('\n1\n\x01');
});

test('no header is lost among thousands, and a validator with a control byte can be sent back', async () => {
  const mock = await serve(`${OK}${'A: b\r\n'.repeat(3000)}ETag: "a\x01"\r\n${SIZED}`);
  const { validators } = await new Fetcher().fetch(at(mock.url()));
  await new Fetcher().fetch(at(mock.url()), { validators });
  expect(mock.requests[1].headers['if-none-match']).toBe('"a"');
});

test.each([
  ['too long a header', `${OK}A: ${'b'.repeat(256 * 1024)}`, /headers are larger than the limit of 256 KiB/],
  ['too many headers', OK + 'A: b\n'.repeat(60_000), /headers are larger than the limit of 256 KiB/],
  ['lengths that differ', `${OK}Content-Length: 2\r\n${SIZED}`, /not valid HTTP/],
  ['a chunk of the wrong size', `${OK}${CHUNKED}2\nab0\n\n`, /not valid HTTP/],
  ['another protocol', 'SSH-2.0', /not valid HTTP/],
])('an answer with %s is refused at once', async (_, text, message) => {
  await expect(read((await serve(text)).url())).rejects.toThrow(message);
});

test.each([
  ['EUC-JP', '/\xa4\xa2\xa4\xa0?q=\xc6\xfc', '/%A4%A2%A4%A0?q=%C6%FC'],
  ['Shift_JIS', '/\x82\xa0\x83\x85', '/%82%A0%83%85'],
  ['UTF-8', '/\xe3\x81\x82%20a', '/%E3%81%82%20a'],
])('a redirect in raw %s keeps its bytes', async (_, location, path) => {
  const mock = await serve(`HTTP/1.1 302 Found\r\nLocation: ${location}\r\nConnection: close\r\n\r\n`, 'end');
  mock.routes[path] = 'arrived';
  expect(await read(mock.url())).toBe('arrived');
});
