import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

/** These drive a browser or many processes. */
const SLOW = /\/test\/(browser\/|daemon\/|manual\/guides|cli\/smoke|notify\/delivery|node\/law)/;

/** With no record of an earlier run, Vitest goes by size, and a short but slow file would run alone at the end. */
class SlowFirst extends BaseSequencer {
  async sort(files) {
    const isSlow = ({ moduleId }) => Number(SLOW.test(moduleId));
    return (await super.sort(files)).sort((a, b) => isSlow(b) - isSlow(a));
  }
}

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    // Neither GMT nor JST, so that a date read in the machine's zone fails a test.
    // The machine's extra certificates are none of the tests', and reading them slows the start of every process.
    env: { TZ: 'Pacific/Auckland', NODE_EXTRA_CA_CERTS: '' },
    // Loading the daemon takes seconds, so a worker does it once. A test must undo what it changes in a module or a global.
    isolate: false,
    // More than the cores, since many tests only wait.
    maxWorkers: Math.min(availableParallelism() + 2, 8),
    sequence: { sequencer: SlowFirst },
    // It only ends a test that hangs. The longest take a minute on two busy cores.
    testTimeout: 180_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 30_000, interval: 100 } },
  },
});
