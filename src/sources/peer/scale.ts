import type { NeedRoom } from '../../base/heap.js';
import { KIB } from '../../base/units.js';
import type { Block, Origin } from '../../formats/antenna/hina-di/block.js';

/** Measured, for a block that is the only one of its page: its objects, and its places in the page table. */
const BLOCK = 330;
/** The same for the message of a faulty block. */
const FAULT = 400;
/** The same for an origin, with its counts and the lists that the status makes of them. */
const ORIGIN = 2000;

/** A URL is held with its escapes. Pages repeat those that they show, which counts only if these are very long. */
function weightOfUrl(url: string): number {
  const { length } = encodeURI(url);
  return length < KIB ? length : 8 * length;
}

/** Estimates the heap that blocks will take once they are merged, and asks for it as they are read. Their bytes are outside it. */
export class Scale {
  readonly #origins = new Set<Origin | string>();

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

  readonly add = ({ origin, fault, url = '' }: Block): void => {
    this.weight += BLOCK + (fault ? FAULT : 0) + weightOfUrl(url);
    if (origin && this.#isNew(origin)) {
      this.weight += BLOCK + weightOfUrl(origin.url) + weightOfUrl(origin.agent);
      if (this.#isNew(origin.url)) this.weight += ORIGIN;
    }
    this.needRoom?.(this.weight);
  };

  /** One URL may stand in several `Origin` objects. */
  #isNew(origin: Origin | string): boolean {
    return this.#origins.size < this.#origins.add(origin).size;
  }
}
