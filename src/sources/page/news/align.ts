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
interface Slot {
  line: KnownLine;
  /** Lines with the same key have the same id. */
  id: number;
  index: number;
  /** The line of the other version that it is paired with. */
  partner?: Slot;
  /** The nearest stable lines, by their index in the later version. A stable line has stayed, and is not noise. */
  above: number;
  below: number;
  counterparts?: Slot[];
}

type Versions = [before: Slot[], after: Slot[]];
type GroupKey = (slot: Slot) => string;
type Pair = (old: Slot[], fresh: Slot[]) => unknown;

/** The steps are in the order of the later version. A removed line comes after the line that it used to follow. */
export function align(before: readonly KnownLine[], after: readonly KnownLine[], options: AlignOptions): Step[] {
  const { keyOf, isNoise = () => false, isOld = () => false } = options;
  const ids = new Map<string, number>();
  const idOf = (key: string) => ids.get(key) ?? ids.set(key, ids.size).size - 1;
  const slotOf = (line: KnownLine, index: number): Slot => ({
    line,
    id: idOf(keyOf(line)),
    index,
    above: 0,
    below: 0,
    partner: undefined,
    counterparts: undefined,
  });
  const both: Versions = [before.map(slotOf), after.map(slotOf)];
  pairEqual(both, ids.size);

  const isStable = both[1].map(
    ({ line, partner }) => partner !== undefined && !isNoisy(partner.line) && !isNoise(line),
  );
  findGaps(both[0], ({ partner }) => (partner && isStable[partner.index] ? partner.index : undefined));
  findGaps(both[1], ({ index }) => (isStable[index] ? index : undefined));
  const changed = only(both, isUnpaired);
  const inGaps = (slots: Versions, groupOf: GroupKey, pair: Pair) => {
    for (const edge of ['above', 'below'] as const) eachGroup(slots, (slot) => `${slot[edge]} ${groupOf(slot)}`, pair);
  };

  // First pair the lines that differ only in their numbers.
  const shapes = new Map(changed.flat().map((slot) => [slot, shapeOf(slot.line.text)]));
  const numbered = only(changed, (slot) => shapes.get(slot) !== slot.line.text);
  const byShape: GroupKey = (slot) => shapes.get(slot) ?? '';
  inGaps(numbered, byShape, pairIfAsMany);
  // Such a line may also have moved to another gap. That can be told only if no other line has its shape.
  const linesByShape = lazy(() => new Map(groupBy(after, ({ text }) => shapeOf(text))));
  const isUnique = (slot: Slot) => linesByShape().get(byShape(slot))?.length === 1;
  eachGroup(numbered, byShape, (old, fresh) => fresh.every(isUnique) && pairIfAsMany(old, fresh));

  // Then pair the lines that share a gap and a place. Those that are left over are each other's counterparts.
  const byPlace: GroupKey = ({ line }) => line.place;
  inGaps(changed, byPlace, pairIfAsMany);
  inGaps(changed, byPlace, (old, fresh) => pairNoisy(old, fresh, [isNoise, isOld]));
  inGaps(changed, byPlace, (old, fresh) => {
    for (const slot of old) slot.counterparts ??= fresh;
    for (const slot of fresh) slot.counterparts ??= old;
  });
  return stepsOf(...both);
}

const only = ([old, fresh]: Versions, test: (slot: Slot) => boolean): Versions => [
  old.filter(test),
  fresh.filter(test),
];

/** Groups the unpaired lines, and calls `pair` for each group that has lines of both versions. */
function eachGroup(slots: Versions, groupOf: (slot: Slot, version: 0 | 1) => string | number, pair: Pair): void {
  const [allOld, allFresh] = only(slots, isUnpaired);
  if (allOld.length === 0 || allFresh.length === 0) return;
  const oldGroups = new Map(groupBy(allOld, (slot) => groupOf(slot, 0)));
  for (const [group, fresh] of groupBy(allFresh, (slot) => groupOf(slot, 1))) {
    const old = oldGroups.get(group);
    if (old) pair(old, fresh);
  }
}

/** Pairs equal lines. Where a line is repeated, the copies that have the same neighbours are paired first. */
function pairEqual(both: Versions, idCount: number): void {
  const [oldCounts, newCounts] = both.map((slots) => {
    const counts = new Uint32Array(idCount);
    for (const { id } of slots) counts[id] = (counts[id] ?? 0) + 1;
    return counts;
  });
  const pairings = ({ id }: Slot) => (oldCounts?.[id] ?? 0) * (newCounts?.[id] ?? 0);
  const repeated = only(both, (slot) => pairings(slot) > 1);
  const present = only(both, (slot) => pairings(slot) > 0);
  for (const offsets of [[-1, 1], [-1], [1]])
    eachGroup(
      repeated,
      ({ id, index }, version) => `${id} ${offsets.map((offset) => both[version][index + offset]?.id)}`,
      pairInOrder,
    );
  eachGroup(present, ({ id }) => id, pairInOrder);
}

const isUnpaired = ({ partner }: Slot) => partner === undefined;

function pairInOrder(old: readonly Slot[], fresh: readonly Slot[]): void {
  for (const [index, slot] of old.entries()) {
    const partner = fresh[index];
    if (partner) [slot.partner, partner.partner] = [partner, slot];
  }
}

/** If one version has more lines, a list has gained or lost items, and no line can be said to replace another. */
const pairIfAsMany = (old: Slot[], fresh: Slot[]) => old.length === fresh.length && pairInOrder(old, fresh);

/** Finds the new lines that replaced noisy ones: first by a similar text, and then by each of the `hints`. */
function pairNoisy(old: Slot[], fresh: Slot[], hints: ((line: KnownLine) => boolean)[]): void {
  const noisy = () => old.filter((slot) => isUnpaired(slot) && (slot.line.rule || isNoisy(slot.line)));
  const nearest = fresh.slice(0, MAX_CANDIDATES);
  for (const slot of noisy()) {
    const similar = nearest.filter((other) => isUnpaired(other) && areAlike(slot.line.text, other.line.text));
    pairInOrder([slot], similar);
  }
  for (const hint of hints) {
    if (noisy().length === 0) break;
    const hinted = fresh.filter((slot) => isUnpaired(slot) && hint(slot.line));
    pairInOrder(noisy(), hinted);
  }
  if (noisy().length >= fresh.filter(isUnpaired).length) pairInOrder(noisy(), fresh.filter(isUnpaired));
  pairIfAsMany(old.filter(isUnpaired), fresh.filter(isUnpaired));
}

/** Sets `above` and `below`. For a stable line, `anchorOf` gives its index in the later version. */
function findGaps(slots: readonly Slot[], anchorOf: (slot: Slot) => number | undefined): void {
  let [above, below] = [-1, -1];
  for (const slot of slots) [slot.above, above] = [above, anchorOf(slot) ?? above];
  for (const slot of slots.toReversed()) [slot.below, below] = [below, anchorOf(slot) ?? below];
}

function stepsOf(old: readonly Slot[], fresh: readonly Slot[]): Step[] {
  const steps = new Map<Slot, Step>();
  const stepOf = (slot: Slot, before?: Slot, after?: Slot): Step => {
    const step = {
      before: before?.line,
      after: after?.line,
      isSame: before?.id === after?.id,
      gap: slot.above,
      counterparts: [],
    };
    if (slot.counterparts) steps.set(slot, step);
    return step;
  };
  const removedAfter = new Map<Slot | undefined, Step[]>();
  let previous: Slot | undefined;
  for (const slot of old) {
    if (slot.partner) previous = slot.partner;
    else if (removedAfter.has(previous)) removedAfter.get(previous)?.push(stepOf(slot, slot));
    else removedAfter.set(previous, [stepOf(slot, slot)]);
  }
  const all = [
    ...(removedAfter.get(undefined) ?? []),
    ...fresh.flatMap((slot) => [stepOf(slot, slot.partner, slot), ...(removedAfter.get(slot) ?? [])]),
  ];
  // The lines of a group share one array of counterparts, so that a large group takes no quadratic time.
  const lists = new Map<Slot[], Step[]>();
  for (const [{ counterparts }, step] of steps) {
    if (!counterparts) continue;
    step.counterparts = lists.get(counterparts) ?? counterparts.flatMap((counterpart) => steps.get(counterpart) ?? []);
    lists.set(counterparts, step.counterparts as Step[]);
  }
  return all;
}
