import { setFlagsFromString } from 'node:v8';

/** With memory to spare, V8 lets garbage grow to three times the live data. */
export function limitHeapGrowth(percent: number): void {
  setFlagsFromString(`--heap-growing-percent=${percent}`);
}

/** A node runs for months and should fit a small machine, so it collects garbage more often than a short run does. */
export function keepHeapSmall(): void {
  limitHeapGrowth(25);
  keepYoungGenerationSmall();
  // V8 undoes that for the whole process whenever it sets up a thread.
  process.on('worker', (worker) => worker.once('online', keepYoungGenerationSmall));
  // Each source's first check makes lasting objects, so V8 would put its short-lived ones among the old too, leaving gaps.
  setFlagsFromString('--no-allocation-site-pretenuring');
}

/**
 * V8 enlarges its young generation when the first blocks all survive, and then puts the later ones straight into the
 * old. Most of those lose at once, so a merge is both smaller and faster if the young generation keeps its size.
 */
export function keepYoungGenerationSmall(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
}

/** For a short run that keeps every core busy. It was measured on Node 20, and later versions lack one of the flags. */
export function tuneForOneRound(): void {
  if (!process.versions.node.startsWith('20.')) return;
  // V8 would optimise every function that is barely warm, once for each worker. Its quick compiler costs far less.
  setFlagsFromString('--interrupt-budget=400000');
  setFlagsFromString('--always-sparkplug');
  // Helper threads would only wait for a core.
  setFlagsFromString('--no-parallel-scavenge');
}
