// What a change costs in a line of nodes that already hold the standard workload.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { block, diText, http } from '../support/blocks.js';
import { addresses } from './crowds.js';
import { cpuSeconds, median, mockSite, report, scratch, serve, until } from './measure.js';
import { pageUrl, writeWorkload } from './workload.js';

const CHANGES = 7;

export async function change() {
  const [small, large] = [await costOfAChange(1000), await costOfAChange(100_000)];
  const against = (key, floor) => [
    large[key],
    ' ms',
    { max: Math.max(Math.round(2 * small[key]), floor) },
    `${small[key].toFixed(0)} ms at 1,000 pages`,
  ];
  report('one change at 100,000 pages: on a link', large.bytes, ' B', { max: 2000 });
  report('its CPU time in the first node', ...against('firstCpu', 50));
  report('its CPU time in the relay', ...against('relayCpu', 50));
  report('its way through three nodes', ...against('wait', 150));
  report('the node with five peers: memory', large.firstPeak, ' MB', { max: 300 });
  report('the relay behind it: memory', large.relayPeak, ' MB', { max: 250 });
}

/** Twin nodes take the same changes. One has all its sources in 50 folders, whose documents have all been read. */
export async function folders() {
  const news = await newsPeer((turn) => [`http://news.example.jp/${turn % 3}`]);
  const origin = await serve('newsroom', { peers: [{ url: news.url, schedule: '250ms' }] });
  const followed = await addresses(1000, ({ url }, response) => response.end(`<title>Diary ${url}</title><p>Words`));
  let started = 0;

  async function twin(peers, pages, count) {
    const filed = (url, index) => ({ url, folder: count > 0 ? `Folder ${index % count}` : undefined });
    const node = await serve(`twin${++started}`, { peers: peers.map(filed), pages: followed.map(filed) });
    await until(async () => (await node.metric('hinad_pages')) >= pages + followed.length, 200);
    const paths = JSON.parse(await node.get('api/folders')).folders.map(({ path }) => path);
    assert.equal(paths.length, count);
    for (const path of ['', ...paths]) for (const name of ['', 'hina.di', 'atom.xml']) await node.get(path + name);
    return node;
  }

  async function costsIn(twins) {
    await sleep(15_000);
    const costs = [];
    while (costs.length < 31) {
      const before = twins.map(cpuSeconds);
      await news.change(origin);
      await sleep(600);
      costs.push(twins.map((node, index) => (cpuSeconds(node) - before[index]) * 1000));
    }
    const newest = await Promise.all([origin, ...twins].map((node) => node.get('api/pages?limit=1&q=news.example')));
    assert.equal(new Set(newest.map((text) => JSON.parse(text).pages[0].title)).size, 1);
    await Promise.all(twins.map((node) => node.stop()));
    return costs;
  }

  for (const pages of [1000, 100_000]) {
    const peers = [...writeWorkload(scratch(`workload${pages}`), pages).files, `${origin.url}hina.di`];
    // The twin that starts first also hears of each change first, so each has a turn at that.
    const costs = await costsIn([await twin(peers, pages, 0), await twin(peers, pages, 50)]);
    costs.push(...(await costsIn([await twin(peers, pages, 50), await twin(peers, pages, 0)].reverse())));
    const detail = [0, 1].map((index) => `${median(costs.map((cost) => cost[index])).toFixed(1)} ms`).join(' to ');
    const ratio = median(costs.map(([plain, filed]) => filed / plain));
    report(`50 folders: one change at ${pages.toLocaleString('en')} pages`, ratio, '×', { max: 1.1 }, detail);
  }
}

/** What a relay takes while the node before it checks 2,000 slow pages. */
export async function trickle() {
  const pages = await addresses(2000, async ({ url }, response) => {
    await sleep(400);
    response.writeHead(200, { 'content-type': 'text/html' }).end(`<title>Diary ${url}</title><p>Words`);
  });
  const origin = await serve('origin', { pages });
  const link = await meter(origin);
  const relay = await serve('relay', { peers: [`${link.url}hina.di`] });
  await holds(relay, 2000);
  const { byteLength } = await (await fetch(`${origin.url}hina.di.gz`)).arrayBuffer();
  report('a round of 2,000 checks, in gzip files', link.bytes / byteLength, '×', { max: 2 }, `${link.bytes} bytes`);
}

/** 1,000,000 pages, of which 100 change each second for two minutes. */
export async function flood() {
  const [pages, seconds, network] = [1_000_000, 120, { maxSize: '1GiB', timeout: '5m' }];
  const news = await newsPeer((turn) => Array.from({ length: 100 }, (_, index) => pageUrl(turn * 8000 + index * 7)));
  const { files } = writeWorkload(scratch('million'), pages);
  const startedAt = performance.now();
  const first = await serve('first', { network, peers: [...files, { url: news.url, schedule: '250ms' }] });
  await holdsAllPeers(first, pages, news);
  const relay = await serve('relay', { network, peers: [`${first.url}hina.di`] });
  await holds(relay, pages);
  const start = `both held them after ${((performance.now() - startedAt) / 1000).toFixed(0)} s`;

  const arrivals = [];
  for (const from = performance.now(); arrivals.length < seconds; ) {
    arrivals.push(news.change(relay));
    await sleep(from + arrivals.length * 1000 - performance.now());
  }
  const waits = (await Promise.all(arrivals)).map((wait) => wait / 1000);
  const titles = async (node) => JSON.parse(await node.get('api/pages?limit=500')).pages.map((p) => p.url + p.title);
  assert.deepEqual(await titles(relay), await titles(first));
  const peaks = await Promise.all([first, relay].map(async (node) => (await node.stop()).megabytes.toFixed(0)));
  const detail = `median ${median(waits).toFixed(2)} s; ${start}; they peaked at ${peaks.join(' and ')} MB`;
  report('1,000,000 pages, 100 changes a second: lag', Math.max(...waits), ' s', { max: 2 }, detail);
}

async function costOfAChange(pages) {
  const news = await newsPeer(() => [pageUrl(0)]);
  const { files } = writeWorkload(scratch(`workload${pages}`), pages);
  const first = await serve(`first${pages}`, { peers: [...files, { url: news.url, schedule: '1s' }] });
  await holdsAllPeers(first, pages, news);
  const link = await meter(first);
  const relay = await serve(`relay${pages}`, { peers: [`${link.url}hina.di`] });
  await holds(relay, pages);
  const last = await serve(`last${pages}`, { peers: [`${relay.url}hina.di.gz`] });
  await holds(last, pages);
  await sleep(4000);

  const [bytesBefore, waits, costs] = [link.bytes, [], []];
  while (waits.length < CHANGES) {
    const before = [first, relay].map(cpuSeconds);
    waits.push(await news.change(last));
    await sleep(2500);
    costs.push([first, relay].map((node, index) => (cpuSeconds(node) - before[index]) * 1000));
  }
  // A median, since V8 collects the garbage of the start during one of the changes.
  const [firstCpu, relayCpu] = [0, 1].map((index) => median(costs.map((cost) => cost[index])));
  assert(firstCpu > 0 && relayCpu > 0);
  const bytes = (link.bytes - bytesBefore) / CHANGES;

  const blocksOf = async (node) => (await node.get('hina.di')).replace(/^.*?\r\n\r\n/s, '');
  const expected = (await blocksOf(first)).replaceAll('Method: ', 'Method: REMOTE/REMOTE/');
  assert(expected === (await blocksOf(last)), 'the last node has other blocks than the first');
  const [firstPeak, relayPeak] = await Promise.all([first, relay, last].map(async (n) => (await n.stop()).megabytes));
  return { bytes, firstCpu, relayCpu, wait: median(waits), firstPeak, relayPeak };
}

const holds = (node, count) => until(async () => (await node.metric('hinad_pages')) === count, 200);

/**
 * The page count is full before all five peers are merged, so this waits for each page's two losing blocks.
 * That count runs ahead of the edition, so it then waits for one change to be published.
 */
async function holdsAllPeers(node, pages, news) {
  await until(async () => (await node.metric('hinad_dropped_blocks{reason="superseded"}')) === 2 * pages, 200);
  await news.change(node);
}

/** A plain peer. Each `change` makes some pages newer, and gives the time from its handing them out until `node` lists them. */
async function newsPeer(urlsAt) {
  const [blocks, since, unread] = [new Map(), Date.now() - 600_000, []];
  const url = await mockSite((_, response) => {
    response.end(diText(...blocks.values()));
    for (const resolve of unread.splice(0)) resolve(performance.now());
  });
  let turns = 0;
  async function change(node) {
    const turn = ++turns;
    const dates = { 'Last-Modified': http(since + turn * 1000), 'Last-Modified-Detected': http(Date.now()) };
    for (const URL of urlsAt(turn)) blocks.set(URL, block({ URL, Title: turn, ...dates }));
    const readAt = await new Promise((resolve) => unread.push(resolve));
    await until(async () => Number(JSON.parse(await node.get('api/pages?limit=1')).pages[0]?.title) >= turn, 20);
    return performance.now() - readAt;
  }
  return { url, change };
}

/** A TCP relay that counts what a node sends. */
async function meter(node) {
  const link = { bytes: 0 };
  const server = createServer((near) => {
    const far = connect(new URL(node.url).port, '127.0.0.1');
    far.on('data', ({ length }) => {
      link.bytes += length;
    });
    near.on('error', () => far.destroy()).pipe(far);
    far.on('error', () => near.destroy()).pipe(near);
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return Object.assign(link, { url: `http://127.0.0.1:${server.address().port}/` });
}
