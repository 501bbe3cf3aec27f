import assert from 'node:assert/strict';
import { once } from 'node:events';
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { BIN, configure, here, listening, mockSite, report, run, scratch, serve, until } from './measure.js';
import { writeWorkload } from './workload.js';

export async function readers() {
  const small = scratch('small.di');
  writeFileSync(small, 'HINA/2.2beta\r\nUser-Agent: A\r\n\r\n');
  const { files } = writeWorkload(scratch('readers'), 100_000);
  const node = await serve('read-slowly', { peers: [...files, { url: small, schedule: '100ms' }] });
  await until(async () => (await node.metric('hinad_pages')) === 100_000);
  const megabytes = async () => (await node.metric('process_resident_memory_bytes')) / 1e6;

  const tags = new Set();
  async function beginAtNewEdition() {
    appendFileSync(
      small,
      `URL: http://new.example.jp/${tags.size}\r\nAuthorized: A\r\nAuthorized-url: http://a.example.net/\r\n\r\n`,
    );
    await until(async () => (await node.metric('hinad_pages')) === 100_001 + tags.size, 50);
    const options = { method: 'HEAD', headers: { 'accept-encoding': 'identity' } };
    await until(async () => !tags.has((await fetch(`${node.url}hina.di`, options)).headers.get('etag')), 50);
    const [response] = await once(get(`${node.url}hina.di`, { agent: false }), 'response');
    tags.add(response.headers.etag);
    return response.on('error', () => {});
  }

  // The current document is in memory for any reader, so it is not counted.
  await once((await beginAtNewEdition()).resume(), 'end');
  const before = await megabytes();
  const [stalled, sizes] = [[], []];
  while (stalled.length < 25) {
    stalled.push(await beginAtNewEdition());
    sizes.push(await megabytes());
  }
  assert.equal(tags.size, 26);
  for (const response of stalled) response.destroy();
  await node.stop();
  const detail = `from ${before.toFixed(0)} MB`;
  report('memory that 25 slow readers add', Math.max(Math.max(...sizes) - before, 0), ' MB', { max: 100 }, detail);
}

const PAGES = 2000;

/** Linux counts all that a process writes, so its sockets and its log are in this too. */
const bytesWritten = ({ pid }) => Number(/^wchar: (\d+)/m.exec(readFileSync(`/proc/${pid}/io`, 'utf8'))[1]);

/** One node checks its pages each half hour, and another relays it. Both write `output`. */
export async function wear() {
  let [requests, reads] = [0, 0];
  const answer = ({ method, url }, response) => {
    requests++;
    if (method === 'GET') reads++;
    response.writeHead(200, {
      'content-type': 'text/html',
      etag: '"1"',
      'last-modified': 'Sun, 01 Mar 2020 00:00:00 GMT',
    });
    const lines = Array.from({ length: 120 }, (_, day) => `<p>Day ${day} was a quiet one in the garden at ${url}.`);
    response.end(`<title>The diary at ${url}</title>${lines.join('')}`);
  };
  const sites = await Promise.all(Array.from({ length: 50 }, () => mockSite(answer)));
  const pages = Array.from({ length: PAGES }, (_, page) => `${sites[page % 50]}${page}`);
  const command = (name, verb, settings) => {
    const config = configure(name, { schedule: '30m', output: 'public', network: { timeout: '1h' }, ...settings });
    return ['--require', here('skipping-clock.cjs'), BIN, verb, '--config', config];
  };
  // Each page is read whole once a day, and this puts that reading in the first three hours.
  process.env.CLOCK_BEHIND = 23 * 3_600_000;
  await run(command('checker', 'sync', { pages }));
  delete process.env.CLOCK_BEHIND;
  const checker = await listening(command('checker', 'serve', { pages }));
  const relay = await listening(command('relay', 'serve', { peers: [`${checker.url}hina.di`] }));
  await until(async () => (await relay.metric('hinad_pages')) === PAGES, 500);
  const nodes = [checker, relay];

  async function untilIdle(milliseconds) {
    const total = () => bytesWritten(checker) + bytesWritten(relay);
    await until(async () => {
      const before = total();
      await sleep(milliseconds);
      return total() - before < 2000;
    });
  }
  async function threeHours() {
    const [before, requestsBefore] = [nodes.map(bytesWritten), requests];
    for (let minute = 5; minute <= 180; minute += 5) {
      for (const { pid } of nodes) process.kill(pid, 'SIGUSR2');
      await until(() => requests - requestsBefore >= PAGES * Math.floor(minute / 30));
      await untilIdle(minute % 30 === 0 ? 1000 : 200);
    }
    return nodes.map((node, index) => bytesWritten(node) - before[index]);
  }
  await until(() => readFileSync(scratch('checker', 'public', 'hina.txt'), 'latin1').split('\n').length > PAGES, 500);
  await untilIdle(1500);
  const [withReading, usual] = [await threeHours(), await threeHours()];
  assert.equal(reads, 2 * PAGES);
  assert.equal(await checker.metric('hinad_fetches_total{kind="page",result="failed"}'), 0);
  for (const [index, name] of ['checked', 'relayed'].entries()) {
    const [first, other] = [withReading[index] / 1e6, usual[index] / 1e6];
    const detail = `${first.toFixed(1)} MB + 7 × ${other.toFixed(1)} MB`;
    report(`written in a day with no news, ${name}`, first + 7 * other, ' MB', { max: 250 }, detail);
  }
  await Promise.all(nodes.map((node) => node.stop()));
}
