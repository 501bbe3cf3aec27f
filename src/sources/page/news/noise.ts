// Sorts the differences between two versions of a page into news and noise.
import { groupBy } from '../../../base/group.js';
import { lazy } from '../../../base/lazy.js';
import { align, type Step } from './align.js';
import { type Change, type Comparison, MAX_JUDGED_LINES } from './change.js';
import { isIgnored, isItem, isNoisy, type KnownLine, type Memory } from './lines.js';
import { type Variation, variationOf } from './looks.js';
import { type MainPartTest, mainPartTest } from './main-part.js';
import { markAfter, randomMark } from './marks.js';
import { delayReturns, isRecentLine } from './returns.js';
import { ANY_TEXT } from './template.js';

/** The changes from the lines in `memory` to the first look, each with its verdict. */
export function changesSince(memory: Memory, looks: readonly KnownLine[][], comparison: Comparison): Change[] {
  const { keyOf } = comparison;
  const [first = []] = looks;
  const variation = variationOf(memory.lines, looks, keyOf);
  const steps = align(memory.lines, first, {
    keyOf,
    isNoise: (line) => variation.random.has(line),
    isOld: (line) => isRecentLine(line, memory, comparison),
  });
  const isLiteral = comparison.isLiteral || steps.filter(({ isSame }) => !isSame).length > MAX_JUDGED_LINES;
  const isMainPart = mainPartTest(steps, first, variation);
  const effective = { ...comparison, isLiteral };
  const all = steps.map((step) => changeOf(step, variation, isMainPart, effective));
  if (isLiteral) return all;
  // A line is common if a line with the same text has stayed on the page.
  const stayed = lazy(() => new Set(steps.flatMap(({ isSame, after }) => (isSame && after ? keyOf(after) : []))));
  const isCommon = (line: KnownLine) => stayed().has(keyOf(line));
  for (const change of all) {
    const { kind, before, after, gap } = change;
    if (kind === 'news' && before && after && (isCommon(before) || isCommon(after))) change.owner = first[gap]?.text;
  }
  delayReturns(all, memory, variation, comparison);
  followCounterparts(
    new Map(steps.flatMap((step, index) => (step.counterparts.length > 0 ? [[step, all[index] as Change]] : []))),
  );
  followNeighbours(all, isCommon);
  return all;
}

/** The verdict on one step by itself. */
function changeOf(step: Step, variation: Variation, isMainPart: MainPartTest, comparison: Comparison): Change {
  const { before, after, isSame, gap, counterparts } = step;
  const { now, isLiteral } = comparison;
  const rule = before?.rule ?? after?.rule;
  const change = (isNoise: boolean, mark?: KnownLine['mark']): Change => ({
    before,
    after,
    isSame,
    gap,
    counterparts,
    kind: isSame ? 'same' : isNoise ? 'noise' : 'news',
    line: after && { text: after.text, place: after.place, since: isSame ? before?.since : now, mark, rule },
  });
  if (rule || isLiteral) return change([before, after].some((line) => line && isIgnored(line)));
  if (!after) return change(before !== undefined && isNoisy(before));
  if (variation.inRandomLists.has(after)) return change(true, randomMark(ANY_TEXT, comparison));
  if (isSame) return change(false, before?.mark);

  const random = variation.random.get(after);
  // An added line is news although it differs between looks, if they agree on most of it.
  if (!before && random !== undefined) return change(variation.missing.has(after), randomMark(random, comparison));
  if (before) {
    const replacement = { before, after, random, isMainPart: (isNumber: boolean) => isMainPart(after, isNumber) };
    const { isNoise, mark } = markAfter(replacement, comparison);
    return change(isNoise, mark);
  }
  // Where a line that often changes was removed, any added line may be its successor, and so inherits its moves.
  // An item of a list does not, since the list may simply have grown.
  const removed = isItem(after) ? undefined : counterparts[0]?.before;
  if (!removed?.mark?.moves.length) return change(false);
  return change(false, markAfter({ before: removed, after, isMainPart: () => true }, comparison).mark);
}

/** A removed line is no news if none of the lines that were added in its place is news. */
function followCounterparts(changes: ReadonlyMap<Step, Change>): void {
  const gone = [...changes.values()].filter(({ kind, before, after }) => kind === 'news' && !after && !before?.rule);
  for (const [counterparts, group] of groupBy(gone, ({ counterparts }) => counterparts)) {
    const kinds = new Set(counterparts.map((counterpart) => changes.get(counterpart)?.kind));
    if (kinds.has('news')) continue;
    for (const change of group) change.kind = kinds.has('waits') ? 'waits' : 'noise';
  }
}

/**
 * Neighbouring changes share a verdict. Common lines such as `Add to cart` are noise if the rest of their record is.
 * A returning line need not wait if it comes together with news.
 */
function followNeighbours(changes: readonly Change[], isCommon: (line: KnownLine) => boolean): void {
  const isRepeated = ({ before, after, line = before }: Change) =>
    !(before && after) && line && !line.rule && isCommon(line);
  const changed = changes.filter(({ isSame }) => !isSame);
  for (const [, group] of groupBy(changed, ({ gap }) => gap)) {
    const news = group.filter(({ kind }) => kind === 'news');
    if (news.length === 0) continue;
    const hasRecordOfNoise = group.some(({ kind, before, after }) => kind === 'noise' && !(before && after));
    if (hasRecordOfNoise && news.every(isRepeated)) for (const change of news) change.kind = 'noise';
    else for (const change of group) if (change.kind === 'waits' && change.isReturn) change.kind = 'news';
  }
}
