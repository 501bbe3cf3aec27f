import { expect } from 'vitest';
import { page as blockFor, diText } from '../support/blocks.js';
import { inspect, openPage, test } from '../support/browser.js';
import { nodeFolder } from '../support/folder.js';
import { startDaemon } from '../support/node.js';

const origin = (number) => `http://antenna${number}.example.jp/${number === 3 ? 'long/'.repeat(30) : ''}`;
const PEERS = ['tsuki', 'kaze', 'a-peer-with-a-very-long-name', 'umi', 'yama'];

/** Each peer brings every fifth origin, and the first two bring some of the others' too. */
const fileOf = (peer, count) =>
  diText(
    ...Array.from({ length: count }, (_, number) => number)
      .filter((number) => number % 5 === peer || (peer < 2 && number % 7 === peer))
      .flatMap((number) =>
        Array.from({ length: count - number }, (_, page) =>
          blockFor(`${number}/${page}`, { 'Authorized-url': origin(number) }),
        ),
      ),
  );

async function statusPage(count, width, language) {
  const trust = {
    allow: [
      origin(0),
      origin(1),
      { url: origin(2), key: `ed25519:${'A'.repeat(43)}` },
      { url: origin(7), via: 'tsuki' },
    ],
    deny: [origin(4)],
  };
  const folder = nodeFolder(
    { node: { language }, trust: 'own.yaml', peers: PEERS.map((name) => ({ name, url: `${name}.di` })) },
    {
      'own.yaml': JSON.stringify(trust),
      ...Object.fromEntries(PEERS.map((name, peer) => [`${name}.di`, fileOf(peer, count)])),
    },
  );
  const node = await startDaemon(folder);
  return openPage(`${node.url}status`, { viewport: { width, height: 700 } });
}

test('the status page draws each origin with its blocks, trust, signature and peers', async () => {
  const { page, complaints } = await statusPage(8, 1280, 'en');
  const rows = await page
    .locator('.mesh .origin')
    .evaluateAll((all) => all.map((row) => Array.from(row.querySelectorAll('text, path'), (e) => e.textContent)));
  expect(rows).toEqual(
    expect.arrayContaining([
      ['antenna0.example.jp', '8', 'trusted', 'not signed', 'tsuki: 8'],
      ['antenna2.example.jp', '6', 'not trusted', 'missing', `${PEERS[2]}: 6`],
      ['antenna4.example.jp', '4', 'denied', 'not signed', 'yama: 4'],
      ['antenna7.example.jp', '2', 'partly trusted', 'not signed', `${PEERS[2]}: 1`, 'tsuki: 1'],
    ]),
  );
  expect([rows.length, await page.locator('.mesh .peer').count(), complaints]).toEqual([8, 5, []]);
  await inspect(page, 'small-mesh');
});

test.each([
  [1280, 'en'],
  [375, 'ja'],
])('at %i px, 50 origins keep their size and do not overlap, and the rest are counted', async (width, language) => {
  const { page } = await statusPage(53, width, language);
  const boxes = await page
    .locator('.mesh .origin > text')
    .evaluateAll((all) => all.map((text) => text.getBoundingClientRect().toJSON()));
  const overlap = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  expect(boxes).toHaveLength(150);
  expect(boxes.filter((a) => a.height < 13 || boxes.some((b) => overlap(a, b)))).toEqual([]);
  expect(await page.locator('#mesh .summary').innerText()).toMatch(/: 3$/);
  await inspect(page, 'mesh');
});
