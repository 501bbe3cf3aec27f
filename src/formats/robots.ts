// robots.txt (RFC 9309). robots-parser matches the rules. This file gives it only our own group, in one spelling.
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
/** Matching a rule with a star can take a step for each pair of its characters and the address's. */
const MAX_STEPS = 20_000_000;

/**
 * The lines of a file that are meant for us: those of the groups that name us, or else of those for `*`.
 * The library would copy each rule for each name of its group, which a hostile file can make millions.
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
  // Half a rule would cover more than the whole one.
  const end = bytes.length > MAX_READ ? Math.max(text.lastIndexOf('\n'), text.lastIndexOf('\r'), 0) : undefined;
  return escapeBytes(text.slice(0, end));
}

/** What the result of `rulesForUs` says of an address on its site. */
export function robotsVerdict(rules: string, url: URL): { isAllowed: boolean; crawlDelay: number } {
  if (rules === '' || url.pathname === '/robots.txt') return { isAllowed: true, crawlDelay: 0 };
  // The library escapes rules in this way, but not addresses. A rule names a real star or dollar sign by its escape.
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
