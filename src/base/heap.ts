// A process dies at once when its heap runs out, so each source's need is estimated before its data is loaded.

import { getHeapStatistics } from 'node:v8';
import { msg } from '../i18n/message.js';
import { LimitError } from './errors.js';
import { formatSize, MIB } from './units.js';

/** The program needs this much heap with no sources. */
const RESERVED = 40 * MIB;
/**
 * A page table takes this fraction of its blocks' memory. A reload builds a second table, and each mutual peer has one.
 */
const TABLE_OVERHEAD = 0.4;
/** While a source replaces all its data, the heap holds the old data, the new data and their difference. */
const REPLACEMENT_FACTOR = 2.3;

/**
 * Prefers the `--max-old-space-size` flag, since V8's figure includes the young generation, which keeps nothing long.
 */
export function heapLimit(): number {
  const options = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ');
  const [, size] = [...options.matchAll(/--max[-_]old[-_]space[-_]size=([1-9]\d*)/g)].at(-1) ?? [];
  return size ? Number(size) * MIB : Math.floor(getHeapStatistics().heap_size_limit / MIB) * MIB;
}

/** A reader calls this with the total heap that its source now needs, in bytes. It throws if that does not fit. */
export type NeedRoom = (bytes: number) => void;

/** Divides the heap among the sources of a node, by their own estimates. */
export class HeapBudget {
  mutualPeers = 0;
  readonly #shares = new Map<string, number>();
  #total = 0;

  constructor(private readonly limit = heapLimit()) {}

  /**
   * Runs one read of a source. On success the source keeps the share that it last asked for, and on failure its
   * previous share. `isStored` says that the data is being restored from the store.
   */
  async lend<T>(id: string, read: (needRoom: NeedRoom) => Promise<T>, isStored = false): Promise<T> {
    const previous = this.#shares.get(id) ?? 0;
    let [needed, kept] = [previous, previous];
    try {
      const result = await read((bytes) => {
        this.#reserve(id, bytes, isStored);
        needed = bytes;
      });
      kept = needed;
      return result;
    } finally {
      if (this.#shares.has(id)) this.#setShare(id, kept);
    }
  }

  release(id: string): void {
    this.#setShare(id, 0);
  }

  #reserve(id: string, bytes: number, isStored: boolean): void {
    const share = this.#shares.get(id) ?? 0;
    if (bytes <= share) return;
    const [others, own] = [this.#total - share, bytes * REPLACEMENT_FACTOR];
    // Stored data fitted once, and must fit again after a restart, in whatever order the sources are restored.
    const peak = isStored ? Math.max(others + bytes, own) : others + own;
    if (peak * (1 + TABLE_OVERHEAD * (1 + 2 * this.mutualPeers)) > this.limit - RESERVED)
      throw new LimitError(msg('no-room', { limit: formatSize(this.limit) }));
    this.#setShare(id, bytes);
  }

  #setShare(id: string, bytes: number): void {
    this.#total += bytes - (this.#shares.get(id) ?? 0);
    if (bytes > 0) this.#shares.set(id, bytes);
    else this.#shares.delete(id);
  }
}
