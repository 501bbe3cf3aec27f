import { diffArrays } from 'diff';

/** Beyond these limits the diff is abandoned, and all removed lines are listed before all added ones. */
const LIMITS = { maxEditLength: 2000, timeout: 1000 };
const MAX_WORD_DIFF_LENGTH = 5000;

export interface DiffLine {
  sign: '+' | '-' | ' ';
  /** The line is split into pieces, so that the changed words of an edited line can be marked. */
  pieces: { text: string; isChanged: boolean }[];
}

/** The lines that `lines` has more often than `others`. */
export function surplusLines(lines: readonly string[], others: readonly string[]): string[] {
  const remaining = new Map<string, number>();
  for (const line of others) remaining.set(line, (remaining.get(line) ?? 0) + 1);
  return lines.filter((line) => {
    const count = remaining.get(line) ?? 0;
    remaining.set(line, count - 1);
    return count <= 0;
  });
}

/** Returns the lines that differ, with `context` unchanged lines around them. An undefined item marks omitted lines. */
export function difference(before: string[], after: string[], context = 1): (DiffLine | undefined)[] {
  const unmarked =
    (sign: DiffLine['sign']) =>
    (text: string): DiffLine => ({ sign, pieces: [{ text, isChanged: false }] });
  const runs = diffArrays(before, after, LIMITS) ?? removedThenAdded(before, after);
  return runs.flatMap(({ value, added, removed }, index) => {
    if (added || removed) {
      const other = runs[index + (added ? -1 : 1)];
      const counterparts = (added ? other?.removed : other?.added) ? other?.value : undefined;
      const sign = added ? '+' : '-';
      return value.map((text, position) => diffWords(sign, text, counterparts?.[position]) ?? unmarked(sign)(text));
    }
    const [head, tail] = [index === 0 ? 0 : context, index === runs.length - 1 ? 0 : context];
    if (value.length <= head + tail) return value.map(unmarked(' '));
    const gap = head > 0 && tail > 0 ? [undefined] : [];
    return [...value.slice(0, head).map(unmarked(' ')), ...gap, ...value.slice(value.length - tail).map(unmarked(' '))];
  });
}

/** This is the fallback for an abandoned diff. If only the order differs, every line counts as removed and added. */
function removedThenAdded(before: string[], after: string[]) {
  const [removedLines, addedLines] = [surplusLines(before, after), surplusLines(after, before)];
  const isReordered = removedLines.length + addedLines.length === 0;
  return [
    { value: isReordered ? before : removedLines, removed: true, added: false },
    { value: isReordered ? after : addedLines, removed: false, added: true },
  ];
}

const segmenter = new Intl.Segmenter('ja', { granularity: 'word' });

/**
 * Marks the words of `text` that `counterpart` lacks. Returns undefined if the lines are too different to be an edit.
 */
function diffWords(sign: '+' | '-', text: string, counterpart: string | undefined): DiffLine | undefined {
  if (counterpart === undefined || text.length + counterpart.length > MAX_WORD_DIFF_LENGTH) return undefined;
  const wordsOf = (line: string) => Array.from(segmenter.segment(line), ({ segment }) => segment);
  const runs = diffArrays(wordsOf(counterpart), wordsOf(text), { maxEditLength: 100 }) ?? [];
  const pieces = runs
    .filter(({ removed }) => !removed)
    .map(({ value, added }) => ({ text: value.join(''), isChanged: added }));
  const shared = pieces.reduce((sum, piece) => sum + (piece.isChanged ? 0 : piece.text.trim().length), 0);
  return shared >= Math.min(text.length, counterpart.length) / 3 && pieces.length > 0 ? { sign, pieces } : undefined;
}
