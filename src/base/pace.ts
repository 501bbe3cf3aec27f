import { setImmediate as nextTurn } from 'node:timers/promises';
import { Slots } from './slots.js';

const SLICE_MS = 4;

let sliceEnd = 0;
let yieldQueue: Promise<void> = Promise.resolve();

/**
 * Yields to the event loop if long work has used up its time slice. All callers share one slice for each turn of the
 * loop, so parsing five files delays a request no more than parsing one.
 */
export function giveWay(): Promise<void> | undefined {
  if (performance.now() < sliceEnd) return undefined;
  yieldQueue = yieldQueue.then(async () => {
    // The previous caller may have left part of the slice unused.
    if (performance.now() < sliceEnd) return;
    await nextTurn();
    sliceEnd = performance.now() + SLICE_MS;
  });
  return yieldQueue;
}

let startQueue: Promise<void> = Promise.resolve();

/**
 * Lets one new task start in each turn of the event loop, after the work that has yielded. Tasks that wait for the
 * network still overlap, but tasks that need the CPU do not pile up and cause heavy garbage collection.
 */
export function waitToStart(): Promise<void> {
  startQueue = startQueue.then(() => nextTurn()).then(() => yieldQueue);
  return startQueue;
}

/** Large files are read one at a time, so that each can be freed before the next is parsed. */
export const largeReads = new Slots(1);

/**
 * Visits every item, and yields to the event loop when the time slice is used up. That is checked every `stride` items.
 */
export async function forEachPaced<T>(items: Iterable<T>, visit: (item: T) => void, stride = 64): Promise<void> {
  let count = 0;
  for (const item of items) {
    visit(item);
    if (++count % stride !== 0) continue;
    const pause = giveWay();
    if (pause) await pause;
  }
}

export async function collectPaced<T>(items: Iterable<T>, stride?: number): Promise<T[]> {
  const all: T[] = [];
  await forEachPaced(items, (item) => all.push(item), stride);
  return all;
}
