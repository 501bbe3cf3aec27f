// After any history, a node serves the blocks that a fresh one would.
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { loadNodeSetup } from '../../src/cli/setup.ts';
import { merge, parse, trust, write } from '../../src/index.ts';
import { block, DAY, DIARY_EUC, diBytes, HOUR, http } from '../support/blocks.js';
import { nodeFolder } from '../support/folder.js';
import { faultyLink, serveNode } from '../support/link.js';
import { startMock } from '../support/mock.js';
import { seededRandom } from '../support/mutate.js';
import { openNode, travel } from '../support/node.js';

const ORIGINS = ['a', 'b', 'c'].map((name) => `http://${name}.example.net/`);
const FAULTS = [undefined, undefined, undefined, 'lost', 'repeated', 'damaged', 'cut'];
const blocksIn = (file) => file.subarray(file.indexOf('\r\n\r\n') + 4).toString('latin1');

function randomBlock(random) {
  const hours = (from, count) => http(Math.floor(Date.now() / HOUR + from + random(count)) * HOUR);
  return block({
    URL: `http://page.example.jp/${random(300)}${['', '/', '/index.html'][random(3)]}`,
    Title: `${DIARY_EUC}${'x'.repeat(random(900))}`,
    'Last-Modified': random(10) ? hours(-20, 24) : undefined,
    Expires: random(2) ? hours(-1, 12) : undefined,
    'Authorized-url': ORIGINS[random(3)],
    Method: `${'REMOTE/'.repeat(random(3))}GET/${random(10) ? 200 : 500}`,
    ...(random(30) === 0 && { url: 'twice' }),
  });
}

test.each([
  [1, 'hina.di'],
  [2, 'hina.di.gz'],
  [3, 'hina.utf8.di'],
  [4, 'for/m/hina.di'],
])('seed %i, by %s', async (seed, address) => {
  const random = seededRandom(seed);
  const files = [0, 1].map(() => Array.from({ length: 200 }, () => randomBlock(random)));
  const mock = await startMock({ '/0': () => diBytes(...files[0]), '/1': () => diBytes(...files[1]), '/m': diBytes() });
  const relay = { keepFor: '10y' };
  const peers = [
    { name: '0', url: mock.url('/0') },
    { name: '1', url: mock.url('/1') },
    { name: 'm', url: mock.url('/m'), mutual: true, origin: ORIGINS[2] },
  ];
  const folders = [nodeFolder({ relay, peers })];
  const first = await (await openNode(folders[0])).round();
  const link = await faultyLink(await serveNode(first), random);
  folders.push(
    nodeFolder({
      relay,
      node: { url: 'http://second.example.jp/' },
      peers: [{ name: 'first', url: link.url(`/${address}`) }],
    }),
  );
  const nodes = [first, await (await openNode(folders[1])).round()];
  const rules = [{ allow: ['*'] }, { allow: ['*'] }];

  const editFile = () => {
    const file = files[random(2)];
    for (let edits = 1 + random(20); edits > 0; edits--)
      file.splice(random(file.length), random(2), ...(random(2) ? [randomBlock(random)] : []));
    if (random(5) === 0) file.reverse();
  };
  const editTrust = async (index) => {
    rules[index] = {
      allow: ['*'],
      deny: [ORIGINS[random(3)], { pages: [`http://page.example.jp/${random(3)}*`] }].slice(random(3)),
    };
    folders[index].write('trust/all.yaml', rules[index]);
    await nodes[index].node.apply(loadNodeSetup({ config: folders[index].config }));
  };
  const steps = [
    ...Array(8).fill(editFile),
    () => travel(random(3 * HOUR)),
    () => travel(random(8) ? -random(2 * HOUR) : DAY),
    () => editTrust(random(2)),
    () => nodes[random(4) ? 1 : 0].restart(),
  ];

  for (let step = 0; step < 60; step++) {
    await steps[random(steps.length)]();
    for (const [index, node] of nodes.entries()) {
      const fault = FAULTS[random(FAULTS.length)];
      link.fault = fault;
      await node.round();
      link.fault = undefined;
      // An old answer that fits what the node holds is a true version, only not the newest.
      if (node.source().state !== 'ok' || fault === 'repeated') await node.round();
      travel(1000);
      await node.publish();

      const inputs =
        index === 0
          ? files.map((file, name) => [String(name), diBytes(...file)])
          : [['first', await first.bytes(address)]];
      const fresh = merge(
        inputs.map(([name, bytes]) => ({ name, blocks: parse(bytes).blocks })),
        { trust: trust(rules[index]), now: node.node.edition.now },
      );
      for (const [name, charset] of [
        ['hina.di', 'euc-jp'],
        ['hina.utf8.di', 'utf-8'],
      ])
        expect(blocksIn(await node.bytes(name)), `step ${step}, node ${index}`).toBe(
          blocksIn(write(fresh.blocks, { charset })),
        );
      const counts = {};
      for (const { reason } of fresh.dropped) counts[reason] = (counts[reason] ?? 0) + 1;
      expect(node.node.edition.dropCounts.drops()).toEqual(counts);
    }
  }
  expect(gunzipSync(await first.bytes('hina.di.gz')).equals(await first.bytes('hina.di'))).toBe(true);
  expect(link.statuses.filter((status) => status === 226).length).toBeGreaterThan(20);
});
