// Checks that the page is really there, and that the part which the operator watches is too.
import { FormatError } from '../../base/errors.js';
import { quote } from '../../base/text.js';
import { msg, type Text } from '../../i18n/message.js';
import type { Baseline } from './baseline.js';
import { applyRules, type FilteredPage } from './line-rules.js';
import type { Look } from './news/judge.js';
import { isPicture, keyUnder, type Memory, type PageLine } from './news/lines.js';
import { isRecentLine } from './news/returns.js';
import { type Appearance, isStandIn, shareKept } from './news/stand-in.js';
import { weightOf } from './news/weight.js';
import { type PageParts, titleOf, wholePageOf } from './parts.js';

/** The weight of about six sentences. */
const THIN = 150;
/** An element that has an id, and no content except something like `Loading…`. Scripts build their page in one. */
const MOUNT =
  /<(div|main|section|[a-z]+-[a-z]+)\s[^<>]{0,200}?\bid\s*=[^<>]{0,200}>\s{0,99}(?:[^<>]{0,40}(?:…|\.\.\.)\s{0,99})?<\/\1>/i;
const LONG_SCRIPT = /<script[^<>]{0,200}>[^<]{2000}/i;

export function appearanceOf(page: PageParts, lines = wholePageOf(page)): Appearance {
  const [file] = page.files.values();
  return { lines, title: titleOf(page), address: file && 'url' in file ? file.url : undefined };
}

/** Like `applyRules`, but with a clearer error if a rule has stopped matching a page that is otherwise unchanged. */
export function applyRulesOrExplain(page: PageParts, baseline: Baseline): FilteredPage {
  try {
    return applyRules(baseline.task.source, page);
  } catch (error) {
    const last = error instanceof FormatError && !baseline.isEdited ? baseline.page(page.files) : undefined;
    if (!last) throw error;
    const [before, after] = [appearanceOf(last), appearanceOf(page)];
    const isThere = shareKept(before.lines, after.lines) > 0.1 && !isStandIn(before, after);
    throw isThere ? new FormatError(msg('part-gone', { reason: (error as FormatError).text })) : error;
  }
}

/** Describes the stand-in that was served in the page's place, if there is one. */
export function standInOf(page: PageParts, look: Look, baseline: Baseline, memory: Memory): Text | undefined {
  if (shareKept(memory.lines, look.lines) > 0.9) return undefined;
  const { snapshot, task } = baseline;
  const { source, title, seen } = task;
  // A selected part may change completely, so then the whole page is compared.
  const isPart = [source.select, source.from, source.until, source.extract].some((rule) => rule !== undefined);
  const last = isPart ? baseline.page(page.files) : undefined;
  if (isPart && !last) return undefined;
  const hadRecently = (line: PageLine) => isRecentLine(line, memory, { keyOf: keyUnder(source), now: seen.now });
  const before = last ? appearanceOf(last) : { title, ...snapshot, lines: memory.lines, hadRecently };
  const after = appearanceOf(page, isPart ? undefined : look.lines);
  const isBack = after.title !== undefined && after.title !== before.title && after.title === snapshot?.formerTitle;
  if (isBack || !isStandIn(before, after)) return undefined;

  const [from, to] = [before, after].map(({ address }) => URL.parse(address ?? '')?.host);
  if (from && to && from !== to) return msg('page-on-host', { host: to });
  if (after.lines.length === 0) return msg('page-blank');
  return after.title && after.title !== before.title
    ? msg('page-titled', { title: quote(after.title) })
    : msg('page-without-text');
}

/** Whether a page looks like a bot check, a login, or a shell that scripts fill. An empty page gets another note. */
export function looksLikeShell(page: PageParts, counted: readonly PageLine[]): boolean {
  if (counted.length === 0 || weightOf(counted) >= THIN) return false;
  const lines = wholePageOf(page);
  if (weightOf(lines) >= THIN) return false;
  const markup = page.markup.map(({ text, isJson }) => (isJson ? '' : text)).join('');
  if (/<input\s[^<>]{0,200}?type\s*=\s*["']?password/i.test(markup)) return true;
  const isUnlisted = [...page.parts.values()].some(({ robots = '' }) => /noindex/i.test(robots));
  const asksForScripts = lines.some((line) => line.place.includes('/noscript') && !isPicture(line));
  const isDeadEnd = /<h[12][\s>]/i.test(markup) && !/<(a|img)\s/i.test(markup) && weightOf(lines) < THIN / 3;
  return (
    /<script/i.test(markup) &&
    (isUnlisted || isDeadEnd || asksForScripts || MOUNT.test(markup) || LONG_SCRIPT.test(markup))
  );
}
