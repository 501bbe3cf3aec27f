import type { Block } from '../formats/hina-di/block.js';
import type { Outgoing } from '../formats/records/antenna-file.js';
import { compareBlocks, Ordering } from './choose.js';
import { type DropReason, Judge, type Policy, type Sender } from './judge.js';
import { PageNumbers } from './page-numbers.js';

/** An admitted block, with who sent it. */
export interface Candidate<S extends Sender = Sender> extends Outgoing {
  readonly sender: S;
}

/** Keeps the best admitted block for each page. Blocks go in one at a time, so that a loser can be let go at once. */
export class Merger<S extends Sender> {
  /** By page number. */
  readonly #best: (Candidate<S> | undefined)[];
  readonly #judges: Judge[] = [];

  constructor(
    private readonly policy: Policy,
    private readonly onDrop: (block: Block, sender: S, reason: DropReason) => void = () => {},
    private readonly pages = new PageNumbers(),
  ) {
    this.#best = Array(pages.size).fill(undefined);
  }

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
    const page = this.pages.of(candidate.block);
    const held = this.#best[page];
    if (!held) {
      this.#best[page] = candidate;
      return;
    }
    // Equal blocks go to the first name, so that not even the credit depends on the order of arrival.
    const order = compareBlocks(candidate, held);
    const wins = order < 0 || (order === 0 && candidate.sender.name < held.sender.name);
    if (wins) this.#best[page] = candidate;
    const loser = wins ? held : candidate;
    this.onDrop(loser.block, loser.sender, 'superseded');
  }

  winnerFor(pageKey: string | undefined): Candidate<S> | undefined {
    return this.#best[this.pages.find(pageKey) ?? -1];
  }

  /** Each page's winner, if it has one, in no order. */
  get best(): readonly (Candidate<S> | undefined)[] {
    return this.#best;
  }

  /** In the order of publishing. */
  winners(): Candidate<S>[] {
    const ordering = new Ordering<Candidate<S>>();
    for (const winner of this.#best) ordering.add(winner);
    return [...ordering];
  }

  /** When the result may next change with no new block: one expires, or stops being from the future. */
  get nextChange(): number {
    return this.#judges.reduce((first, { nextChange }) => Math.min(first, nextChange), Number.POSITIVE_INFINITY);
  }
}
