import assert from 'node:assert/strict';
import { appendFileSync, cpSync, readFileSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import autocannon from 'autocannon';
import { BIN, cpuSeconds, here, listening, median, mockSite, report, scratch, serve, until } from './measure.js';
import { writeWorkload } from './workload.js';

export async function requests() {
  const node = await serve('requests', { peers: writeWorkload(scratch('forty'), 94).files });
  const answer = await fetch(`${node.url}hina.di`, { headers: { 'accept-encoding': 'identity' } });
  const body = Buffer.from(await answer.arrayBuffer());
  writeFileSync(scratch('document'), body);
  const bare = await listening([here('bare-koa.js'), scratch('document')]);

  for (const [status, headers] of [
    [200, {}],
    [304, { 'if-none-match': answer.headers.get('etag') }],
  ]) {
    // By CPU time, since the client shares the machine and is as busy as the server.
    const rateOf = async (server) => {
      const [amount, before] = [status === 200 ? 1000 : 3000, cpuSeconds(server)];
      const result = await autocannon({ url: `${server.url}hina.di`, headers, connections: 16, amount, sampleInt: 50 });
      assert.deepEqual([Object.keys(result.statusCodeStats), result.errors], [[String(status)], 0]);
      return amount / (cpuSeconds(server) - before);
    };
    const turns = [];
    while (turns.length < 40) turns.push({ ours: await rateOf(node), koa: await rateOf(bare) });
    // The first turns warm both up.
    const medianOf = (figure) => median(turns.slice(9).map(figure));
    const [ourRate, koaRate] = [medianOf(({ ours }) => ours), medianOf(({ koa }) => koa)];
    report(
      status === 200 ? `serving ${Math.round(body.length / 1000)} KB` : 'serving 304',
      medianOf(({ ours, koa }) => ours / koa),
      '×',
      { min: 0.8 },
      `${ourRate.toFixed(0)} in a second of CPU time; bare Koa ${koaRate.toFixed(0)}`,
    );
  }
  await Promise.all([node.stop(), bare.stop()]);
}

export async function rebuild() {
  const { files } = writeWorkload(scratch('rebuild'), 100_000);
  const node = await serve('rebuilding', { schedule: '500ms', peers: files });
  await until(async () => (await node.metric('hinad_pages')) === 100_000);
  await Promise.all(['hina.di.gz', 'index.html'].map(node.get));

  const passes = [];
  for (let added = 0; passes.length < 5; ) {
    const stopAsking = askSteadily(`${node.url}hina.di`);
    for (const file of files) {
      const rebuilds = await node.metric('hinad_rebuild_duration_seconds_count');
      appendFileSync(
        file,
        `URL: http://new.example.jp/${added++}\r\nAuthorized: A\r\nAuthorized-url: http://peer0.example.net/\r\n\r\n`,
      );
      await until(async () => (await node.metric('hinad_rebuild_duration_seconds_count')) > rebuilds, 100);
    }
    const waits = await stopAsking();
    passes.push(waits[Math.floor(waits.length * 0.99)]);
    await until(async () => (await node.metric('hinad_pages')) === 100_000 + added);
  }
  const { megabytes } = await node.stop();
  const detail = `of ${passes.map(Math.round).join(', ')}; the node peaked at ${megabytes.toFixed(0)} MB`;
  report('99 % of requests during rebuilds', median(passes), ' ms', { max: 100 }, detail);
}

export async function rest() {
  for (const name of ['config/hinad.yaml', 'fixtures', 'trust'])
    cpSync(here(`../../${name}`), scratch('example', name), { recursive: true });
  const config = scratch('example', 'config/hinad.yaml');
  writeFileSync(config, readFileSync(config, 'utf8').replace(/:864[01]$/gm, ':0'));
  const node = await listening([BIN, 'serve', '--config', config]);
  await Promise.all(['', 'hina.di', 'planet.html', 'status', 'atom.xml'].map(node.get));
  await sleep(15_000);
  report('the example node at rest', (await node.metric('process_resident_memory_bytes')) / 1e6, ' MB', { max: 120 });
  await node.stop();
}

export async function stall() {
  const item = (index) =>
    `<item><title>Post ${index}</title><link>http://blog.example.org/${index}</link><description>${'&lt;p&gt;lorem ipsum&lt;/p&gt; '.repeat(35)}</description></item>`;
  const feedOf = (count) =>
    Buffer.from(
      `<rss version="2.0"><channel><title>${count}</title>${Array.from({ length: count }, (_, index) => item(index)).join('')}</channel></rss>`,
    );
  const large = feedOf(Math.floor((32 * 2 ** 20 - 100) / item(99_999).length));
  let body = feedOf(1);
  const site = await mockSite((_, response) => response.end(body));
  const node = await serve('stall', { schedule: '1s', feeds: [site] });
  const changes = () => node.metric('hinad_fetches_total{kind="feed",result="changed"}');
  await until(async () => (await changes()) === 1);

  const stopAsking = askSteadily(`${node.url}healthz`);
  body = large;
  await until(async () => (await changes()) === 2, 500);
  const waits = await stopAsking();
  const { megabytes } = await node.stop();
  report(
    '/healthz while a 32 MiB feed is read',
    waits.at(-1),
    ' ms',
    { max: 100 },
    `the slowest of ${waits.length}; the node peaked at ${megabytes.toFixed(0)} MB`,
  );
}

/** Asks at a steady rate, answered or not, so that a stall counts in full. The result stops it, and gives the waits in order. */
function askSteadily(url) {
  const pending = [];
  const timer = setInterval(() => {
    const sentAt = performance.now();
    pending.push(fetch(url, { method: 'HEAD' }).then(() => performance.now() - sentAt));
  }, 10);
  return async () => {
    clearInterval(timer);
    return (await Promise.all(pending)).sort((a, b) => a - b);
  };
}
