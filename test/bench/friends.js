import assert from 'node:assert/strict';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  BIN,
  configure,
  cpuSeconds,
  here,
  listening,
  median,
  mockSite,
  report,
  run,
  scratch,
  until,
} from './measure.js';

const PAGES = 1000;

/** A node at its true address, which trusts nobody until it links. */
async function startFriend(name, settings, preload = []) {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  const config = configure(name, { node: { url: `http://127.0.0.1:${port}/`, name }, listen: port, ...settings });
  writeFileSync(scratch(name, 'trust', 'all.yaml'), 'allow: []');
  const node = await listening([...preload, BIN, 'serve', '--config', config]);
  await until(async () => (await fetch(`${node.url}api/node`)).ok);
  return { ...node, command: (...words) => run([BIN, ...words, '--config', config]) };
}

/** From a blog's ping until the page of a friend's friend shows the post. */
export async function ping() {
  const posted = new Set();
  const proxy = await mockSite(({ url }, response) => {
    if (url.endsWith('/robots.txt')) return response.writeHead(404).end();
    const post = posted.has(url) ? `<p>A new post at ${new URL(url).host}` : '';
    response.writeHead(200, { 'content-type': 'text/html' }).end(`<title>Diary</title>${post}<p>Sowed the beans.`);
  });
  // Through a proxy the sites have public names, so each further look waits for its second.
  const urls = [1, 2, 3, 4, 5].map((number) => `http://diary${number}.example.jp/`);
  const pages = urls.map((url) => ({ url, proxy, excerpt: true }));
  const first = await startFriend('first', { push: true, network: { robots: true }, pages });
  const [second, third] = [await startFriend('second'), await startFriend('third')];
  await until(async () => (await first.metric('hinad_pages')) === urls.length);
  await second.command('link', first.url, '--yes');
  await third.command('link', second.url, '--yes');
  await third.command('trust', 'allow', first.url, '--pin');

  const times = [];
  for (const url of urls) {
    await sleep(2500);
    posted.add(url);
    const startedAt = performance.now();
    await first.get(`ping?url=${url}`);
    await until(async () => (await third.get('')).includes(`A new post at ${new URL(url).host}`));
    times.push((performance.now() - startedAt) / 1000);
  }
  report(
    "a ping to a friend's friend's page",
    Math.max(...times),
    ' s',
    { max: 5 },
    `the slowest of five; median ${median(times).toFixed(2)} s`,
  );
  await Promise.all([first, second, third].map((node) => node.stop()));
}

/** Four nodes that are all linked and follow the same pages, under a clock that skips. */
export async function friends() {
  /** By page: who asked last, and in which minute. */
  const asked = new Map();
  let [minute, requests] = [0, 0];
  const answer = ({ url, headers }, response) => {
    requests++;
    asked.set(url, { by: /\+(.*)\)/.exec(headers['user-agent'])[1], minute });
    response.writeHead(200, { 'content-type': 'text/html' }).end(`<title>${url}</title><p>Sowed the beans.`);
  };
  const sites = await Promise.all(Array.from({ length: 50 }, () => mockSite(answer)));
  const pages = Array.from({ length: PAGES }, (_, page) => `${sites[page % 50]}${page}`);
  let nodes = [];
  for (const name of ['a', 'b', 'c', 'd']) {
    const settings = { schedule: '*/30 * * * *', network: { timeout: '1h' }, pages };
    nodes.push(await startFriend(`friend-${name}`, settings, ['--require', here('skipping-clock.cjs')]));
  }
  for (const node of nodes)
    for (const other of nodes) if (other !== node) await node.command('link', other.url, '--yes');

  const cpu = () => nodes.reduce((sum, node) => sum + cpuSeconds(node), 0);
  const untilIdle = () =>
    until(async () => {
      const before = cpu();
      await sleep(400);
      return cpu() - before < 0.03;
    });
  async function pass(minutes, isOver = () => false) {
    for (const end = minute + minutes; minute < end && !isOver(); await untilIdle()) {
      minute += 5;
      for (const { pid } of nodes) process.kill(pid, 'SIGUSR2');
    }
  }
  await untilIdle();
  await pass(60);
  const before = requests;
  await pass(180);
  const spared = await Promise.all(nodes.map((node) => node.metric('hinad_checks_spared_total')));
  report(
    'four linked nodes: requests a page, a round',
    (requests - before) / 6 / PAGES,
    '',
    { max: 1.1 },
    `checks spared: ${spared.join(', ')}`,
  );
  assert(
    [...asked.values()].every((last) => minute - last.minute <= 30),
    'some page was left to nobody',
  );

  // It dies just after it has renewed its blocks, which keeps the others waiting longest.
  const pagesOf = ({ url }) => [...asked].filter(([, { by }]) => by === url).map(([page]) => page);
  const [busiest] = nodes.toSorted((a, b) => pagesOf(b).length - pagesOf(a).length);
  const renewedAt = async () =>
    Math.max(
      ...JSON.parse(await busiest.get('api/pages?limit=1000')).pages.map(({ detected }) => Date.parse(detected)),
    );
  for (const last = await renewedAt(); (await renewedAt()) === last; ) await pass(5);
  const [orphans, diedAt] = [pagesOf(busiest), minute];
  process.kill(busiest.pid, 'SIGKILL');
  nodes = nodes.filter((node) => node !== busiest);
  await pass(240, () => orphans.every((page) => asked.get(page).by !== busiest.url));
  report(
    "a dead node's pages are checked again",
    minute - diedAt,
    ' min',
    { max: 120 },
    `it had checked ${orphans.length} of them`,
  );
  await Promise.all(nodes.map((node) => node.stop()));
}
