import { addToGroup } from '../base/group.js';
import { HOUR } from '../base/units.js';
import { blockBytes } from '../formats/antenna/hina-di/write.js';
import { type Outgoing, publishedHops } from '../formats/antenna/types.js';
import type { Sender } from './judge.js';

/** What decided between two blocks for one page. */
export type Criterion = 'modified' | 'success' | 'detected' | 'chain' | 'hops' | 'bytes';

/** This stands for a missing date, so that any real date beats it. */
const NO_DATE = Number.MIN_SAFE_INTEGER;

/** The criteria are tried in order. Each returns a negative number when `a` is the better block. */
const CRITERIA: [Criterion, (a: Outgoing, b: Outgoing) => number][] = [
  ['modified', (a, b) => (b.block.modifiedSecond ?? NO_DATE) - (a.block.modifiedSecond ?? NO_DATE)],
  ['success', (a, b) => Number(a.block.isFailedCheck) - Number(b.block.isFailedCheck)],
  ['detected', (a, b) => (b.block.detectedSecond ?? NO_DATE) - (a.block.detectedSecond ?? NO_DATE)],
  ['chain', (a, b) => Number(b.block.hasWholeChain) - Number(a.block.hasWholeChain)],
  ['hops', (a, b) => publishedHops(a) - publishedHops(b)],
  // The published bytes are compared, so the charset and spacing that a block arrived in do not matter.
  ['bytes', (a, b) => compareBytes(a, b, 'euc-jp') || compareBytes(a, b, 'utf-8')],
];

function compareBytes(a: Outgoing, b: Outgoing, charset: 'euc-jp' | 'utf-8'): number {
  return blockBytes(a, charset).compare(blockBytes(b, charset));
}

/** Returns a negative number when `a` wins, a positive one when `b` wins, and 0 when they would be published alike. */
function compareBlocks(a: Outgoing, b: Outgoing): number {
  for (const criterion of CRITERIA) {
    const order = criterion[1](a, b);
    if (order !== 0) return order;
  }
  return 0;
}

/** An admitted block and its sender. */
export interface Candidate<S extends Sender = Sender> extends Outgoing {
  readonly sender: S;
}

/** A tie goes to the sender whose name sorts first, so that the order of arrival never decides who is credited. */
export function beats(a: Candidate, b: Candidate): boolean {
  const order = compareBlocks(a, b);
  return order < 0 || (order === 0 && a.sender.name < b.sender.name);
}

export function decidingCriterion(a: Outgoing, b: Outgoing): Criterion | undefined {
  return CRITERIA.find(([, compare]) => compare(a, b) !== 0)?.[0];
}

/** Compares blocks in the order of publishing: newest first, and then by page key. */
export function newestFirst({ block: a }: Outgoing, { block: b }: Outgoing): number {
  return (
    (b.modifiedSecond ?? NO_DATE) - (a.modifiedSecond ?? NO_DATE) || ((a.pageKey ?? '') < (b.pageKey ?? '') ? -1 : 1)
  );
}

/**
 * Sorts by `newestFirst`, in one bucket for each hour. Small sorts fit the CPU cache, and let a caller pause between
 * them.
 */
export class Ordering<T extends Outgoing> {
  readonly #hours = new Map<number, T[]>();

  readonly add = (item: T): void => {
    addToGroup(this.#hours, Math.floor((item.block.modified ?? NO_DATE) / HOUR), item);
  };

  *[Symbol.iterator](): Generator<T> {
    for (const [, items] of [...this.#hours].sort(([a], [b]) => b - a)) yield* items.sort(newestFirst);
  }
}
