import type { NeedRoom } from '../../base/heap.js';
import type { Block, Origin } from '../../formats/antenna/hina-di/block.js';

/** Measured, for a block that is the only one of its page: its objects, and its places in the page table. */
const BLOCK = 350;
/** The same for an origin, with its counts. */
const ORIGIN = 1000;

/** Estimates the heap that blocks will take once they are merged, and asks for it as they are read. Their bytes are outside it. */
export class Scale {
  readonly #origins = new Set<Origin>();

  constructor(
    private readonly needRoom?: NeedRoom,
    public weight = 0,
  ) {}

  *weigh(blocks: Iterable<Block>, onBlock?: (block: Block) => void): Generator<Block> {
    for (const block of blocks) {
      this.add(block);
      onBlock?.(block);
      yield block;
    }
  }

  readonly add = ({ origin, fault, urlStart, urlEnd }: Block): void => {
    this.weight += BLOCK + 2 * (urlEnd - urlStart + (fault?.message.length ?? 0));
    if (origin && !this.#origins.has(origin)) {
      this.#origins.add(origin);
      this.weight += ORIGIN + 4 * (origin.url.length + origin.agent.length);
    }
    this.needRoom?.(this.weight);
  };
}
