// A page's changes and text, as its screen shows them. All of it comes from the store.
import { difference } from '../formats/difference.js';
import { changesOf, type PageChange, textOf } from '../manage/page-history.js';
import type { PageSource } from '../model/source.js';
import { LONGEST_LINE } from '../sources/page/line-pattern.js';
import type { Store } from '../store/store.js';
import { paged } from './paging.js';
import type { Fields } from './screen.js';

const CHANGES_SHOWN = 5;
const DIFFERENCE_LINES = 100;
const TEXT_LINES = 300;
/** In per cent of the plot's width. */
const BAR_GAP = 2;

export function pageHistoryView(store: Store, page: PageSource, query: Fields) {
  const [all, text] = [changesOf(store, page), textOf(store, page)];
  const changes = paged(all, CHANGES_SHOWN, query, 'changes');
  const lines = paged(text?.lines ?? [], TEXT_LINES, query, 'lines');
  return {
    plot: plotOf(all),
    changes: { ...changes, items: changes.items.map(changeView) },
    lines: { ...lines, items: lines.items.map((text) => ({ text, start: text.slice(0, LONGEST_LINE + 1) })) },
    ignored: page.ignoreText,
    // `ignoreText` goes by the page's lines, and these are not they.
    canIgnore: page.extract === undefined && !text?.isOpaque,
  };
}

function changeView(change: PageChange) {
  const lines = difference(change.before, change.after);
  return {
    time: change.time,
    ...countsOf(change),
    first: lines
      .find((line) => line?.sign === '+')
      ?.pieces.map(({ text }) => text)
      .join(''),
    lines: lines.slice(0, DIFFERENCE_LINES).map((line) => line ?? { sign: '…', pieces: [] }),
    more: Math.max(lines.length - DIFFERENCE_LINES, 0),
  };
}

function countsOf({ before, after }: PageChange) {
  const lacking = (lines: string[], others: Set<string>) => lines.filter((line) => !others.has(line)).length;
  return { added: lacking(after, new Set(before)), removed: lacking(before, new Set(after)) };
}

/** A bar for each change at its time, in per cent: up for added lines, and down for removed ones. */
function plotOf(changes: PageChange[]) {
  if (changes.length === 0) return undefined;
  const bars = changes
    .map((change) => ({ time: change.time, ...countsOf(change) }))
    .reverse()
    .sort((a, b) => a.time - b.time);
  const times = bars.map(({ time }) => time);
  const [start, end] = [Math.min(...times), Math.max(...times)];
  // Each bar has room of its own, so a burst shows as several even in a long span. Time shares out the rest.
  const gap = Math.min(BAR_GAP, 48 / bars.length);
  const shareOf = (time: number) => (end > start ? (time - start) / (end - start) : 0.5);
  const most = Math.max(1, ...bars.flatMap(({ added, removed }) => [added, removed]));
  // By the square root, so that one line still shows beside a thousand.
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
