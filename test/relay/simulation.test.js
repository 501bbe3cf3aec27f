// 200 nodes that relay each other's files with the real code, in a seeded order.
import { expect, test } from 'vitest';
import { merge, parse, trust, write } from '../../src/index.ts';
import { ALLOW_ALL, HOUR, http } from '../support/blocks.js';
import { seededRandom } from '../support/mutate.js';

const [SIZE, MAX_HOPS, START] = [200, 16, Date.UTC(2026, 2, 1)];
const everyone = trust(ALLOW_ALL);

class Mesh {
  now = START;

  constructor(peersOf, seed) {
    this.random = seededRandom(seed);
    this.nodes = Array.from({ length: SIZE }, (_, id) => ({
      id,
      url: `http://n${id}.example.jp/`,
      peers: peersOf(id, this.random),
      own: [],
      file: write([], { date: 0 }),
    }));
  }

  announce(id, path, age) {
    const { url, own } = this.nodes[id];
    own.push({
      URL: `http://page.example.jp/${path}`,
      'Last-Modified': http(START - age),
      Expires: http(START + 6 * HOUR),
      Authorized: 'Sim/1',
      'Authorized-url': url,
      Method: 'GET/200',
    });
  }

  /** Returns whether the node's file changed. */
  step(node) {
    const inputs = node.peers.map((id) => ({ name: String(id), blocks: parse(this.nodes[id].file).blocks }));
    const { blocks } = merge(inputs, { trust: everyone, now: this.now, self: node.url, maxHops: MAX_HOPS });
    const relayed = node.resetsMethod
      ? blocks.map((item) => ({ ...Object.fromEntries(item.fields()), Method: 'REMOTE/200' }))
      : blocks;
    const before = node.file;
    node.file = write([...node.own, ...relayed], { date: 0 });
    return !before.equals(node.file);
  }

  settle() {
    for (let round = 0; round < 200; round++) {
      const order = this.nodes.map((node) => [this.random(1e6), node]).sort(([a], [b]) => a - b);
      if (order.filter(([, node]) => this.step(node)).length === 0) return;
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

test.each(Object.keys(TOPOLOGIES))('%s settles, agrees, and forgets a withdrawn block', (name) => {
  const mesh = new Mesh(TOPOLOGIES[name], 7);
  mesh.announce(50, 'contested', HOUR);
  mesh.announce(45, 'contested', 2 * HOUR);
  mesh.announce(120, 'withdrawn', HOUR);
  mesh.settle();
  expect(mesh.within(50).length).toBeGreaterThan(MAX_HOPS);
  expect(new Set(mesh.within(50).map((id) => mesh.originAt(id, 'contested')))).toEqual(
    new Set(['http://n50.example.jp/']),
  );
  expect(mesh.holders('withdrawn')).toBe(mesh.within(120).length);

  mesh.nodes[120].own = [];
  mesh.nodes[50].own = [];
  mesh.settle();
  expect(mesh.holders('withdrawn')).toBe(0);
  expect(new Set(mesh.within(45).map((id) => mesh.originAt(id, 'contested')))).toEqual(
    new Set(['http://n45.example.jp/']),
  );
});

test('with a relay that resets Method the mesh still settles, but a withdrawn block lasts until it expires', () => {
  const mesh = new Mesh(TOPOLOGIES['a two-way ring with shortcuts'], 7);
  mesh.nodes[3].resetsMethod = true;
  mesh.announce(0, 'withdrawn', HOUR);
  mesh.settle();
  mesh.nodes[0].own = [];
  mesh.settle();
  expect(mesh.holders('withdrawn')).toBeGreaterThan(0);
  mesh.now += 6 * HOUR;
  mesh.settle();
  expect(mesh.holders('withdrawn')).toBe(0);
});
