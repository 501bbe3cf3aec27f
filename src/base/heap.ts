// A process whose heap runs out dies at once, so what sources may put in it is counted beforehand.

import { getHeapStatistics } from 'node:v8';
import { msg } from '../i18n/message.js';
import { LimitError } from './errors.js';
import { formatSize, MIB } from './units.js';

/** What the program takes with no source. */
const RESERVED = 40 * MIB;
/** What a page table adds to the weight of its blocks. There is one more during a reload, and one for each mutual peer. */
const TABLE = 0.4;
/** A source that replaces all its data has the old, the new and the difference in the heap at once. */
const WHILE_REPLACED = 2.3;

/** V8's own figure includes the young generation, which holds nothing for long, so the operator's is preferred. */
export function heapLimit(): number {
  const options = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ');
  const [, size] = [...options.matchAll(/--max[-_]old[-_]space[-_]size=([1-9]\d*)/g)].at(-1) ?? [];
  return size ? Number(size) * MIB : Math.floor(getHeapStatistics().heap_size_limit / MIB) * MIB;
}

/** Says how many bytes of heap a source now needs in all. It throws if they do not fit. */
export type NeedRoom = (bytes: number) => void;

/** Shares out the heap among a node's sources, by their own estimates. */
export class HeapBudget {
  mutualPeers = 0;
  readonly #shares = new Map<string, number>();
  #total = 0;

  constructor(private readonly limit = heapLimit()) {}

  /** Runs a read of one source. If it succeeds, the source keeps what it last needed, and otherwise what it had. */
  async lend<T>(id: string, read: (needRoom: NeedRoom) => Promise<T>, isStored = false): Promise<T> {
    const held = this.#shares.get(id) ?? 0;
    let [needed, kept] = [held, held];
    try {
      const result = await read((bytes) => {
        this.#grow(id, bytes, isStored);
        needed = bytes;
      });
      kept = needed;
      return result;
    } finally {
      if (this.#shares.has(id)) this.#set(id, kept);
    }
  }

  release(id: string): void {
    this.#set(id, 0);
  }

  #grow(id: string, bytes: number, isStored: boolean): void {
    const share = this.#shares.get(id) ?? 0;
    if (bytes <= share) return;
    const [others, own] = [this.#total - share, bytes * WHILE_REPLACED];
    // Smaller sources may have come after a large one, and all must fit again at a restart, in any order.
    const peak = isStored ? Math.max(others + bytes, own) : others + own;
    if (peak * (1 + TABLE * (1 + 2 * this.mutualPeers)) > this.limit - RESERVED)
      throw new LimitError(msg('no-room', { limit: formatSize(this.limit) }));
    this.#set(id, bytes);
  }

  #set(id: string, bytes: number): void {
    this.#total += bytes - (this.#shares.get(id) ?? 0);
    if (bytes > 0) this.#shares.set(id, bytes);
    else this.#shares.delete(id);
  }
}
