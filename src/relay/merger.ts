import type { Block } from '../formats/antenna/hina-di/block.js';
import { beats, type Candidate, Ordering } from './choose.js';
import { type DropReason, Judge, type Policy, type Sender } from './judge.js';

/** Merges in one pass. It keeps only the best admitted block for each page, so that losers can be freed at once. */
export class Merger<S extends Sender> {
  /** The winner so far, by page key. It is updated in place, which saves a second lookup. */
  readonly #best = new Map<string | undefined, { block: Block; sender: S; own: boolean }>();

  constructor(
    private readonly policy: Policy,
    private readonly onDrop: (block: Block, sender: S, reason: DropReason) => void,
  ) {}

  /** Returns the function to call with each block of this sender. */
  intake(sender: S): (block: Block) => void {
    const judge = new Judge(this.policy, sender);
    const own = sender.own ?? false;
    return (block) => {
      const reason = judge.judge(block);
      if (reason) this.onDrop(block, sender, reason);
      else this.#offer({ block, sender, own });
    };
  }

  #offer(candidate: Candidate<S>): void {
    const { block, sender, own } = candidate;
    const best = this.#best.get(block.pageKey);
    if (!best) this.#best.set(block.pageKey, candidate);
    else if (!beats(candidate, best)) this.onDrop(block, sender, 'superseded');
    else {
      this.onDrop(best.block, best.sender, 'superseded');
      // Sharing one key string among the blocks of a page saves memory.
      block.pageKey = best.block.pageKey;
      best.block = block;
      best.sender = sender;
      best.own = own;
    }
  }

  /** Returns the winners in the order of publishing. */
  winners(): Candidate<S>[] {
    const ordering = new Ordering<Candidate<S>>();
    for (const winner of this.#best.values()) ordering.add(winner);
    return [...ordering];
  }
}
