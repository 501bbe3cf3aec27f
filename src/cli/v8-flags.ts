import { setFlagsFromString } from 'node:v8';

/** With memory to spare, V8 lets garbage grow to three times the live data. */
export function limitHeapGrowth(percent: number): void {
  setFlagsFromString(`--heap-growing-percent=${percent}`);
}

/** A node runs for months and should fit a small machine, so it collects garbage more often than a short run does. */
export function keepHeapSmall(): void {
  limitHeapGrowth(25);
  keepYoungGenerationSmall();
  // V8 resets that flag for the whole process whenever a worker thread starts.
  process.on('worker', (worker) => worker.once('online', keepYoungGenerationSmall));
  // A source's first check makes long-lived objects. V8 would learn from that to allocate the short-lived objects of
  // later checks in the old generation too, which fragments it.
  setFlagsFromString('--no-allocation-site-pretenuring');
}

/**
 * In a merge, the first blocks all survive, so V8 enlarges its young generation and allocates later blocks in the old
 * one. Most of those are dropped at once, so a young generation of fixed size takes less memory and less time.
 */
export function keepYoungGenerationSmall(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
}

/** Tunes V8 for a short run that keeps every core busy. This was measured on Node 20; later versions lack one flag. */
export function tuneForOneRound(): void {
  if (!process.versions.node.startsWith('20.')) return;
  // V8 would optimise rarely used functions again in each worker. Its baseline compiler costs far less.
  setFlagsFromString('--interrupt-budget=400000');
  setFlagsFromString('--always-sparkplug');
  // The garbage collector's helper threads would only wait for a free core.
  setFlagsFromString('--no-parallel-scavenge');
}
