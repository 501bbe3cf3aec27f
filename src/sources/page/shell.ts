// Detects a page that shows almost nothing to a reader who runs no scripts and has no login.

import { type GatheredPage, wholePageOf } from './gather.js';
import { isPicture, type PageLine } from './news/lines.js';
import { weightOf } from './news/weight.js';

/** The weight of about six sentences. */
const THIN = 150;
/** An element with an id that is empty, or says only something like `Loading…`. Scripts build their page in one. */
const MOUNT =
  /<(div|main|section|[a-z]+-[a-z]+)\s[^<>]{0,200}?\bid\s*=[^<>]{0,200}>\s{0,99}(?:[^<>]{0,40}(?:…|\.\.\.)\s{0,99})?<\/\1>/i;
const LONG_SCRIPT = /<script[^<>]{0,200}>[^<]{2000}/i;

/** Whether a page looks like a bot check, a login, or a shell that scripts fill. An empty page gets another note. */
export function looksLikeShell(page: GatheredPage, counted: readonly PageLine[]): boolean {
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
