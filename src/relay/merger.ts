import type { Block } from '../formats/hina-di/block.js';
import type { Outgoing } from '../formats/records/antenna-file.js';
import { compareBlocks, newestFirst } from './choose.js';
import { type DropReason, Judge, type Policy, type Sender } from './judge.js';

/** An admitted block, with who sent it. */
export interface Candidate<S extends Sender = Sender> extends Outgoing {
  readonly sender: S;
}

/** Keeps the best admitted block for each page. Blocks go in one at a time, so that a loser can be let go at once. */
export class Merger<S extends Sender> {
  readonly #best = new Map<string | undefined, Candidate<S>>();
  readonly #judges: Judge[] = [];

  constructor(
    private readonly policy: Policy,
    private readonly onDrop: (block: Block, sender: S, reason: DropReason) => void = () => {},
  ) {}

  /** The function that takes this sender's blocks. */
  intake(sender: S): (block: Block) => void {
    const judge = new Judge(this.policy, sender);
    const own = sender.own ?? false;
    this.#judges.push(judge);
    return (block) => {
      const reason = judge.judge(block);
      if (reason) this.onDrop(block, sender, reason);
      else this.#offer({ block, sender, own });
    };
  }

  #offer(candidate: Candidate<S>): void {
    const { pageKey } = candidate.block;
    const held = this.#best.get(pageKey);
    if (!held) {
      this.#best.set(pageKey, candidate);
      return;
    }
    // Equal blocks go to the first name, so that not even the credit depends on the order of arrival.
    const order = compareBlocks(candidate, held);
    const wins = order < 0 || (order === 0 && candidate.sender.name < held.sender.name);
    if (wins) this.#best.set(pageKey, candidate);
    const loser = wins ? held : candidate;
    this.onDrop(loser.block, loser.sender, 'superseded');
  }

  winnerFor(pageKey: string | undefined): Candidate<S> | undefined {
    return this.#best.get(pageKey);
  }

  /** In the order of publishing. */
  winners(): Candidate<S>[] {
    return [...this.#best.values()].sort(newestFirst);
  }

  /** When the result may next change with no new block: one expires, or stops being from the future. */
  get nextChange(): number {
    return this.#judges.reduce((first, { nextChange }) => Math.min(first, nextChange), Number.POSITIVE_INFINITY);
  }
}
