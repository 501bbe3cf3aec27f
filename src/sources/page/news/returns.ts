// A line or a version that the page had within the last day is a *return*. It is news only if it stays for six hours.
// The ids are stored: `+…` is the adding of a line, `-…` its removal, and a bare digest a whole version.
// `~` before an id records that the change has differed between looks.
import { digestOf } from '../../../base/digest.js';
import { lazy } from '../../../base/lazy.js';
import { DAY, HOUR, MINUTE } from '../../../base/units.js';
import type { PageSource } from '../../../model/source.js';
import { align } from './align.js';
import { type Change, type Comparison, MAX_JUDGED_LINES } from './change.js';
import { isNoisy, isPicture, type KnownLine, keyUnder, type Memory } from './lines.js';
import type { Variation } from './looks.js';

/** The check that is due after six hours may come a little early. */
const WAIT = 6 * HOUR - 5 * MINUTE;
const MAX_RECENT = 2000;

const lineDigest = (line: KnownLine, { keyOf }: Pick<Comparison, 'keyOf'>, owner = '') =>
  digestOf(owner + keyOf(line)).slice(0, 12);

const addedId = (line: KnownLine, comparison: Pick<Comparison, 'keyOf'>, owner?: string) =>
  `+${lineDigest(line, comparison, owner)}`;

function changeId({ before, after, owner }: Change, comparison: Comparison): string {
  return after ? addedId(after, comparison, owner) : `-${before && lineDigest(before, comparison)}`;
}

/** The id of the earlier or the later version, without its noise. It matches the ids of stores before format 9. */
function versionId(changes: readonly Change[], side: 'before' | 'line', { keyOf }: Comparison): string {
  const lines = changes.flatMap((change) =>
    change.kind === 'noise' || (change.line && isNoisy(change.line)) ? [] : (change[side] ?? []),
  );
  const keys = lines.filter((line) => !isPicture(line)).map(keyOf);
  return digestOf(keys.sort().join('\n'));
}

const isWithinDay = (time: number, now: number) => Math.abs(now - time) < DAY;
const isRecent = (id: string, { recent }: Memory, now: number) => id in recent && isWithinDay(recent[id] ?? 0, now);

export const isRecentLine = (line: KnownLine, memory: Memory, comparison: Pick<Comparison, 'keyOf' | 'now'>): boolean =>
  isRecent(addedId(line, comparison), memory, comparison.now);

/** Makes each return wait. A change that some look lacks waits too, but only until the next check. */
export function delayReturns(
  changes: readonly Change[],
  memory: Memory,
  variation: Variation,
  comparison: Comparison,
): void {
  const { now, keyOf } = comparison;
  const isOldVersion = lazy(() => isRecent(versionId(changes, 'line', comparison), memory, now));
  for (const change of changes) {
    const { kind, before, after, line = before } = change;
    if (kind !== 'news' || !line || line.rule) continue;
    const id = changeId(change, comparison);
    const isReturn = isRecent(id, memory, now) || (!isPicture(line) && !change.owner && isOldVersion());
    const varies = after ? variation.missing.has(after) : variation.laterKeys.has(keyOf(line));
    // If each request picks one of two texts, one would too often last six hours by chance, so it waits twice as long.
    const wait = varies || isRecent(`~${id}`, memory, now) ? 2 * WAIT : WAIT;
    // A due time that was stored while the clock ran ahead must not make the wait longer.
    const due = Math.min((varies ? undefined : memory.waiting[id]) ?? (isReturn ? now + wait : now), now + wait);
    if (varies || due > now) Object.assign(change, { kind: 'waits', due, isReturn: !varies });
    else change.isDoubtful = id in memory.waiting || variation.places.has(line.place);
  }
}

/** The memory's `recent` and `waiting` after these changes. */
export function returnsAfter(changes: readonly Change[], memory: Memory, comparison: Comparison) {
  const waiting: Memory['waiting'] = {};
  const recentIds: string[] = [];
  for (const change of comparison.isLiteral ? [] : changes.filter(({ isSame }) => !isSame).slice(-MAX_JUDGED_LINES)) {
    const { kind, before, due } = change;
    if (kind === 'waits' && due !== undefined) {
      const id = changeId(change, comparison);
      waiting[id] = due;
      if (!change.isReturn || isRecent(`~${id}`, memory, comparison.now)) recentIds.push(`~${id}`);
    }
    if (before && !before.rule && (kind === 'news' || kind === 'noise'))
      recentIds.push(addedId(before, comparison, change.owner));
  }
  for (const id of Object.keys(memory.waiting)) if (!(id in waiting)) recentIds.push(id);
  if (!comparison.isLiteral && changes.some(({ kind }) => kind === 'news'))
    recentIds.push(versionId(changes, 'before', comparison));
  const recent = [...Object.entries(memory.recent), ...recentIds.map((id) => [id, comparison.checkedAt] as const)];
  return {
    waiting,
    recent: Object.fromEntries(recent.filter(([, time]) => isWithinDay(time, comparison.now)).slice(-MAX_RECENT)),
  };
}

/** Updates the memory after the last bytes were read again, as under new rules. Lines that stay keep their marks. */
export function withLinesReadAgain(
  memory: Memory,
  again: Pick<Memory, 'lines' | 'links'>,
  source: PageSource,
  checkedAt: number,
): Memory {
  const keyOf = keyUnder(source);
  const recent = { ...memory.recent };
  const lines = align(memory.lines, again.lines, { keyOf }).flatMap(({ before, after, isSame }) => {
    if (isSame && after) return { ...before, ...after };
    // A change that waits is in the bytes, but not in the memory. It must go on waiting.
    if (before && Object.keys(memory.waiting).length > 0) recent[addedId(before, { keyOf })] = checkedAt;
    return after && !(addedId(after, { keyOf }) in memory.waiting) ? { ...after, since: checkedAt } : [];
  });
  return { lines, links: again.links, recent, waiting: memory.waiting };
}
