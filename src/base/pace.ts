import { setImmediate as nextTurn } from 'node:timers/promises';
import { Slots } from './slots.js';

const SLICE_MS = 4;

let sliceEnds = 0;
let resting: Promise<void> = Promise.resolve();

/**
 * Gives way to the event loop if long work has used its slice. Callers take turns, one slice to
 * a turn of the loop, so that five files being parsed delay a request no more than one does.
 */
export function giveWay(): Promise<void> | undefined {
  if (performance.now() < sliceEnds) return undefined;
  resting = resting.then(async () => {
    // The caller before may have left some of the slice.
    if (performance.now() < sliceEnds) return;
    await nextTurn();
    sliceEnds = performance.now() + SLICE_MS;
  });
  return resting;
}

let starting: Promise<void> = Promise.resolve();

/**
 * Lets one new task start at a time, behind the work that has given way. Tasks that wait for the network still
 * overlap freely, but those that wait for the processor do not pile up, which would cost much garbage collection.
 */
export function turnToStart(): Promise<void> {
  starting = starting.then(() => nextTurn()).then(() => resting);
  return starting;
}

/** Large files are read in turn, so that each is let go before the next one's blocks are made. */
export const largeReads = new Slots(1);

/** Visits every item without holding up requests. The clock is read once in `stride` items. */
export async function forEachPaced<T>(items: Iterable<T>, visit: (item: T) => void, stride = 64): Promise<void> {
  let count = 0;
  for (const item of items) {
    visit(item);
    if (++count % stride !== 0) continue;
    const rest = giveWay();
    if (rest) await rest;
  }
}

export async function collectPaced<T>(items: Iterable<T>, stride?: number): Promise<T[]> {
  const all: T[] = [];
  await forEachPaced(items, (item) => all.push(item), stride);
  return all;
}
