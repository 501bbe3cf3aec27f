// Does rounds in a process of its own, and prints their figures. Usage: node --expose-gc round-worker.js MODE SETTINGS
import assert from 'node:assert/strict';
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { loadNodeSetup } from '../../dist/cli/setup.js';
import { AntennaNode } from '../../dist/node/node.js';
import { runRound } from '../../dist/node/round.js';

const [mode, config] = process.argv.slice(2);
const node = await AntennaNode.open(loadNodeSetup({ config }), assert.fail);
const files = node.setup.settings.sources.map(({ location }) => new URL(location));
const news = (name) =>
  `URL: http://${name}.example.jp/\r\nX-${name}: 1\r\nAuthorized: A\r\nAuthorized-url: http://${name}.example.net/\r\n\r\n`;

// An edition may wait for a new second, which is not work. So the clock jumps before each round.
const now = Date.now;
let skipped = 0;
Date.now = () => now() + skipped;

async function round() {
  skipped += 2000;
  const startedAt = performance.now();
  await runRound(node);
  return (performance.now() - startedAt) / 1000;
}

async function timeRounds() {
  const made = async () => [
    node.edition,
    await node.site.find('hina.di'),
    ...node.states.all.map(({ latest }) => latest.content),
  ];
  const cold = await round();
  const [before, pages] = [await made(), node.status().pages];
  const quiet = await round();
  const remade = (await made()).filter((part, index) => part !== before[index]).length;
  appendFileSync(files[0], news(`p${process.pid}`));
  const changed = await round();
  assert.equal(node.status().pages, pages + 1);
  return { cold, quiet, remade, changed };
}

async function watchMemory() {
  const [originals, samples] = [files.map((file) => readFileSync(file, 'latin1')), []];
  for (let number = 1; number <= 2000; number++) {
    for (const [index, file] of files.entries())
      writeFileSync(file, originals[index] + news(`r${number}-${index}`), 'latin1');
    await round();
    for (const name of ['hina.di.gz', 'index.html']) await node.site.find(name);
    if (number % 50 !== 0) continue;
    for (const pause of [50, 50]) await new Promise((resolve) => setTimeout(resolve, pause, globalThis.gc()));
    const { heapUsed, external, rss } = process.memoryUsage();
    samples.push({ live: (heapUsed + external) / 1e6, resident: rss / 1e6 });
  }
  return samples;
}

console.log(JSON.stringify(await (mode === 'time' ? timeRounds() : watchMemory())));
node.close();
