import type { Block } from '../formats/hina-di/block.js';

/**
 * A small number for each page. Looking a page up by its key is the slowest step of a merge, so a block remembers
 * its number, and later merges that share these numbers look up only the blocks that are new.
 */
export class PageNumbers {
  readonly #numbers = new Map<string | undefined, number>();
  readonly #keys: (string | undefined)[] = [];

  get size(): number {
    return this.#keys.length;
  }

  find(pageKey: string | undefined): number | undefined {
    return this.#numbers.get(pageKey);
  }

  /** For a block that has been judged, and so has its key. */
  of(block: Block): number {
    if (block.numberedBy === this) return block.pageNumber;
    let number = this.#numbers.get(block.pageKey);
    if (number === undefined) {
      number = this.#keys.push(block.pageKey) - 1;
      this.#numbers.set(block.pageKey, number);
    }
    // The blocks of one page share one string.
    block.pageKey = this.#keys[number];
    block.pageNumber = number;
    block.numberedBy = this;
    return number;
  }
}
