import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { Downloads } from '../../src/server/downloads.ts';
import { diText, page } from '../support/blocks.js';
import { nodeFolder } from '../support/folder.js';
import { startMock } from '../support/mock.js';
import { openNode } from '../support/node.js';

const MIB = 2 ** 20;
/** More than the sockets of a reader take in. */
const SIZE = 24 * MIB;

test('slow readers of old versions are reset once they hold too much, and no others', async () => {
  const downloads = new Downloads(SIZE + MIB);
  const [first, second, latest] = [1, 2, 3].map(() => Buffer.alloc(SIZE));
  const bodies = [[first], [second], [latest, Buffer.alloc(1)], [latest], [latest]];
  const closed = [];
  const mock = await startMock({
    '*': ({ url }, response) => {
      const index = Number(url.slice(1));
      response.on('close', () => closed.push(index));
      downloads.send(response, 'document', bodies[index]);
    },
  });
  const readers = [];
  for (const index of bodies.keys()) {
    const socket = connect(mock.port, '127.0.0.1');
    onTestFinished(() => socket.destroy());
    socket.on('error', () => {}).write(`GET /${index} HTTP/1.0\r\n\r\n`);
    readers.push(socket);
    await once(socket, 'readable');
  }
  await expect.poll(() => closed.length, { timeout: 8000 }).toBe(1);

  expect(closed[0]).toBeLessThan(2);
  const [cut] = readers.splice(closed[0], 1);
  // Node can take a reset for an end when it reads, but not when it writes.
  expect(await new Promise((resolve) => cut.write('.', resolve))).toMatchObject({ code: 'ECONNRESET' });
  for (const socket of readers) {
    await socket.toArray();
    expect(socket.bytesRead).toBeGreaterThan(SIZE);
  }
});

test.each(['hina.di', 'antenna.lirs'])('versions of %s share the bytes that did not change', async (name) => {
  const pages = Array.from({ length: 1000 }, (_, number) => page(number, { Title: 'x'.repeat(1100) }));
  const folder = nodeFolder({ peers: ['a.di', 'b.di'] }, { 'a.di': diText(...pages), 'b.di': diText() });
  const antenna = await (await openNode(folder)).round();
  const before = await antenna.node.site.find(name);
  folder.write('b.di', diText(page('new')));
  const after = await (await antenna.round()).node.site.find(name);

  expect(after.body.includes('/new')).toBe(true);
  expect(after.chunks.filter((chunk) => before.chunks.includes(chunk)).length).toBeGreaterThan(after.chunks.length / 2);
});
