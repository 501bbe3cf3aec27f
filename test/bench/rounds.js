import { readFileSync } from 'node:fs';
import { configure, here, median, report, run, scratch } from './measure.js';
import { writeWorkload } from './workload.js';

async function work(mode, name, peers) {
  await run(['--expose-gc', here('round-worker.js'), mode, configure(name, { peers })]);
  return JSON.parse(readFileSync(scratch('out'), 'utf8'));
}

export async function rounds() {
  const { files } = writeWorkload(scratch('rounds'), 100_000);
  const results = [];
  for (const turn of [1, 2, 3]) results.push(await work('time', `round${turn}`, files));
  const [cold, quiet, remade, changed] = ['cold', 'quiet', 'remade', 'changed'].map((key) =>
    median(results.map((result) => result[key])),
  );
  report('a quiet round: things parsed or rendered', remade, '', { max: 0 }, `${(quiet * 1000).toFixed(0)} ms`);
  report(
    'one of five peers changed',
    changed / cold,
    '×',
    { max: 0.5 },
    `${changed.toFixed(2)} s; a cold round ${cold.toFixed(2)} s`,
  );
}

export async function growth() {
  const samples = await work('memory', 'growth', writeWorkload(scratch('changing'), 200).files);
  // Caches fill and are emptied, so it is the peaks of two runs of 1,000 rounds that are compared.
  const peakOf = (half) =>
    Object.fromEntries(['live', 'resident'].map((key) => [key, Math.max(...half.map((sample) => sample[key]))]));
  const [early, late] = [samples.slice(0, 20), samples.slice(20)].map(peakOf);
  const detail = `live ${early.live.toFixed(1)} → ${late.live.toFixed(1)} MB, resident ${early.resident.toFixed(0)} → ${late.resident.toFixed(0)} MB`;
  report('live memory over 1,000 changing rounds', late.live / early.live, '×', { max: 1.05 }, detail);
}
