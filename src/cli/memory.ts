import { setFlagsFromString } from 'node:v8';

/** With memory to spare, V8 lets garbage grow to three times the live data. A node should fit a small machine. */
export function keepHeapSmall(): void {
  setFlagsFromString('--heap-growing-percent=80');
}
