import { addToGroup } from '../base/group.js';
import { HOUR } from '../base/units.js';
import { blockBytes } from '../formats/antenna/hina-di/write.js';
import { type Outgoing, publishedHops } from '../formats/antenna/types.js';
import type { Sender } from './judge.js';

/** What decided between two blocks for one page. */
export type Criterion = 'modified' | 'success' | 'detected' | 'chain' | 'hops' | 'bytes';

/** Any date beats none. */
const NEVER = Number.MIN_SAFE_INTEGER;

/** Each is negative when `a` is the better block. */
const CRITERIA: [Criterion, (a: Outgoing, b: Outgoing) => number][] = [
  ['modified', (a, b) => (b.block.modifiedSecond ?? NEVER) - (a.block.modifiedSecond ?? NEVER)],
  ['success', (a, b) => Number(a.block.isFailedCheck) - Number(b.block.isFailedCheck)],
  ['detected', (a, b) => (b.block.detectedSecond ?? NEVER) - (a.block.detectedSecond ?? NEVER)],
  ['chain', (a, b) => Number(b.block.hasWholeChain) - Number(a.block.hasWholeChain)],
  ['hops', (a, b) => publishedHops(a) - publishedHops(b)],
  // As published, so that the charset and the spacing that a block arrived in do not count.
  ['bytes', (a, b) => compareBytes(a, b, 'euc-jp') || compareBytes(a, b, 'utf-8')],
];

function compareBytes(a: Outgoing, b: Outgoing, charset: 'euc-jp' | 'utf-8'): number {
  return blockBytes(a, charset).compare(blockBytes(b, charset));
}

/** Negative when `a` wins, positive when `b` does, and 0 when they would be published alike. */
function compareBlocks(a: Outgoing, b: Outgoing): number {
  for (const criterion of CRITERIA) {
    const order = criterion[1](a, b);
    if (order !== 0) return order;
  }
  return 0;
}

/** An admitted block, with who sent it. */
export interface Candidate<S extends Sender = Sender> extends Outgoing {
  readonly sender: S;
}

/** Equal blocks go to the first name, so that not even the credit depends on the order of arrival. */
export function beats(a: Candidate, b: Candidate): boolean {
  const order = compareBlocks(a, b);
  return order < 0 || (order === 0 && a.sender.name < b.sender.name);
}

export function decidingCriterion(a: Outgoing, b: Outgoing): Criterion | undefined {
  return CRITERIA.find(([, compare]) => compare(a, b) !== 0)?.[0];
}

/** The order of publishing: newest first, then by page. */
export function newestFirst({ block: a }: Outgoing, { block: b }: Outgoing): number {
  return (b.modifiedSecond ?? NEVER) - (a.modifiedSecond ?? NEVER) || ((a.pageKey ?? '') < (b.pageKey ?? '') ? -1 : 1);
}

/** Sorts by `newestFirst`, an hour at a time. Small sorts stay in the cache, and a caller can pause between steps. */
export class Ordering<T extends Outgoing> {
  readonly #hours = new Map<number, T[]>();

  readonly add = (item: T): void => {
    addToGroup(this.#hours, Math.floor((item.block.modified ?? NEVER) / HOUR), item);
  };

  *[Symbol.iterator](): Generator<T> {
    for (const [, ofHour] of [...this.#hours].sort(([a], [b]) => b - a)) yield* ofHour.sort(newestFirst);
  }
}
