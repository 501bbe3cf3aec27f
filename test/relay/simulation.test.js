// 200 nodes that merge by difference and send each other deltas with the real code, in a seeded order.
import { expect, test } from 'vitest';
import { writeBlocks, writeHeader } from '../../src/formats/antenna/hina-di/write.ts';
import { parse, trust, write } from '../../src/index.ts';
import { PageTable } from '../../src/relay/page-table.ts';
import { BlockHistory } from '../../src/site/block-history.ts';
import { applyDelta, readWhole } from '../../src/sources/peer/file.ts';
import { ALLOW_ALL, HOUR, http } from '../support/blocks.js';
import { seededRandom } from '../support/mutate.js';

const [SIZE, MAX_HOPS, START] = [200, 16, Date.UTC(2026, 2, 1)];
const [OWN, RESET] = [{ name: 'own', own: true }, 'Method: REMOTE/200'];
const everyone = trust(ALLOW_ALL);

class Mesh {
  now = START;
  deltas = 0;

  constructor(peersOf, seed) {
    this.random = seededRandom(seed);
    this.nodes = Array.from({ length: SIZE }, (_, id) => ({
      id,
      url: `http://n${id}.example.jp/`,
      peers: peersOf(id, this.random),
      own: [],
      file: write([], { date: 0 }),
      digest: '0'.repeat(64),
      held: new Map(),
      history: new BlockHistory('euc-jp'),
      table: new PageTable({ trust: everyone, now: START, self: `http://n${id}.example.jp/`, maxHops: MAX_HOPS }),
    }));
  }

  announce(id, path, age) {
    const { url, own } = this.nodes[id];
    const fields = {
      URL: `http://page.example.jp/${path}`,
      'Last-Modified': http(START - age),
      Expires: http(START + 6 * HOUR),
      Authorized: 'Sim/1',
      'Authorized-url': url,
      Method: 'GET/200',
    };
    this.nodes[id].own = [...own, ...parse(write([fields])).blocks];
  }

  /** A delta if the peer has one, and else its file. */
  async fetch(peer, last) {
    if (peer.resetsMethod) return readWhole(peer.file, {}, last);
    const delta = last?.set && (await peer.history.delta(last.blocks.digest, peer.digest));
    if (!delta) return readWhole(peer.file, {}, last, { digest: peer.digest, charset: 'euc-jp' });
    const next = await applyDelta(last, delta, Number.POSITIVE_INFINITY);
    this.deltas += Number(next !== last);
    return next;
  }

  /** Returns whether the node's file changed. */
  async step(node) {
    const said = new Map([[OWN, node.own]]);
    for (const peer of new Set(node.peers.map((id) => this.nodes[id]))) {
      const sender = node.held.get(peer) ?? { name: String(peer.id) };
      node.held.set(peer, Object.assign(sender, { file: await this.fetch(peer, sender.file) }));
      said.set(sender, sender.file.blocks);
    }
    await node.table.update(said, this.now);
    node.digest = await node.history.advance(node.table.winners);
    const [before, file] = [
      node.file,
      Buffer.concat([writeHeader('euc-jp', 0), ...writeBlocks(node.table.winners, 'euc-jp')]),
    ];
    node.file = node.resetsMethod ? Buffer.from(file.toString().replace(/^Method: .*/gm, RESET)) : file;
    return !before.equals(node.file);
  }

  async settle() {
    for (let round = 0; round < 200; round++) {
      const order = this.nodes.map((node) => [this.random(1e6), node]).sort(([a], [b]) => a - b);
      let hasChanged = false;
      for (const [, node] of order) hasChanged = (await this.step(node)) || hasChanged;
      if (!hasChanged) return;
    }
    throw new Error('the mesh did not settle');
  }

  originAt(id, path) {
    const blocks = parse(this.nodes[id].file).blocks.filter(({ url }) => url.endsWith(path));
    return blocks.sort((a, b) => b.modified - a.modified)[0]?.origin.url;
  }

  within(origin) {
    const reached = new Set([origin]);
    for (let hop = 0; hop < MAX_HOPS; hop++) {
      for (const { id } of this.nodes.filter(({ peers }) => peers.some((peer) => reached.has(peer)))) reached.add(id);
    }
    return [...reached];
  }

  holders(path) {
    return this.nodes.filter(({ id }) => this.originAt(id, path)).length;
  }
}

const TOPOLOGIES = {
  'a ring': (id) => [(id + 1) % SIZE],
  'a two-way ring with shortcuts': (id, random) => [
    (id + 1) % SIZE,
    (id + SIZE - 1) % SIZE,
    ...(id % 10 ? [] : [random(SIZE)]),
  ],
  'a random graph': (_, random) => [random(SIZE), random(SIZE), random(SIZE)],
  'a star': (id) => (id === 0 ? Array.from({ length: SIZE - 1 }, (_, peer) => peer + 1) : [0]),
};

test.each(Object.keys(TOPOLOGIES))('%s settles, agrees, and forgets a withdrawn block', async (name) => {
  const mesh = new Mesh(TOPOLOGIES[name], 7);
  mesh.announce(50, 'contested', HOUR);
  mesh.announce(45, 'contested', 2 * HOUR);
  mesh.announce(120, 'withdrawn', HOUR);
  await mesh.settle();
  expect(mesh.within(50).length).toBeGreaterThan(MAX_HOPS);
  expect(new Set(mesh.within(50).map((id) => mesh.originAt(id, 'contested')))).toEqual(
    new Set(['http://n50.example.jp/']),
  );
  expect(mesh.holders('withdrawn')).toBe(mesh.within(120).length);

  mesh.nodes[120].own = [];
  mesh.nodes[50].own = [];
  await mesh.settle();
  expect(mesh.deltas).toBeGreaterThan(MAX_HOPS);
  expect(mesh.holders('withdrawn')).toBe(0);
  expect(new Set(mesh.within(45).map((id) => mesh.originAt(id, 'contested')))).toEqual(
    new Set(['http://n45.example.jp/']),
  );
});

test('with a relay that resets Method the mesh still settles, but a withdrawn block lasts until it expires', async () => {
  const mesh = new Mesh(TOPOLOGIES['a two-way ring with shortcuts'], 7);
  mesh.nodes[3].resetsMethod = true;
  mesh.announce(0, 'withdrawn', HOUR);
  await mesh.settle();
  mesh.nodes[0].own = [];
  await mesh.settle();
  expect(mesh.holders('withdrawn')).toBeGreaterThan(0);
  mesh.now += 6 * HOUR;
  await mesh.settle();
  expect(mesh.holders('withdrawn')).toBe(0);
});
