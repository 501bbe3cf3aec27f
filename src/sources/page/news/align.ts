// Aligns two versions of a page: finds which line of the earlier one became which line of the later one.
import { groupBy } from '../../../base/group.js';
import { lazy } from '../../../base/lazy.js';
import { isNoisy, type KnownLine } from './lines.js';
import { areAlike, shapeOf } from './template.js';

/** At most this many new lines are searched for one that resembles a noisy line. */
const MAX_CANDIDATES = 50;

/** One step of the alignment: a line that stayed, was replaced, was added or was removed. */
export interface Step {
  before?: KnownLine;
  after?: KnownLine;
  /** The line stayed, though perhaps elsewhere on the page. */
  isSame: boolean;
  /** The index of the nearest stable line above it, in the later version. Changes with the same gap are neighbours. */
  gap: number;
  /** For an added line, the lines that were removed from its gap and its place. For a removed line, the added ones. */
  counterparts: readonly Step[];
}

interface AlignOptions {
  /** Lines with the same key are the same. */
  keyOf(line: KnownLine): string;
  /** Whether a line of the later version is known to be noise. */
  isNoise?(line: KnownLine): boolean;
  /** Whether a line of the later version has been on the page before. */
  isOld?(line: KnownLine): boolean;
}

/** A line of either version, with what the alignment has found out about it. */
interface Token {
  line: KnownLine;
  /** Lines with the same key have the same id. */
  id: number;
  index: number;
  /** The line of the other version that it is paired with. */
  partner?: Token;
  /** The nearest stable lines, by their index in the later version. A stable line has stayed, and is not noise. */
  above: number;
  below: number;
  counterparts?: Token[];
}

type Versions = [before: Token[], after: Token[]];
type GroupKey = (token: Token) => string;
type Pair = (old: Token[], fresh: Token[]) => unknown;

/** The steps are in the order of the later version. A removed line comes after the line that it used to follow. */
export function align(before: readonly KnownLine[], after: readonly KnownLine[], options: AlignOptions): Step[] {
  const { keyOf, isNoise = () => false, isOld = () => false } = options;
  const ids = new Map<string, number>();
  const idOf = (key: string) => ids.get(key) ?? ids.set(key, ids.size).size - 1;
  const tokenOf = (line: KnownLine, index: number): Token => ({
    line,
    id: idOf(keyOf(line)),
    index,
    above: 0,
    below: 0,
    partner: undefined,
    counterparts: undefined,
  });
  const both: Versions = [before.map(tokenOf), after.map(tokenOf)];
  pairEqual(both, ids.size);

  const stable = both[1].map(({ line, partner }) => partner !== undefined && !isNoisy(partner.line) && !isNoise(line));
  findGaps(both[0], ({ partner }) => (partner && stable[partner.index] ? partner.index : undefined));
  findGaps(both[1], ({ index }) => (stable[index] ? index : undefined));
  const changed = only(both, isUnpaired);
  const inGaps = (tokens: Versions, groupOf: GroupKey, pair: Pair) => {
    for (const edge of ['above', 'below'] as const)
      eachGroup(tokens, (token) => `${token[edge]} ${groupOf(token)}`, pair);
  };

  // First pair the lines that differ only in their numbers.
  const shapes = new Map(changed.flat().map((token) => [token, shapeOf(token.line.text)]));
  const numbered = only(changed, (token) => shapes.get(token) !== token.line.text);
  const byShape: GroupKey = (token) => shapes.get(token) ?? '';
  inGaps(numbered, byShape, pairIfAsMany);
  // Such a line may also have moved to another gap. That can be told only if no other line has its shape.
  const linesByShape = lazy(() => new Map(groupBy(after, ({ text }) => shapeOf(text))));
  const isUnique = (token: Token) => linesByShape().get(byShape(token))?.length === 1;
  eachGroup(numbered, byShape, (old, fresh) => fresh.every(isUnique) && pairIfAsMany(old, fresh));

  // Then pair the lines that share a gap and a place. Those that are left over are each other's counterparts.
  const byPlace: GroupKey = ({ line }) => line.place;
  inGaps(changed, byPlace, pairIfAsMany);
  inGaps(changed, byPlace, (old, fresh) => pairNoisy(old, fresh, [isNoise, isOld]));
  inGaps(changed, byPlace, (old, fresh) => {
    for (const token of old) token.counterparts ??= fresh;
    for (const token of fresh) token.counterparts ??= old;
  });
  return stepsOf(...both);
}

const only = ([old, fresh]: Versions, test: (token: Token) => boolean): Versions => [
  old.filter(test),
  fresh.filter(test),
];

/** Groups the unpaired lines, and calls `pair` for each group that has lines of both versions. */
function eachGroup(tokens: Versions, groupOf: (token: Token, version: 0 | 1) => string | number, pair: Pair): void {
  const [allOld, allFresh] = only(tokens, isUnpaired);
  if (allOld.length === 0 || allFresh.length === 0) return;
  const oldGroups = new Map(groupBy(allOld, (token) => groupOf(token, 0)));
  for (const [group, fresh] of groupBy(allFresh, (token) => groupOf(token, 1))) {
    const old = oldGroups.get(group);
    if (old) pair(old, fresh);
  }
}

/** Pairs equal lines. Where a line is repeated, the copies that have the same neighbours are paired first. */
function pairEqual(both: Versions, idCount: number): void {
  const [oldCounts, newCounts] = both.map((tokens) => {
    const counts = new Uint32Array(idCount);
    for (const { id } of tokens) counts[id] = (counts[id] ?? 0) + 1;
    return counts;
  });
  const pairings = ({ id }: Token) => (oldCounts?.[id] ?? 0) * (newCounts?.[id] ?? 0);
  const repeated = only(both, (token) => pairings(token) > 1);
  const present = only(both, (token) => pairings(token) > 0);
  for (const offsets of [[-1, 1], [-1], [1]])
    eachGroup(
      repeated,
      ({ id, index }, version) => `${id} ${offsets.map((offset) => both[version][index + offset]?.id)}`,
      pairInOrder,
    );
  eachGroup(present, ({ id }) => id, pairInOrder);
}

const isUnpaired = ({ partner }: Token) => partner === undefined;

function pairInOrder(old: readonly Token[], fresh: readonly Token[]): void {
  for (const [index, token] of old.entries()) {
    const partner = fresh[index];
    if (partner) [token.partner, partner.partner] = [partner, token];
  }
}

/** If one version has more lines, a list has gained or lost items, and no line can be said to replace another. */
const pairIfAsMany = (old: Token[], fresh: Token[]) => old.length === fresh.length && pairInOrder(old, fresh);

/** Finds the new lines that replaced noisy ones: first by a similar text, and then by each of the `hints`. */
function pairNoisy(old: Token[], fresh: Token[], hints: ((line: KnownLine) => boolean)[]): void {
  const noisy = () => old.filter((token) => isUnpaired(token) && (token.line.rule || isNoisy(token.line)));
  const nearest = fresh.slice(0, MAX_CANDIDATES);
  for (const token of noisy()) {
    const similar = nearest.filter((other) => isUnpaired(other) && areAlike(token.line.text, other.line.text));
    pairInOrder([token], similar);
  }
  for (const hint of hints) {
    if (noisy().length === 0) break;
    const hinted = fresh.filter((token) => isUnpaired(token) && hint(token.line));
    pairInOrder(noisy(), hinted);
  }
  if (noisy().length >= fresh.filter(isUnpaired).length) pairInOrder(noisy(), fresh.filter(isUnpaired));
  pairIfAsMany(old.filter(isUnpaired), fresh.filter(isUnpaired));
}

/** Sets `above` and `below`. For a stable line, `anchorOf` gives its index in the later version. */
function findGaps(tokens: readonly Token[], anchorOf: (token: Token) => number | undefined): void {
  let [above, below] = [-1, -1];
  for (const token of tokens) [token.above, above] = [above, anchorOf(token) ?? above];
  for (const token of tokens.toReversed()) [token.below, below] = [below, anchorOf(token) ?? below];
}

function stepsOf(old: readonly Token[], fresh: readonly Token[]): Step[] {
  const steps = new Map<Token, Step>();
  const stepOf = (token: Token, before?: Token, after?: Token): Step => {
    const step = {
      before: before?.line,
      after: after?.line,
      isSame: before?.id === after?.id,
      gap: token.above,
      counterparts: [],
    };
    if (token.counterparts) steps.set(token, step);
    return step;
  };
  const removedAfter = new Map<Token | undefined, Step[]>();
  let previous: Token | undefined;
  for (const token of old) {
    if (token.partner) previous = token.partner;
    else if (removedAfter.has(previous)) removedAfter.get(previous)?.push(stepOf(token, token));
    else removedAfter.set(previous, [stepOf(token, token)]);
  }
  const all = [
    ...(removedAfter.get(undefined) ?? []),
    ...fresh.flatMap((token) => [stepOf(token, token.partner, token), ...(removedAfter.get(token) ?? [])]),
  ];
  // The lines of a group share one array of counterparts, so that a large group takes no quadratic time.
  const lists = new Map<Token[], Step[]>();
  for (const [{ counterparts }, step] of steps) {
    if (!counterparts) continue;
    step.counterparts = lists.get(counterparts) ?? counterparts.flatMap((counterpart) => steps.get(counterpart) ?? []);
    lists.set(counterparts, step.counterparts as Step[]);
  }
  return all;
}
