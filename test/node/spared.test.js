import { expect, test } from 'vitest';
import { HOUR, MINUTE } from '../../src/base/units.ts';
import { diText, http, ORIGIN, page } from '../support/blocks.js';
import { nodeFolder } from '../support/folder.js';
import { startMock } from '../support/mock.js';
import { startDaemon, travel } from '../support/node.js';
import { hinadIn } from '../support/process.js';

/** A node that follows four pages. A peer has fresh blocks for three of them, and for one more. */
async function sharing(schedule) {
  const [site, detected] = [await startMock({ '*': 'Words' }), Date.now() - 10 * MINUTE];
  const blocks = [1, 2, 3, 9].map((n) =>
    page(n, {
      URL: site.url(`/${n}`),
      Title: `Garden ${n}`,
      'Last-Modified': http(Date.UTC(2026, 2, n)),
      'Last-Modified-Detected': http(detected),
    }),
  );
  const folder = nodeFolder({ schedule, peers: ['a.di'] }, { 'a.di': diText(...blocks) });
  const node = await startDaemon(folder);
  await node.daemon.refresh();
  const keys = [{}, { method: 'remote' }, { always: true }, {}];
  folder.configure({ pages: keys.map((more, index) => ({ url: site.url(`/${index + 1}`), ...more })) });
  await expect.poll(async () => (await node.status()).sources.map(({ state }) => state)).toEqual(Array(5).fill('ok'));
  return { site, folder, node, detected };
}

test('the status and a metric say how much a peer spares us, and trust shows what its origin offers', async () => {
  const { folder, node } = await sharing('1y');
  expect((await node.status()).sources.map(({ spared }) => spared)).toEqual([
    2,
    undefined,
    undefined,
    undefined,
    undefined,
  ]);
  expect(await node.metric('hinad_checks_spared_total')).toBe(2);
  for (const shown of [await node.text('status'), (await hinadIn(folder, 'status')).stdout])
    expect(shown).toContain('Friends check 2 of our 4 pages (50 %).');
  expect(JSON.parse((await hinadIn(folder, 'trust', '--json')).stdout).origins).toMatchObject([
    {
      url: ORIGIN,
      verdict: 'allowed',
      pages: 4,
      followed: 3,
      newest: '2026-03-09T00:00:00Z',
      samples: [9, 3, 2, 1].map((n) => `Garden ${n}`),
    },
  ]);
});

test("a page is taken back as soon as its peer's block is two hours old, and not at the next scheduled check", async () => {
  const { site, node, detected } = await sharing('50m');
  const nextTry = async () => Date.parse((await node.status()).sources[1].nextTry);
  travel(100 * MINUTE);
  await expect.poll(async () => Math.abs((await nextTry()) - detected - 2 * HOUR)).toBeLessThan(1000);
  const isAsked = () => site.requests.some(({ path }) => path === '/1');
  expect(isAsked()).toBe(false);
  travel(10 * MINUTE);
  await expect.poll(isAsked).toBe(true);
});

test('when the peer goes, the pages that were left to it are checked at once', async () => {
  const { site, folder, node } = await sharing('1y');
  await hinadIn(folder, 'unlink', 'a', '--yes');
  await expect.poll(async () => (await node.urls()).sort()).toEqual([1, 3, 4].map((n) => site.url(`/${n}`)));
});
