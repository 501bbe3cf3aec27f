import assert from 'node:assert/strict';
import { readFileSync, rmSync } from 'node:fs';
import { BIN, cost, here, inTurn, report, scratch, timeRatio } from './measure.js';
import { writeWorkload } from './workload.js';

const PAGES = 100_000;

const merging = ({ files, trust }, ...flags) => [BIN, 'merge', ...files, '--trust', trust, ...flags];
const output = (name) => readFileSync(scratch(`${name}.out`), 'latin1');

/** What must be alike however the input was spelt: each page with the dates of its winner. */
function winnersOf(name) {
  const blocks = output(name)
    .replaceAll(/, 0(\d)/g, ', $1')
    .split('\r\n\r\n')
    .slice(1, -1);
  assert(blocks.every((block) => block.includes('\nMethod: REMOTE/')));
  return blocks.map((block) => block.match(/^(URL|Title|Last-Modified.*):.*/gm).join()).sort();
}

export async function merge() {
  const workloads = Object.fromEntries(
    ['euc-jp', 'utf-8', 'gzip', 'wdb'].map((spelling) => [spelling, writeWorkload(scratch(spelling), PAGES, spelling)]),
  );
  const programs = Object.fromEntries(Object.entries(workloads).map(([name, workload]) => [name, merging(workload)]));
  const {
    baseline,
    'euc-jp': ours,
    ...others
  } = await inTurn(21, { baseline: [here('baseline.js'), ...workloads['euc-jp'].files], ...programs });

  const expected = winnersOf('baseline');
  assert.equal(expected.length, PAGES);
  for (const name of Object.keys(programs))
    assert(
      winnersOf(name).every((winner, index) => winner === expected[index]) && winnersOf(name).length === PAGES,
      name,
    );
  report(
    'merge of 100,000 pages: time',
    timeRatio(ours, baseline),
    '×',
    { max: 0.9 },
    `${cost(ours)}; baseline ${cost(baseline)}`,
  );
  report('merge of 100,000 pages: memory', ours.megabytes / baseline.megabytes, '×', { max: 0.6 });
  for (const [name, result] of Object.entries(others))
    report(`the same as ${name}`, timeRatio(result, ours), '×', { max: 2 }, cost(result));
}

export async function million() {
  const [small, large] = [PAGES, 10 * PAGES].map((pages) =>
    merging(writeWorkload(scratch(String(pages)), pages), '--max-size', '1GiB'),
  );
  const results = await inTurn(3, { small, large });
  const bytes = readFileSync(scratch('large.out'));
  let count = 0;
  for (let at = bytes.indexOf('\nURL: '); at >= 0; at = bytes.indexOf('\nURL: ', at + 1)) count++;
  assert.equal(count, 10 * PAGES);
  rmSync(scratch(String(10 * PAGES)), { recursive: true });
  report(
    'merge of 1,000,000 pages: time',
    timeRatio(results.large, results.small),
    '×',
    { max: 12 },
    `${cost(results.large)}; 100,000 ${cost(results.small)}`,
  );
  report('merge of 1,000,000 pages: memory', results.large.megabytes / results.small.megabytes, '×', { max: 10 });
}

export async function small() {
  const { files, trust } = writeWorkload(scratch('small'), 20);
  const { bare, ours } = await inTurn(21, { bare: ['-e', '0'], ours: merging({ files: files.slice(0, 1), trust }) });
  assert.equal(output('ours').match(/^URL/gm).length, 12);
  report(
    'merge of one small file',
    timeRatio(ours, bare),
    '×',
    { max: 4 },
    `${(ours.seconds * 1000).toFixed(0)} ms; node -e 0 ${(bare.seconds * 1000).toFixed(0)} ms`,
  );
}
