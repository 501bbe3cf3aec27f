import { digestOf } from '../../base/digest.js';
import { HOUR, MINUTE } from '../../base/units.js';

const NUMBER = /[0-9０-９]+(?:[,.，][0-9０-９]+)*/g;
/** Checks in a row: with a change, to mute a line; and without one, to hear it again. */
const RUN = 3;
/** An hourly schedule is always a little late. */
const MAX_GAP = HOUR + MINUTE;
const MAX_COUNTERS = 50;

/** A line whose digits alone have changed. */
export interface Counter {
  /** Of the line without its digits, and its place among those like it. */
  id: string;
  changes: number;
  stillChecks: number;
}

export const isMuted = ({ changes }: Counter): boolean => changes >= RUN;

export const withoutNumbers = (line: string): string => line.replace(NUMBER, '#');

/** The index of each line that has a number, by its id. One more line like it changes the id, so it is never muted. */
export function numberedLines(lines: readonly string[]): Map<string, number> {
  const alike = new Map<string, number[]>();
  for (const [index, line] of lines.entries()) {
    const shape = withoutNumbers(line);
    if (shape !== line && !alike.get(shape)?.push(index)) alike.set(shape, [index]);
  }
  const ids = new Map<string, number>();
  for (const [shape, indexes] of alike) {
    const name = `${digestOf(shape).slice(0, 16)} ${indexes.length}`;
    for (const [place, index] of indexes.entries()) ids.set(`${name} ${place}`, index);
  }
  return ids;
}

/** The ids of the lines that differ in their digits alone. A line that only moved is none of them. */
export function changedInDigits(before: readonly string[], after: readonly string[]): Set<string> {
  const [old, known] = [numberedLines(before), new Set(before)];
  const changed = [...numberedLines(after)].filter(([id, index]) => old.has(id) && !known.has(after[index] ?? ''));
  return new Set(changed.map(([id]) => id));
}

/** The counters after one more check, `gap` after the last. */
export function countersAfter(counters: readonly Counter[], changed: ReadonlySet<string>, gap: number): Counter[] {
  const known = new Set(counters.map(({ id }) => id));
  const kept = counters.flatMap((counter) => {
    if (changed.has(counter.id)) {
      const changes = isMuted(counter) ? RUN : gap <= MAX_GAP ? counter.changes + 1 : 1;
      return [{ ...counter, changes, stillChecks: 0 }];
    }
    const stillChecks = counter.stillChecks + 1;
    return isMuted(counter) && stillChecks < RUN ? [{ ...counter, stillChecks }] : [];
  });
  const fresh = [...changed].filter((id) => !known.has(id)).map((id) => ({ id, changes: 1, stillChecks: 0 }));
  return [...kept, ...fresh].slice(0, MAX_COUNTERS);
}

/** The indexes of the muted lines. Never all of a page's lines. */
export function mutedLines(lines: readonly string[], counters: readonly Counter[]): Set<number> {
  const muted = counters.filter(isMuted);
  const ids = muted.length > 0 ? numberedLines(lines) : undefined;
  const indexes = new Set(muted.flatMap(({ id }) => ids?.get(id) ?? []));
  return indexes.size < lines.length ? indexes : new Set();
}
