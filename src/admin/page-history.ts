// A page's changes and text, as its screen shows them. All of it comes from the store.
import { groupBy } from '../base/group.js';
import { type DiffLine, difference } from '../formats/difference.js';
import { changesOf, linesOf } from '../manage/page-history.js';
import type { PageSource } from '../model/source.js';
import { addedAndRemoved, type PageChange } from '../sources/page/changes.js';
import { LONGEST_LINE } from '../sources/page/line-pattern.js';
import { isIgnored, isNoisy, type KnownLine } from '../sources/page/news/lines.js';
import { mutedPlaces } from '../sources/page/news/named-places.js';
import { shownText } from '../sources/page/snapshot.js';
import type { Store } from '../store/store.js';
import { paged } from './paging.js';
import type { Fields } from './screen.js';

const CHANGES_SHOWN = 5;
/** The most added lines that one change shows, and the most removed ones. */
const DIFF_LINES_SHOWN = 50;
const MUTED_SHOWN = 50;
const TEXT_LINES_SHOWN = 300;
/** The least distance between two bars, in per cent of the plot's width. */
const BAR_GAP = 2;

export function pageHistoryView(store: Store, page: PageSource, query: Fields) {
  const [all, { lines: known, isOpaque }] = [changesOf(store, page), linesOf(store, page)];
  const changes = paged(all, CHANGES_SHOWN, query, 'changes');
  const counted = known.filter((line) => !isIgnored(line));
  const lines = paged(counted, TEXT_LINES_SHOWN, query, 'lines');
  const [muted, lineView] = [mutedPlaces(known), lineViewAmong(known)];
  return {
    plot: plotOf(all),
    changes: { ...changes, items: changes.items.map(changeView) },
    lines: { ...lines, items: lines.items.map(lineView) },
    muted: muted
      .slice(0, MUTED_SHOWN)
      .map((place) => ({ ...lineView(place[0] as KnownLine), text: place.map(shownText).join(' / ') })),
    mutedTotal: muted.length,
    rules: [
      { key: 'ignoreText', id: 'ignored', undoPath: 'unignore', patterns: page.ignoreText },
      { key: 'countText', id: 'counted', undoPath: 'uncount', patterns: page.countText },
    ],
    isOpaque,
    canIgnore: !isOpaque && !page.isFromList,
  };
}

/**
 * Returns a function that makes the view of one line. Equal lines with words are usually one thing shown twice, but
 * equal numbers may be different counters, so those get an `nth` to tell them apart.
 */
function lineViewAmong(lines: readonly KnownLine[]) {
  const wordless = lines.filter(({ text }) => !/\p{L}/u.test(text));
  const byText = new Map(groupBy(wordless, ({ text }) => text));
  return (line: KnownLine) => {
    const equalLines = byText.get(line.text) ?? [];
    return {
      text: shownText(line),
      start: line.text.slice(0, LONGEST_LINE + 1),
      nth: equalLines.length > 1 ? equalLines.indexOf(line) + 1 : undefined,
      why: isNoisy(line) ? line.mark?.muted : undefined,
    };
  };
}

function changeView(change: PageChange) {
  const lines: (DiffLine | undefined)[] = [];
  const counts = { '+': 0, '-': 0, ' ': 0 };
  for (const line of difference(change.before, change.after)) {
    if (line && ++counts[line.sign] <= DIFF_LINES_SHOWN) lines.push(line);
    else if (lines.at(-1)) lines.push(undefined);
  }
  return {
    ...summaryOf(change),
    lines: lines.map((line) => line ?? { sign: '…', pieces: [] }),
    more: Math.max(counts['+'] - DIFF_LINES_SHOWN, 0) + Math.max(counts['-'] - DIFF_LINES_SHOWN, 0),
  };
}

function summaryOf(change: PageChange) {
  const { added, removed } = addedAndRemoved(change);
  return { time: change.time, added: added.length, removed: removed.length, first: added[0] };
}

/** One bar for each change: upwards for added lines, and downwards for removed ones. Positions are in per cent. */
function plotOf(changes: PageChange[]) {
  if (changes.length === 0) return undefined;
  const bars = changes
    .map(summaryOf)
    .reverse()
    .sort((a, b) => a.time - b.time);
  const times = bars.map(({ time }) => time);
  const [start, end] = [Math.min(...times), Math.max(...times)];
  // A fixed gap keeps changes that are close in time from overlapping. The rest of the width is proportional to time.
  const gap = Math.min(BAR_GAP, 48 / bars.length);
  const shareOf = (time: number) => (end > start ? (time - start) / (end - start) : 0.5);
  const most = Math.max(1, ...bars.flatMap(({ added, removed }) => [added, removed]));
  // The scale is a square root, so that a change of one line is still visible beside one of a thousand.
  const heightOf = (count: number) => (count === 0 ? 0 : Math.max(4, Math.round(45 * Math.sqrt(count / most))));
  return {
    start,
    end,
    bars: bars.map((bar, index) => ({
      ...bar,
      x: (2 + gap * index + (96 - gap * (bars.length - 1)) * shareOf(bar.time)).toFixed(2),
      top: 50 - heightOf(bar.added),
      bottom: 50 + heightOf(bar.removed),
    })),
  };
}
