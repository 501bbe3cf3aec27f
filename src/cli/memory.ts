import { setFlagsFromString } from 'node:v8';

/** With memory to spare, V8 lets garbage grow to three times the live data. A node should fit a small machine. */
export function keepHeapSmall(): void {
  setFlagsFromString('--heap-growing-percent=80');
}

/**
 * V8 enlarges its young generation when the first blocks all survive, and then puts the later ones straight into the
 * old. Most of those lose at once, so a merge is both smaller and faster if the young generation keeps its size.
 */
export function letLosersDieYoung(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
}
