import assert from 'node:assert/strict';
import { appendFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { createGzip } from 'node:zlib';
import { diText, page } from '../support/blocks.js';
import { BIN, configure, median, mockSite, report, run, scratch, serve, until } from './measure.js';
import { writeWorkload } from './workload.js';

/** From the moment that the first node's peer hands out a change until the fifth node serves it. */
export async function chain() {
  let [name, servedAt] = ['start', undefined];
  const origin = await mockSite((_, response) => {
    servedAt ??= performance.now();
    response.end(diText(page(name)));
  });
  const nodes = [await serve('n0', { schedule: '200ms', peers: [origin] })];
  for (const id of [1, 2, 3, 4]) nodes.push(await serve(`n${id}`, { peers: [`${nodes.at(-1).url}hina.di`] }));

  const times = [];
  for (const next of ['a', 'b', 'c', 'd', 'e']) {
    await sleep(2500);
    [name, servedAt] = [`news-${next}`, undefined];
    await until(async () => (await nodes[4].get('hina.di')).includes(name));
    times.push((performance.now() - servedAt) / 1000);
  }
  report(
    'a change across five nodes',
    median(times),
    ' s',
    { max: 5 },
    `slowest of five ${Math.max(...times).toFixed(2)} s`,
  );
  await Promise.all(nodes.map((node) => node.stop()));
}

export async function bomb() {
  const packed = await buffer(Readable.from(Array(1000).fill(Buffer.alloc(1e6, 'URL: x\n'))).pipe(createGzip()));
  const url = await mockSite((_, response) => response.end(packed));
  const { stderr, seconds, megabytes } = await run([BIN, 'sync', '--config', configure('bomb', { peers: [url] })], {
    status: 1,
  });
  assert.match(stderr, /size limit of 128 MiB/);
  report('refusing a gzip file of 1 GB', megabytes, ' MB', { max: 500 }, `${seconds.toFixed(2)} s`);
}

/** Two nodes that each take a share of the peers, under an aggregator. */
export async function shares() {
  const { files } = writeWorkload(scratch('shares'), 100_000);
  const workers = [
    await serve('share1', { schedule: '1s', peers: files.slice(0, 2) }),
    await serve('share2', { schedule: '1s', peers: files.slice(2) }),
  ];
  const top = await serve('top', { output: 'public', peers: workers.map(({ url }) => `${url}hina.di.gz`) });
  const lists = (count) => until(async () => JSON.parse(await top.get('api/pages?limit=1')).total === count, 100);
  await until(async () => (await top.metric('hinad_pages')) === 100_000, 100);
  await sleep(20_000);

  const startedAt = performance.now();
  appendFileSync(files[0], `${page('news')}\r\n`);
  await lists(100_001);
  const seconds = (performance.now() - startedAt) / 1000;
  const peaks = await Promise.all([...workers, top].map(async (node) => (await node.stop()).megabytes.toFixed(0)));
  report(
    'a change through shares of 100,000 pages',
    seconds,
    ' s',
    { max: 30 },
    `the nodes peaked at ${peaks.join(', ')} MB`,
  );
}
