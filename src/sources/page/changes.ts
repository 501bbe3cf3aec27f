// The history of a page's changes, from its stored versions.
import { difference, surplusLines } from '../../formats/difference.js';
import type { StoredText } from '../../model/source.js';
import { type PageText, unpackJson } from './snapshot.js';

export interface PageChange {
  time: number;
  before: string[];
  after: string[];
}

/** The changes between versions, both newest first. If only the links changed, they are given in place of the lines. */
export function changesIn(versions: readonly StoredText[]): PageChange[] {
  const texts = versions.map(({ gzipped, ...rest }) => ({ ...rest, text: unpackJson<PageText>(gzipped) }));
  return texts.flatMap(({ time, isNews, text }, index) => {
    const older = texts[index + 1]?.text;
    // The oldest version has nothing to be compared with. If it is the only one, it is the page's first appearance.
    if (!isNews || !text || (!older && texts.length > 1)) return [];
    const key = text.lines.join('\n') === older?.lines.join('\n') ? 'links' : 'lines';
    return [{ time, before: older?.[key] ?? [], after: text[key] }];
  });
}

/** A line that only moved is in neither list, unless nothing else changed. Then it is in both. */
export function addedAndRemoved({ before, after }: PageChange): { added: string[]; removed: string[] } {
  const [added, removed] = [surplusLines(after, before), surplusLines(before, after)];
  if (added.length + removed.length > 0) return { added, removed };
  const moved = difference(before, after, 0).flatMap((line) =>
    line?.sign === '+' ? line.pieces.map(({ text }) => text).join('') : [],
  );
  return { added: moved, removed: moved };
}
