// Usage: npm run bench [-- PART...]
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { cpus, totalmem } from 'node:os';
import { change, flood, folders, trickle } from './change.js';
import { feeds, pages, throng } from './crowds.js';
import { friends, ping } from './friends.js';
import { merge, million, small } from './merge.js';
import { bomb, chain, shares } from './mesh.js';
import { news } from './news.js';
import { newsboat, urlwatch } from './rivals.js';
import { growth, rounds } from './rounds.js';
import { rebuild, requests, rest, stall } from './serving.js';
import { readers, wear } from './small-machine.js';

const PARTS = {
  small,
  merge,
  million,
  requests,
  rebuild,
  stall,
  readers,
  wear,
  rounds,
  rest,
  growth,
  pages,
  feeds,
  news,
  urlwatch,
  newsboat,
  throng,
  change,
  folders,
  trickle,
  flood,
  chain,
  ping,
  friends,
  bomb,
  shares,
};
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!chosen.every((name) => Object.hasOwn(PARTS, name))) {
  console.error(`The parts are: ${Object.keys(PARTS).join(', ')}`);
  process.exit(2);
}

// Each part gets a process of its own, so that what one leaves in memory does not slow the next.
if (process.send) {
  await PARTS[chosen[0]]();
  process.exit();
}
console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}, ${(totalmem() / 1e9).toFixed(0)} GB`);
// Extra certificates would add the same time to every start, which flatters a ratio.
const { NODE_EXTRA_CA_CERTS: _, ...env } = process.env;
for (const name of chosen) {
  const [status] = await once(fork(process.argv[1], [name], { env }), 'exit');
  if (status !== 0) process.exitCode = 1;
}
