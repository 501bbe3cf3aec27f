import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    // Neither GMT nor JST, so that a date read in the machine's zone fails a test.
    // The machine's extra certificates are none of the tests', and reading them slows the start of every process.
    env: { TZ: 'Pacific/Auckland', NODE_EXTRA_CA_CERTS: '' },
    // Loading the daemon takes seconds, so a worker does it once. A test must undo what it changes in a module or a global.
    isolate: false,
    // One more than the cores, since many tests only wait.
    maxWorkers: Math.min(availableParallelism() + 1, 8),
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 30_000, interval: 25 } },
  },
});
