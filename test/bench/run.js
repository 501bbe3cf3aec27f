// Usage: npm run bench [-- PART...]
import { cpus, totalmem } from 'node:os';
import { feeds, pages } from './crowds.js';
import { merge, million, small } from './merge.js';
import { bomb, chain, shares } from './mesh.js';
import { growth, rounds } from './rounds.js';
import { rebuild, requests, rest } from './serving.js';

const PARTS = { small, merge, million, requests, rebuild, rounds, rest, growth, pages, feeds, chain, bomb, shares };
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!chosen.every((name) => Object.hasOwn(PARTS, name))) {
  console.error(`The parts are: ${Object.keys(PARTS).join(', ')}`);
  process.exit(2);
}

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}, ${(totalmem() / 1e9).toFixed(0)} GB`);
for (const name of chosen) await PARTS[name]();
process.exit();
