// Gives damaged and swollen input to every reader. Usage: node test/bench/fuzz.js [SECONDS] [SEED] [KIND...]
import { fuzzTargets } from '../support/fuzz-targets.js';
import { mutated, randomShape, seededRandom } from '../support/mutate.js';
import { excessGrowth } from './fuzz-growth.js';
import { HARD_SHAPES } from './fuzz-shapes.js';

const [seconds = 600, seed = 1, ...kinds] = process.argv.slice(2);
const [random, ends, faults] = [seededRandom(Number(seed)), performance.now() + seconds * 1000, new Set()];
const targets = await fuzzTargets((name) => import(`../../dist/${name}.js`));

function fail(fault, details) {
  if (!faults.has(fault)) console.log(`${fault}\n${details}\n`);
  faults.add(fault);
}

async function tryDamage(kind, counts) {
  const input = mutated(random, targets[kind]);
  counts.inputs++;
  try {
    await targets[kind].check(input);
  } catch (error) {
    fail(`${kind}: ${error.message.split('\n')[0]}`, `${error.stack}\n${JSON.stringify(input.toString('latin1'))}`);
  }
}

async function tryGrowth(kind, counts) {
  const { read, library } = targets[kind];
  const shape = HARD_SHAPES[kind]?.[counts.shapes] ?? randomShape(random, targets[kind]);
  const repeated = shape.places.map(({ unit }) => JSON.stringify(unit)).join(' and ');
  counts.shapes++;
  try {
    const growth = await excessGrowth(read, shape);
    if (!growth) return;
    if (library && (await excessGrowth(library, shape))) {
      counts.slowInLibrary++;
      console.log(`${kind}: the library is slow on repeats of ${repeated}: ${growth}\n`);
    } else fail(`${kind}: slow on repeats of ${repeated}`, `${growth}\n${JSON.stringify(shape)}`);
  } catch (error) {
    fail(`${kind}: ${error.message.split('\n')[0]}`, `${error.stack}\n${JSON.stringify(shape)}`);
  }
}

const counts = Object.fromEntries(
  (kinds.length > 0 ? kinds : Object.keys(targets)).map((kind) => [kind, { inputs: 0, shapes: 0, slowInLibrary: 0 }]),
);
// Each kind of input gets the same time for each of the two checks.
const jobs = Object.keys(counts).flatMap((kind) => [tryDamage, tryGrowth].map((run) => ({ kind, run, spent: 0 })));
while (performance.now() < ends) {
  const job = jobs.reduce((least, other) => (other.spent < least.spent ? other : least));
  const started = performance.now();
  await job.run(job.kind, counts[job.kind]);
  job.spent += performance.now() - started;
}
console.table(counts);
console.log(`${faults.size} kinds of fault`);
process.exitCode = faults.size > 0 ? 1 : 0;
