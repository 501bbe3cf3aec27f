// Feeds damaged antenna files to the reader. Usage: node test/bench/fuzz.js [SECONDS] [SEED]
import * as hinad from '../../dist/index.js';
import { checkSurvives, mutatedFile, seededRandom } from '../support/mutate.js';

const [seconds = 600, seed = 1] = process.argv.slice(2).map(Number);
const [random, ends, faults] = [seededRandom(seed), Date.now() + seconds * 1000, new Set()];
let count = 0;
for (; Date.now() < ends; count++) {
  const input = mutatedFile(random);
  try {
    checkSurvives(hinad, input);
  } catch (error) {
    if (!faults.has(error.message)) console.log(`${error.stack}\n${JSON.stringify(input.toString('latin1'))}\n`);
    faults.add(error.message);
  }
}
console.log(`${count} inputs, ${faults.size} kinds of fault`);
process.exitCode = faults.size > 0 ? 1 : 0;
