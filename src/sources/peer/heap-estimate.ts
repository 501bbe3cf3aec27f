import type { NeedRoom } from '../../base/heap.js';
import { KIB } from '../../base/units.js';
import type { Block, Origin } from '../../formats/antenna/hina-di/block.js';

// These sizes were measured.
/** A block that is the only one of its page, with its entries in the page table. */
const BLOCK = 330;
/** The message of a faulty block. */
const FAULT = 400;
/** An origin, with its counts and the lists that the status makes of them. */
const ORIGIN = 2000;

/** A URL is held escaped. Our web pages repeat the URLs that they show, which matters only for very long ones. */
function heapOfUrl(url: string): number {
  const { length } = encodeURI(url);
  return length < KIB ? length : 8 * length;
}

/** Estimates the heap that blocks take once merged, and asks for room as they are read. Their bytes are not in it. */
export class HeapEstimate {
  readonly #origins = new Set<Origin | string>();

  constructor(
    private readonly needRoom?: NeedRoom,
    public heap = 0,
  ) {}

  *addEach(blocks: Iterable<Block>, onBlock?: (block: Block) => void): Generator<Block> {
    for (const block of blocks) {
      this.add(block);
      onBlock?.(block);
      yield block;
    }
  }

  readonly add = ({ origin, fault, url = '' }: Block): void => {
    this.heap += BLOCK + (fault ? FAULT : 0) + heapOfUrl(url);
    if (origin && this.#isNew(origin)) {
      this.heap += BLOCK + heapOfUrl(origin.url) + heapOfUrl(origin.agent);
      if (this.#isNew(origin.url)) this.heap += ORIGIN;
    }
    this.needRoom?.(this.heap);
  };

  /** Both objects and URLs are tracked, since several `Origin` objects may have the same URL. */
  #isNew(origin: Origin | string): boolean {
    return this.#origins.size < this.#origins.add(origin).size;
  }
}
