import { describe, expect, test } from 'vitest';
import { HeapBudget } from '../../src/base/heap.ts';
import { diText, page } from '../support/blocks.js';
import { post, rss } from '../support/feeds.js';
import { nodeFolder } from '../support/folder.js';
import { startMock } from '../support/mock.js';
import { openNode } from '../support/node.js';
import { hinadIn, spawnDaemon, spawnHinad } from '../support/process.js';

const MIB = 2 ** 20;
const NO_ROOM = /does not fit .* heap limit of 64 MiB.*--max-old-space-size/;
const env = { NODE_OPTIONS: '--max-old-space-size=64' };

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join('');
const tiny = (url, origin = 'http://junk.example/') =>
  `URL: ${url}\r\nAuthorized: J/1\r\nAuthorized-url: ${origin}\r\n\r\n`;
const manyBlocks = () => diText() + times(120_000, (n) => tiny(`http://junk.example/${n}`));

/** A node with a good peer, and another source at `/other`. */
async function beside(kind, body) {
  const mock = await startMock({ '/good': diText(page(1)), '/other': body });
  const folder = nodeFolder({ peers: [mock.url('/good')] });
  const other = { url: mock.url('/other'), ...(kind === 'peers' && { name: 'other' }) };
  folder.configure(kind === 'peers' ? { peers: [other, mock.url('/good')] } : { [kind]: [other] });
  const small = (...args) => spawnHinad(args, { cwd: folder.root, env });
  const status = async () => {
    const { pages, sources } = JSON.parse((await small('status', '--json')).stdout);
    return { pages, other: sources.find(({ url }) => url.endsWith('/other')) };
  };
  return { mock, folder, small, status };
}

describe('with a heap of 64 MiB', () => {
  test.each([
    ['many blocks', manyBlocks],
    ['many origins', () => diText() + times(40_000, (n) => tiny('http://junk.example/', `http://o${n}.example/`))],
    [
      'URLs that grow when escaped',
      () => diText() + times(400, (n) => tiny(`http://j.example/${n}${'"'.repeat(6e4)}`)),
    ],
    ['many LIRS records', () => times(120_000, (n) => `LIRS,1790000000,1790000000,0,0,http://j.example/${n},t,a,0,\n`)],
  ])('a peer with %s fails by itself', async (_, make) => {
    const { small } = await beside('peers', make());
    const { status, stderr } = await small('sync');
    expect([status, stderr]).toEqual([1, expect.stringMatching(NO_ROOM)]);
    expect(stderr).toContain('The antenna has 1 page');
  });

  test('long names of fields are not kept', async () => {
    const blocks = times(400, (n) => `X-${n}${'a'.repeat(6e4)}: 1\r\n${tiny(`http://j.example/${n}`)}`);
    const { small } = await beside('peers', diText() + blocks);
    expect((await small('sync')).stderr).toContain('The antenna has 401 pages');
  });

  test('a peer that was stored under a larger heap stops no start, and works once it is mended', async () => {
    const { mock, folder, small, status } = await beside('peers', manyBlocks());
    await hinadIn(folder, 'sync');
    expect(await status()).toMatchObject({ pages: 1, other: { error: expect.stringMatching(NO_ROOM) } });
    expect((await small('trust')).stderr).toMatch(/^other: its stored data is left out: .*does not fit/);

    mock.routes['/other'] = diText(page(2));
    const daemon = await spawnDaemon(folder, { env });
    await expect.poll(async () => (await daemon.blocks()).length).toBe(2);
    expect(daemon.stderr()).toContain('other: its stored data is left out');
  });

  test('a feed that does not fit fails by itself, and keeps its entries for a larger heap', async () => {
    const posts = Array.from({ length: 140 }, (_, n) =>
      post(1, { id: n, link: undefined, html: `${n} word `.repeat(1e4) }),
    );
    const { mock, folder, small, status } = await beside('feeds', rss(posts));
    await hinadIn(folder, 'sync');
    mock.routes['/other'] = rss([post(2)]);
    expect((await small('sync')).stderr).toMatch(/limit of 64 MiB/);
    expect(await status()).toMatchObject({ pages: 1, other: { error: expect.stringMatching(NO_ROOM) } });

    expect((await (await openNode(folder)).round()).entries(1)).toHaveLength(141);
  });
});

describe('the budget', () => {
  const take = (budget, id, mebibytes, isStored) => budget.lend(id, async (need) => need(mebibytes * MIB), isStored);

  test('leaves room for others beside the largest source that it admits', async () => {
    const budget = new HeapBudget(256 * MIB);
    await expect(take(budget, 'large', 68)).rejects.toThrow('256 MiB');
    await take(budget, 'large', 67);
    await take(budget, 'small', 30);
    await expect(take(budget, 'third', 30)).rejects.toThrow('does not fit');
    // A source that has not grown is never refused.
    await take(budget, 'large', 67);
    budget.release('large');
    await take(budget, 'third', 30);
  });

  test('takes back what a failed read had asked for', async () => {
    const budget = new HeapBudget(256 * MIB);
    const failing = budget.lend('a', async (need) => {
      need(60 * MIB);
      throw new Error('cut off');
    });
    await expect(failing).rejects.toThrow('cut off');
    await expect(take(budget, 'b', 60)).resolves.toBeUndefined();
  });

  test('restores nothing that it could not replace', async () => {
    await expect(take(new HeapBudget(256 * MIB), 'large', 68, true)).rejects.toThrow('does not fit');
  });

  test('restores in any order all that it once admitted', async () => {
    const budget = new HeapBudget(256 * MIB);
    await take(budget, 'small', 30, true);
    await expect(take(budget, 'large', 67, true)).resolves.toBeUndefined();
  });
});
