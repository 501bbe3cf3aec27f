// Detects a stand-in: a bot check, login, consent page, maintenance notice or soft 404 served in the page's place.
// It uses no keywords. A stand-in loses the page's main content, and brings nothing of the same kind.
import { groupBy } from '../../../base/group.js';
import { align } from './align.js';
import { isItem, isNoisy, type KnownLine, type PageLine, runsOf } from './lines.js';
import { withoutRelativeTimes } from './relative-times.js';
import { areAlike, shapeOf } from './template.js';
import { PageWeight, weightOf } from './weight.js';

/** Fewer lines than this may be a single record. */
const MANY_LINES = 4;
/** The weight of about four sentences. */
const THIN = 100;

/** What a page looked like at one check. */
export interface Appearance {
  lines: readonly KnownLine[];
  title?: string;
  /** The address that answered, after redirects. */
  address?: string;
  /** Whether the page had a line within the last day. */
  hadRecently?(line: PageLine): boolean;
}

const keyOf = ({ text }: PageLine) => withoutRelativeTimes(text);
const sizeOf = (lines: readonly PageLine[]) => lines.reduce((sum, { text }) => sum + text.length, 0);

/** The share of the earlier text that is still there, ignoring changes of numbers. */
export function shareKept(before: readonly KnownLine[], after: readonly KnownLine[]): number {
  const keys = new Set(after.map(keyOf));
  const own = before.filter((line) => !isNoisy(line));
  const changed = own.filter((line) => !keys.has(keyOf(line)));
  if (changed.length === 0) return 1;
  const shapes = new Set(after.map((line) => shapeOf(line.text)));
  return 1 - sizeOf(changed.filter((line) => !shapes.has(shapeOf(line.text)))) / sizeOf(own);
}

export function isStandIn(before: Appearance, after: Appearance): boolean {
  const kept = shareKept(before.lines, after.lines);
  if (kept > 0.9) return false;
  if (after.lines.length === 0) return true;
  const [from, to] = [before, after].map(({ address }) => URL.parse(address ?? ''));
  const isAllGone = kept <= 0.1;
  if (isAllGone && from && to && from.host !== to.host) return true;

  const [oldWeight, newWeight] = [weightOf(before.lines), weightOf(after.lines)];
  // An almost empty page may itself have been the stand-in.
  if (oldWeight < THIN && newWeight > THIN && newWeight > 3 * oldWeight) return false;
  const isRetitled = !areAlike(before.title ?? '', after.title ?? '');
  const isRedirected = from !== null && to !== null && from?.pathname !== to?.pathname;
  if (isAllGone && (isRetitled || isRedirected)) return !hasSameLayout(before.lines, after.lines);

  const { lost, added, isUnchanged } = lostAndAdded(before, after);
  if (!isMainContent(lost, before.lines) || hasOnlyShrunk(before.lines, lost, isUnchanged)) return false;
  const isEmptiedList = added.length === 0 && lost.every(isItem);
  if (isEmptiedList || hasSameLayout(lost, added) || isAnotherRecord(added, lost)) return false;
  const addsLittle = weightOf(added) < weightOf(lost) / 2 || MANY_LINES * added.length <= lost.length;
  const losesMuch = lost.length >= MANY_LINES || (added.length <= 1 && runsOf(lost).length > 1);
  return isRedirected || (losesMuch && (addsLittle || isRetitled));
}

/** The lines that were lost and added. Noise, and lines that were replaced one for one, are left out. */
function lostAndAdded({ lines, hadRecently }: Appearance, later: Appearance) {
  const steps = align(lines, later.lines, { keyOf, isOld: hadRecently });
  const lost = steps.flatMap(({ before, after }) => (before && !after && !isNoisy(before) ? before : []));
  const additions = steps.filter(({ before, after }) => !before && !(after && hadRecently?.(after)));
  // Each noisy line that was removed accounts for one added line in its place.
  const added = groupBy(additions, ({ counterparts }) => counterparts).flatMap(([counterparts, group]) =>
    group
      .slice(counterparts.filter(({ before }) => before && isNoisy(before)).length)
      .flatMap(({ after }) => after ?? []),
  );
  const unchanged = new Set(
    steps.flatMap(({ before, after }) => (before?.text === after?.text && !before?.mark ? [before] : [])),
  );
  return { lost, added, isUnchanged: (line: KnownLine) => unchanged.has(line) };
}

/** Whether the lost lines are most of the page, or nearly all of the place that has the most text. */
function isMainContent(lost: readonly KnownLine[], page: readonly KnownLine[]): boolean {
  const own = page.filter((line) => !isNoisy(line));
  const share = new PageWeight(own).shareOf(lost);
  const places = groupBy(own, ({ place }) => place).map(([place, lines]) => ({ place, weight: weightOf(lines) }));
  const main = places.reduce((a, b) => (b.weight > a.weight ? b : a), { place: '', weight: 0 });
  return (
    share >= 2 / 3 ||
    (share >= 1 / 4 && weightOf(lost.filter(({ place }) => place === main.place)) >= 0.9 * main.weight)
  );
}

/** Whether the list that lost the most still has one of its items. */
function hasOnlyShrunk(page: readonly KnownLine[], lost: KnownLine[], isUnchanged: (line: KnownLine) => boolean) {
  const [items = []] = groupBy(lost, ({ place }) => place)
    .map(([, lines]) => lines)
    .sort((a, b) => weightOf(b) - weightOf(a));
  const meanSize = sizeOf(items) / items.length;
  const places = new Set(lost.map(({ place }) => place));
  // A menu may have the same place as the items, but its lines are elsewhere on the page, or much shorter.
  const list = runsOf(page, ({ place }) => places.has(place)).find((run) => run.includes(items[0] as KnownLine)) ?? [];
  return list.some((line) => isUnchanged(line) && line.place === items[0]?.place && line.text.length >= meanSize / 2);
}

/** Whether the new lines are in the places of the old ones, and have a comparable weight. */
function hasSameLayout(old: readonly PageLine[], fresh: readonly PageLine[]): boolean {
  const shareIn = (lines: readonly PageLine[], others: readonly PageLine[]) => {
    const places = new Set(others.map(({ place }) => place));
    return lines.filter(({ place }) => places.has(place)).length / lines.length;
  };
  return shareIn(fresh, old) >= 3 / 4 && shareIn(old, fresh) >= 1 / 2 && weightOf(fresh) >= weightOf(old) / 3;
}

/** Whether the few added lines are one more record like the lost ones, such as a heading and its text. */
function isAnotherRecord(added: readonly PageLine[], lost: readonly PageLine[]): boolean {
  const repeated = new Map(groupBy(lost, ({ place }) => place).filter(([, lines]) => lines.length > 1));
  const alike = added.filter(({ place }) => repeated.has(place));
  if (new Set(alike.map(({ place }) => place)).size > 1) return true;
  const [line] = alike;
  if (!line || alike.length < added.length) return false;
  const earlier = repeated.get(line.place) ?? [];
  const startsWithNumber = ({ text }: PageLine) => /^\W?\d/.test(text.normalize('NFKC'));
  const isLong = line.text.length >= Math.max(60, (0.8 * sizeOf(earlier)) / earlier.length);
  return alike.length > 1 || isItem(line) || isLong || [line, ...earlier].every(startsWithNumber);
}
