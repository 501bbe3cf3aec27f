import { type Collection, itemsOf } from '../base/collection.js';
import { getOrCreate } from '../base/lazy.js';
import { collectPaced, forEachPaced } from '../base/pace.js';
import { type Candidate, newestFirst, Ordering } from './choose.js';

const CHUNK_SIZE = 128;

/** An immutable list of blocks in the order of publishing. A changed copy shares the chunks that did not change. */
export class Winners implements Collection<Candidate> {
  readonly length: number;

  constructor(readonly chunks: readonly (readonly Candidate[])[] = []) {
    this.length = chunks.reduce((sum, { length }) => sum + length, 0);
  }

  [Symbol.iterator](): Iterator<Candidate> {
    return itemsOf(this.chunks);
  }

  slice(start: number, end: number): Candidate[] {
    const items: Candidate[] = [];
    let offset = 0;
    for (const chunk of this.chunks) {
      if (offset >= end) break;
      if (offset + chunk.length > start) items.push(...chunk.slice(Math.max(start - offset, 0), end - offset));
      offset += chunk.length;
    }
    return items;
  }

  async with(added: readonly Candidate[], removed: ReadonlySet<Candidate> = new Set()): Promise<Winners> {
    if (added.length + removed.size === 0) return this;
    const touched = new Map<number, Ordering<Candidate>>();
    const newOrdering = () => new Ordering<Candidate>();
    const orderingFor = (item: Candidate) => getOrCreate(touched, this.#chunkIndex(item), newOrdering);
    await forEachPaced(removed, orderingFor);
    await forEachPaced(added, (item) => orderingFor(item).add(item));

    const chunks: (readonly Candidate[])[] = [];
    for (let index = 0; index < Math.max(this.chunks.length, 1); index++) {
      const [chunk = [], ordering] = [this.chunks[index], touched.get(index)];
      if (!ordering) chunks.push(chunk);
      else {
        for (const item of chunk) if (!removed.has(item)) ordering.add(item);
        appendEvenly(chunks, await collectPaced(ordering));
      }
    }
    return new Winners(chunks);
  }

  /** Finds the first chunk that does not end before the item, or else the last chunk. */
  #chunkIndex(item: Candidate): number {
    let [low, high] = [0, this.chunks.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (newestFirst(this.chunks[middle]?.at(-1) ?? item, item) < 0) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

/**
 * Appends a rebuilt chunk. One that has grown large is split, and one that has become small joins the previous chunk.
 */
function appendEvenly(chunks: (readonly Candidate[])[], rebuilt: Candidate[]): void {
  if (rebuilt.length === 0) return;
  const items = rebuilt.length < CHUNK_SIZE / 4 ? [...(chunks.pop() ?? []), ...rebuilt] : rebuilt;
  const size = Math.ceil(items.length / Math.max(Math.floor(items.length / CHUNK_SIZE), 1));
  for (let start = 0; start < items.length; start += size) chunks.push(items.slice(start, start + size));
}
