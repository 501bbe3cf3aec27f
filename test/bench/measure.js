import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdirSync, mkdtempSync, openSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const here = (name) => fileURLToPath(new URL(name, import.meta.url));
export const BIN = here('../../dist/bin/hinad.js');

const root = mkdtempSync(join(tmpdir(), 'hinad-bench-'));
const children = new Set();
process.on('exit', () => {
  for (const child of children) child.kill('SIGKILL');
  rmSync(root, { recursive: true, force: true });
});

export const scratch = (...names) => join(root, ...names);
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
export const cost = ({ seconds, megabytes }) => `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB`;

/** Prints a figure beside its limit. A miss fails the run. */
export function report(work, value, unit, { max = Number.POSITIVE_INFINITY, min = 0 }, detail = '') {
  const isMet = value <= max && value >= min;
  if (!isMet) process.exitCode = 1;
  const goal = min > 0 ? `≥ ${min}` : `≤ ${max}`;
  console.log(
    `${isMet ? 'ok  ' : 'MISS'} ${work.padEnd(44)} ${`${Number(value.toPrecision(3))}${unit}`.padEnd(9)} ${`${goal}${unit}`.padEnd(9)} ${detail}`,
  );
}

function start(args, out) {
  const startedAt = performance.now();
  const child = spawn(process.execPath, ['--require', here('peak-memory.cjs'), ...args], {
    stdio: ['ignore', out, 'pipe', 'pipe'],
  });
  children.add(child);
  let stderr = '';
  child.stderr.on('data', (chunk) => {
    stderr += chunk;
  });
  const ended = Promise.all([text(child.stdio[3]), once(child, 'close')]).then(([kibibytes, [status]]) => ({
    status,
    stderr,
    seconds: (performance.now() - startedAt) / 1000,
    megabytes: (kibibytes * 1024) / 1e6,
  }));
  return { child, ended, stderr: () => stderr };
}

/** Runs a Node program with its output to a file, and gives its wall time and peak memory. */
export async function run(args, { out = scratch('out'), status = 0 } = {}) {
  const file = openSync(out, 'w');
  const result = await start(args, file).ended;
  closeSync(file);
  assert.equal(result.status, status, result.stderr);
  return result;
}

/** Runs programs in turn, so that noise falls on all alike, and gives the medians of each. */
export async function inTurn(times, programs) {
  const results = Object.fromEntries(Object.keys(programs).map((name) => [name, []]));
  for (let turn = 0; turn < times; turn++) {
    for (const [name, args] of Object.entries(programs))
      results[name].push(await run(args, { out: scratch(`${name}.out`) }));
  }
  const medians = (runs) => ({
    seconds: median(runs.map(({ seconds }) => seconds)),
    megabytes: median(runs.map(({ megabytes }) => megabytes)),
    runs,
  });
  return Object.fromEntries(Object.entries(results).map(([name, runs]) => [name, medians(runs)]));
}

/** The median of each turn's own ratio, since the machine's speed drifts from turn to turn. */
export const timeRatio = (one, other) =>
  median(one.runs.map(({ seconds }, turn) => seconds / other.runs[turn].seconds));

export async function until(condition, interval = 10) {
  for (const ends = Date.now() + 120_000; !(await condition()); await sleep(interval))
    assert(Date.now() < ends, `gave up on ${condition}`);
}

/** Starts a program that logs `listening on URL`. */
export async function listening(args) {
  const { child, ended, stderr } = start(args, 'ignore');
  await until(() => /listening on/.test(stderr()));
  const url = /listening on ([^"\s]+)/.exec(stderr())[1];
  const get = async (path) => (await fetch(url + path)).text();
  const metric = async (name) => Number(new RegExp(`^${name} (.*)`, 'm').exec(await get('metrics'))?.[1] ?? 0);
  return { url, get, metric, pid: child.pid, stop: () => child.kill() && ended };
}

/** The CPU time of a running program's threads, by Linux's count. */
export function cpuSeconds({ pid }) {
  const nanoseconds = (task) => Number.parseInt(readFileSync(`/proc/${pid}/task/${task}/schedstat`, 'utf8'), 10);
  return readdirSync(`/proc/${pid}/task`).reduce((sum, task) => sum + nanoseconds(task), 0) / 1e9;
}

/** Writes the settings of a node that trusts everyone, and returns their path. */
export function configure(name, settings) {
  mkdirSync(scratch(name, 'trust'), { recursive: true });
  writeFileSync(scratch(name, 'trust', 'all.yaml'), 'allow: ["*"]');
  writeFileSync(
    scratch(name, 'hinad.yaml'),
    JSON.stringify({ node: { url: `http://${name}.example.jp/` }, listen: 0, schedule: '1y', ...settings }),
  );
  return scratch(name, 'hinad.yaml');
}

export const serve = (name, settings) => listening([BIN, 'serve', '--config', configure(name, settings)]);

/** A web server on loopback, in this process. */
export async function mockSite(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1').unref();
  await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}/`;
}
