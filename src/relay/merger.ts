import type { Block } from '../formats/antenna/hina-di/block.js';
import { beats, type Candidate, Ordering } from './choose.js';
import { type DropReason, Judge, type Policy, type Sender } from './judge.js';

/** Merges in one pass. It keeps only the best admitted block for each page, so that a loser can be let go at once. */
export class Merger<S extends Sender> {
  /** By page key. A winner is replaced in place, which spares a second lookup. */
  readonly #best = new Map<string | undefined, { block: Block; sender: S; own: boolean }>();

  constructor(
    private readonly policy: Policy,
    private readonly onDrop: (block: Block, sender: S, reason: DropReason) => void,
  ) {}

  /** The function that takes this sender's blocks. */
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
    const held = this.#best.get(block.pageKey);
    if (!held) this.#best.set(block.pageKey, candidate);
    else if (!beats(candidate, held)) this.onDrop(block, sender, 'superseded');
    else {
      this.onDrop(held.block, held.sender, 'superseded');
      // The blocks of one page share one string.
      block.pageKey = held.block.pageKey;
      held.block = block;
      held.sender = sender;
      held.own = own;
    }
  }

  /** In the order of publishing. */
  winners(): Candidate<S>[] {
    const ordering = new Ordering<Candidate<S>>();
    for (const winner of this.#best.values()) ordering.add(winner);
    return [...ordering];
  }
}
