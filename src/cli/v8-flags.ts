import { setFlagsFromString } from 'node:v8';

/** With memory to spare, V8 lets garbage grow to three times the live data. */
export function limitHeapGrowth(percent: number): void {
  setFlagsFromString(`--heap-growing-percent=${percent}`);
}

/** A node runs for months and should fit a small machine, so it collects garbage more often than a short run does. */
export function keepHeapSmall(): void {
  limitHeapGrowth(25);
  keepYoungGenerationSmall();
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

/**
 * Node 20 optimises every function that is barely warm, once for each worker, and on a small machine that takes a core
 * from the checks. Later versions have no such flag, and would complain of it.
 */
export function optimiseOnlyHotCode(): void {
  if (process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=400000');
}
