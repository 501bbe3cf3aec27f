// What has been on a page within the last day is news only once it has stood for six hours.
import { digestOf } from '../../../base/digest.js';
import { lazy } from '../../../base/lazy.js';
import { DAY, HOUR, MINUTE } from '../../../base/units.js';
import type { PageSource } from '../../../model/source.js';
import { align } from './align.js';
import { type Change, type Comparison, MAX_LEARNT } from './change.js';
import { isNoisy, isPicture, type KnownLine, keyUnder, type Memory } from './lines.js';
import type { Flicker } from './looks.js';

/** The check that is due after six hours may come a little early. */
const WAIT = 6 * HOUR - 5 * MINUTE;
const MAX_RECENT = 2000;

const comingOf = (line: KnownLine, { keyOf }: Pick<Comparison, 'keyOf'>, owner = '') =>
  `+${digestOf(owner + keyOf(line)).slice(0, 12)}`;

/** The id of a line's coming, or else of its going. */
function idOf({ before, after, owner }: Change, comparison: Comparison): string {
  return after ? comingOf(after, comparison, owner) : `-${before && comingOf(before, comparison).slice(1)}`;
}

/** The id of one of the two versions, without its noise. Stores before format 9 have such ids too. */
function versionOf(changes: readonly Change[], side: 'before' | 'line', { keyOf }: Comparison): string {
  const lines = changes.flatMap((change) =>
    change.kind === 'noise' || (change.line && isNoisy(change.line)) ? [] : (change[side] ?? []),
  );
  return digestOf(
    lines
      .filter((line) => !isPicture(line))
      .map(keyOf)
      .sort()
      .join('\n'),
  );
}

const isWithinDay = (time: number, now: number) => Math.abs(now - time) < DAY;
const isRecent = (id: string, { recent }: Memory, now: number) => id in recent && isWithinDay(recent[id] ?? 0, now);

export const isRecentLine = (line: KnownLine, memory: Memory, comparison: Pick<Comparison, 'keyOf' | 'now'>): boolean =>
  isRecent(comingOf(line, comparison), memory, comparison.now);

/** Makes a return wait. So does a change that some look lacks, but only until the next check. */
export function holdReturns(
  changes: readonly Change[],
  memory: Memory,
  flicker: Flicker,
  comparison: Comparison,
): void {
  const { now, keyOf } = comparison;
  const isOldVersion = lazy(() => isRecent(versionOf(changes, 'line', comparison), memory, now));
  for (const change of changes) {
    const { kind, before, after, line = before } = change;
    if (kind !== 'news' || !line || line.rule) continue;
    const id = idOf(change, comparison);
    const isReturn = isRecent(id, memory, now) || (!isPicture(line) && !change.owner && isOldVersion());
    const flickers = after ? flicker.missing.has(after) : flicker.further.has(keyOf(line));
    // One of two texts that are drawn for each request would too often stand for six hours by chance.
    const wait = flickers || isRecent(`~${id}`, memory, now) ? 2 * WAIT : WAIT;
    // A time from a clock that ran ahead must not hold a change for longer.
    const due = Math.min((flickers ? undefined : memory.waiting[id]) ?? (isReturn ? now + wait : now), now + wait);
    if (flickers || due > now) Object.assign(change, { kind: 'waits', due, isOld: !flickers });
    else change.isDoubtful = id in memory.waiting || flicker.places.has(line.place);
  }
}

/** What the page has had of late, and what still waits, after these changes. */
export function returnsAfter(changes: readonly Change[], memory: Memory, comparison: Comparison) {
  const waiting: Memory['waiting'] = {};
  const left: string[] = [];
  for (const change of comparison.isLiteral ? [] : changes.filter(({ isSame }) => !isSame).slice(-MAX_LEARNT)) {
    const { kind, before, due } = change;
    if (kind === 'waits' && due !== undefined) {
      const id = idOf(change, comparison);
      waiting[id] = due;
      if (!change.isOld || isRecent(`~${id}`, memory, comparison.now)) left.push(`~${id}`);
    }
    if (before && !before.rule && (kind === 'news' || kind === 'noise'))
      left.push(comingOf(before, comparison, change.owner));
  }
  for (const id of Object.keys(memory.waiting)) if (!(id in waiting)) left.push(id);
  if (!comparison.isLiteral && changes.some(({ kind }) => kind === 'news'))
    left.push(versionOf(changes, 'before', comparison));
  const recent = [...Object.entries(memory.recent), ...left.map((id) => [id, comparison.checkedAt] as const)];
  return {
    waiting,
    recent: Object.fromEntries(recent.filter(([, time]) => isWithinDay(time, comparison.now)).slice(-MAX_RECENT)),
  };
}

/** The memory of a page whose last bytes have been read again under other rules. What was learnt of a line stays. */
export function withLinesReadAgain(
  memory: Memory,
  again: Pick<Memory, 'lines' | 'links'>,
  source: PageSource,
  checkedAt: number,
): Memory {
  const [keyOf, recent] = [keyUnder(source), { ...memory.recent }];
  const lines = align(memory.lines, again.lines, { keyOf }).flatMap(({ before, after, isSame }) => {
    if (isSame && after) return { ...before, ...after };
    // The bytes have any change that still waits, and the memory has what was there before it.
    if (before && Object.keys(memory.waiting).length > 0) recent[comingOf(before, { keyOf })] = checkedAt;
    return after && !(comingOf(after, { keyOf }) in memory.waiting) ? { ...after, since: checkedAt } : [];
  });
  return { lines, links: again.links, recent, waiting: memory.waiting };
}
