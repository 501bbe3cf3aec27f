// Reads robots.txt (RFC 9309). The robots-parser package matches the rules, and is given only ours, normalised.
import { LimitError } from '../base/errors.js';
import { lazyPackage } from '../base/lazy.js';
import { numberedLines } from '../base/text.js';
import { KIB, MINUTE, SECOND } from '../base/units.js';
import { escapeBytes, normaliseEscapes } from '../base/url.js';
import { msg } from '../i18n/message.js';
import { decodeAs } from './charset/decode.js';
import { readByteOrderMark } from './charset/detect.js';

const robotsParser = lazyPackage<typeof import('robots-parser').default>('robots-parser');

const OUR_NAME = 'hinad';
/** The RFC asks that at least 500 KiB be read. */
const MAX_READ = 512 * KIB;
export const MAX_CRAWL_DELAY = MINUTE;
/** Matching a rule that has a star can take as many steps as its length times the length of the path. */
const MAX_STEPS = 20_000_000;

/**
 * Extracts the rules of the groups that name us, or else those for `*`. Given the whole file, robots-parser would copy
 * each rule for each name in its group, and a hostile file could cause millions of copies.
 */
export function rulesForUs(bytes: Buffer): string {
  const groups = new Map<string, string[]>();
  let [names, hasRules] = [new Set<string>(), false];
  for (const [, line] of numberedLines(readablePart(bytes))) {
    const [, key = '', value = ''] = /^\s*(user-agent|allow|disallow|crawl-delay)\s*:([^#]*)/i.exec(line) ?? [];
    if (key.toLowerCase() === 'user-agent') {
      if (hasRules) [names, hasRules] = [new Set(), false];
      const name = /^\s*(\*(?!\S)|[a-z_-]+)/.exec(value.toLowerCase())?.[1];
      if (name !== '*' && name !== OUR_NAME) continue;
      names.add(name);
      groups.set(name, groups.get(name) ?? []);
    } else if (key) {
      hasRules = true;
      // Only a `$` at the end of a rule is special.
      const rule = `${key}:${normaliseEscapes(value.trim()).replace(/\$(?!$)/g, '%24')}`;
      for (const name of names) groups.get(name)?.push(rule);
    }
  }
  return (groups.get(OUR_NAME) ?? groups.get('*') ?? []).join('\n');
}

/** Rules are compared with an address byte by byte, so bytes outside ASCII become escapes. */
function readablePart(file: Buffer): string {
  const { charset = 'utf-8', skip = 0 } = readByteOrderMark(file) ?? {};
  // A character takes at most four bytes, so this much is enough to tell that the file is past the limit.
  const head = file.subarray(skip, skip + 4 * (MAX_READ + 1));
  const bytes = charset === 'utf-8' ? head : Buffer.from(decodeAs(head, charset));
  const text = bytes.toString('latin1', 0, MAX_READ);
  // A line that the limit cuts is dropped, since a shortened rule would match more than the whole one.
  const end = bytes.length > MAX_READ ? Math.max(text.lastIndexOf('\n'), text.lastIndexOf('\r'), 0) : undefined;
  return escapeBytes(text.slice(0, end));
}

/** Applies the result of `rulesForUs` to an address on the same site. */
export function robotsVerdict(rules: string, url: URL): { isAllowed: boolean; crawlDelay: number } {
  if (rules === '' || url.pathname === '/robots.txt') return { isAllowed: true, crawlDelay: 0 };
  // robots-parser escapes rules like this, but not addresses. A rule matches a literal `*` or `$` by its escape.
  const path = encodeURI(normaliseEscapes(url.pathname + url.search))
    .replaceAll('%25', '%')
    .replaceAll('*', '%2A')
    .replaceAll('$', '%24');
  const starred = rules.split('\n').filter((rule) => rule.includes('*'));
  if (starred.join('').length * path.length > MAX_STEPS) throw new LimitError(msg('robots-too-slow'));

  const robots = robotsParser()(url.origin, `User-agent: *\n${rules}`);
  return {
    isAllowed: robots.isAllowed(url.origin + path) === true,
    crawlDelay: Math.min(Math.max((robots.getCrawlDelay() ?? 0) * SECOND, 0), MAX_CRAWL_DELAY),
  };
}
