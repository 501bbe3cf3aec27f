// Only a small place is muted for changing often. The main part of a page is news even if it is new at every check.
import { groupBy } from '../../../base/group.js';
import { lazy } from '../../../base/lazy.js';
import type { Step } from './align.js';
import { isItem, isPicture, type KnownLine, parentOf, runsOf } from './lines.js';
import type { Variation } from './looks.js';
import { differsInNumbers } from './marks.js';
import { PageWeight } from './weight.js';

/** Whether a line of the later version is too much of the page to be muted. `isNumber` means only numbers changed. */
export type MainPartTest = (line: KnownLine, isNumber: boolean) => boolean;

/** A rewritten line is weighed together with those rewritten beside it, in its place, or recently in its list. */
export function mainPartTest(steps: readonly Step[], lines: readonly KnownLine[], { random }: Variation): MainPartTest {
  const weights = lazy(() => new PageWeight(lines.filter((line) => !random.has(line))));
  const inLargeParts = lazy(() => {
    const rewritten = steps.flatMap(({ before, after, isSame, counterparts, gap }) => {
      const isRewritten = after && !isSame && (before ? !differsInNumbers(before, after) : counterparts.length > 0);
      return isRewritten && !random.has(after) && before?.mark?.muted !== 'random' ? [{ after, gap }] : [];
    });
    const changing = new Set([
      ...rewritten.map(({ after }) => after),
      ...steps.flatMap(({ before, after }) =>
        after && before?.mark?.moves.some(({ isNumber }) => !isNumber) ? after : [],
      ),
    ]);
    const groups = [
      ...groupBy(rewritten, ({ after, gap }) => `${gap} ${parentOf(after)}`),
      ...groupBy(rewritten, ({ after }) => after.place),
    ];
    const lists = runsOf(lines.filter((line) => !isPicture(line))).filter((run) => run.some(isItem));
    const parts = [
      ...groups.map(([, group]) => group.map(({ after }) => after)),
      ...lists.map((list) => list.filter((line) => changing.has(line))),
    ];
    return new Set(parts.flatMap((part) => (weights().isSmall(part) ? [] : part)));
  });
  return (line, isNumber) =>
    isNumber ? lines.length === 1 || weights().shareOfMain([line]) > 1 / 2 : inLargeParts().has(line);
}
