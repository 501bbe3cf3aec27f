import { expect, test } from 'vitest';
import { robotsVerdict, rulesForUs } from '../../src/formats/robots.ts';

const verdict = (file, path) => robotsVerdict(rulesForUs(Buffer.from(file)), new URL(path, 'http://a.example.jp/'));
const ALL = 'User-agent: *\n';

test.each([
  ['no file', '', '/a', true],
  ['an empty rule', `${ALL}Disallow:`, '/a', true],
  ['a prefix', `${ALL}Disallow: /a`, '/about', false],
  ['another letter case in the path', `${ALL}Disallow: /A`, '/a', true],
  ['the longer rule', `${ALL}Disallow: /a\nAllow: /a/b`, '/a/b/c', true],
  ['a tie', `${ALL}Disallow: /a\nAllow: /a`, '/a', true],
  ['a star and an end', `${ALL}Disallow: /*.cgi$`, '/x/diary.cgi', false],
  ['an end that is not there', `${ALL}Disallow: /*.cgi$`, '/diary.cgi?page=2', true],
  ['a query', `${ALL}Disallow: /*?mode=[a]|`, '/diary?mode=[a]|', false],
  ['our own group', `${ALL}Disallow: /\n\nUser-agent: HINAD/0.1\nAllow: /a`, '/b', true],
  ['our own empty group', `${ALL}Disallow: /\nUser-agent: hinad\n`, '/b', true],
  [
    'two groups of ours',
    'User-agent: hinad\nDisallow: /a\nUser-agent: x\nUser-agent: hinad\nDisallow: /b',
    '/b',
    false,
  ],
  ["another's group", 'User-agent: hinadx\nDisallow: /', '/a', true],
  ['a sitemap between two names', 'User-agent: hinad\nSitemap: /s\nUser-agent: x\nDisallow: /', '/a', false],
  ['a rule before any name', `Disallow: /\n${ALL}`, '/a', true],
  ['an escaped tilde in the rule', `${ALL}Disallow: /%7ea/`, '/~a/1', false],
  ['an escaped tilde in the address', `${ALL}Disallow: /~a/`, '/%7Ea/1', false],
  ['an escaped slash', `${ALL}Disallow: /a%2fb`, '/a/b', true],
  ['a real star', `${ALL}Disallow: /a-%2A`, '/a-*', false],
  ['a real dollar sign', `${ALL}Disallow: /a$b`, '/a$b', false],
  ['Japanese', `${ALL}Disallow: /日記`, '/日記/1', false],
  ['bytes of EUC-JP', Buffer.from(`${ALL}Disallow: /\xc6\xfc`, 'latin1'), '/%c6%fc', false],
  ['a mark, CR and comments', '\ufeffUSER-AGENT : * # all\r  disallow:\t/a # old\r', '/a', false],
  ['UTF-16', Buffer.from(`\ufeff${ALL}Disallow: /日記`, 'utf16le'), '/日記', false],
  ['a page in its place', '<html><p>Disallow: /</p></html>', '/a', true],
  ['the file itself', `${ALL}Disallow: /`, '/robots.txt', true],
  ['a rule after 500 KiB', `${ALL}${'#'.repeat(500 * 1024)}\nDisallow: /a`, '/a', false],
  ['a rule that the limit cuts', `${ALL}${'#'.repeat(512 * 1024 - 26)}\nDisallow: /private`, '/a', true],
  [
    'the same in UTF-16',
    Buffer.from(`\ufeff${ALL}${'#'.repeat(512 * 1024 - 27)}\nDisallow: /private`, 'utf16le'),
    '/a',
    true,
  ],
])('%s', (_, file, path, isAllowed) => {
  expect(verdict(file, path).isAllowed).toBe(isAllowed);
});

test('Crawl-delay is in seconds, and counts up to a minute', () => {
  const delays = ['2.5', '86400', '-1', 'soon'].map((text) => verdict(`${ALL}Crawl-delay: ${text}`, '/').crawlDelay);
  expect(delays).toEqual([2500, 60_000, 0, 0]);
});

test('a hostile file costs little, or is refused', () => {
  expect(rulesForUs(Buffer.from(ALL.repeat(15_000) + 'Allow: /a\n'.repeat(15_000))).split('\n')).toHaveLength(15_000);
  const starred = ALL + `Disallow: /${'*a'.repeat(500)}b\n`.repeat(400);
  expect(() => verdict(starred, `/${'a'.repeat(2000)}`)).toThrow(/too many rules with a star/);
});
