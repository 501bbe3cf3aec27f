import { describe, expect, test } from 'vitest';
import { merge, parse, trust } from '../../src/index.ts';
import { pageKey } from '../../src/relay/page-key.ts';
import { ALLOW_ALL, block, diText, HOUR, http, ORIGIN, page } from '../support/blocks.js';

const now = Date.UTC(2026, 2, 2);
const run = (blocks, list = ALLOW_ALL, options = {}) =>
  merge([{ name: 'hoshi', blocks: parse(diText(...blocks)).blocks }], { trust: trust(list), now, ...options });
const verdict = (text, list, options) => run([text], list, options).dropped[0]?.reason ?? 'published';

describe('a block gets the first reason that applies', () => {
  const list = { allow: [ORIGIN], deny: ['http://denied.example.jp/'] };
  const past = { Expires: http(now) };
  test.each([
    ['malformed', `${block({ Title: 'a', title: 'b' })}junk\r\n`],
    ['duplicate-field', block({ URL: undefined, 'X-A': '1', 'x-a': '2' })],
    ['no-url', block({ URL: undefined, Authorized: undefined })],
    ['bad-url', block({ URL: 'javascript:x()', Authorized: undefined })],
    ['no-authorized', block({ Authorized: '' })],
    ['no-authorized', block({ 'Authorized-url': undefined })],
    ['own', block({ 'Authorized-url': 'HTTP://self.example.jp', ...past })],
    ['denied', block({ 'Authorized-url': 'http://denied.example.jp/', ...past })],
    ['untrusted', block({ 'Authorized-url': 'http://other.example.jp/', ...past })],
    ['expired', block({ ...past, 'Last-Modified': http(now + 2 * HOUR) })],
    ['expired', block({ Expire: http(now - 1000) })],
    ['published', block({ Expire: http(now - 1000), Expires: http(now + 1000) })],
    ['future', block({ 'Last-Modified-Detected': http(now + HOUR + 1000) })],
    ['published', block({ 'Last-Modified': http(now + HOUR) })],
    ['too-many-hops', block({ Method: `${'REMOTE/'.repeat(16)}GET/200` })],
    ['published', block({ Method: `${'REMOTE/'.repeat(15)}GET/200` })],
    ['published', block({ URL: 'gemini://capsule.example.jp/' })],
  ])('%s (%#)', (reason, text) => {
    expect(verdict(text, list, { self: 'http://self.example.jp/' })).toBe(reason);
  });

  test('keepExpired and maxHops move their limits', () => {
    expect(verdict(block(past), list, { keepExpired: true })).toBe('published');
    expect(verdict(block({ Method: 'REMOTE/GET/200' }), list, { maxHops: 1 })).toBe('too-many-hops');
  });
});

describe('trust', () => {
  test.each([
    ['http://a.example.jp/~h/', 'HTTP://A.example.jp:80/%7Eh/index.html', true],
    ['http://a.example.jp/~h/', 'http://a.example.jp/~h/more', false],
    ['http://a.example.jp/~h/', 'https://a.example.jp/~h/', false],
    ['http://a.example.jp/~h/*', 'http://a.example.jp/~h', true],
    ['http://a.example.jp/~h/*', 'http://a.example.jp/~hx/', false],
    ['http://a.example.jp/~h/*', 'http://a.example.jp/~h/../~evil/', false],
    ['http://a.example.jp/~h/*', 'http://a.example.jp/~h/%2e%2e/~evil/', false],
    ['http://a.example.jp/*', 'http://a.example.jp@evil.example/', false],
    ['http://a.example.jp/*', 'http://a.example.jp.evil.example/', false],
    ['http://*.example.jp/*', 'http://b.a.example.jp/x', true],
    ['http://*.example.jp/*', 'http://evilexample.jp/', false],
    ['http://*.example.jp/*', 'http://evil.example/.example.jp/', false],
  ])('%s against %s', (pattern, origin, matches) => {
    expect(verdict(block({ 'Authorized-url': origin }), { allow: [pattern] })).toBe(
      matches ? 'published' : 'untrusted',
    );
  });

  test.each([
    [{}, 'untrusted'],
    [{ allow: [{ url: ORIGIN, agent: 'test/*', via: ['hoshi'], pages: ['http://page.example.jp/*'] }] }, 'published'],
    [{ allow: [{ url: ORIGIN, agent: 'WDB/*' }] }, 'untrusted'],
    [{ allow: [{ url: ORIGIN, via: 'tsuki' }] }, 'untrusted'],
    [{ allow: [{ url: ORIGIN, pages: ['http://other.example.jp/*'] }] }, 'untrusted'],
    [{ allow: ['*'], deny: [{ pages: ['http://page.example.jp/*'] }] }, 'denied'],
    [{ allow: ['*'], deny: [{ via: 'hoshi', agent: 'WDB/*' }] }, 'published'],
  ])('all parts of a rule must match: %j', (list, expected) => {
    expect(verdict(block(), list)).toBe(expected);
  });

  test.each([
    [{ allow: [{ agent: 'WDB/*' }] }, /allow\[0\]: an allow rule needs url/],
    [{ deny: [{}] }, /at least one part/],
    [{ deny: [{ page: ['*'] }] }, /did you mean "pages"/],
    [{ allow: ['example.jp'] }, /not a URL pattern/],
    [{ allow: [{ url: '*', key: 'abc' }] }, /not a public key/],
  ])('%j is refused', (list, message) => {
    expect(() => trust(list)).toThrow(message);
  });
});

describe('choosing', () => {
  test.each([
    ['HTTP://A.example.jp:80/%7ea/index.htm', 'http://a.example.jp/~a', true],
    ['http://a.example.jp/%e3%81%82/', 'http://a.example.jp/%E3%81%82', true],
    ['http://a.example.jp/A', 'http://a.example.jp/a', false],
    ['http://a.example.jp/', 'https://a.example.jp/', false],
    ['http://a.example.jp/?a', 'http://a.example.jp/', false],
    ['http://a.example.jp/#a', 'http://a.example.jp/', false],
  ])('%s and %s', (one, other, areOnePage) => {
    expect(pageKey(one) === pageKey(other)).toBe(areOnePage);
  });

  const [early, late] = [http(now - 2 * HOUR), http(now - HOUR)];
  test.each([
    ['the later Last-Modified', { 'Last-Modified': late }, { 'Last-Modified': early, 'Last-Modified-Detected': late }],
    ['any date over none', {}, { 'Last-Modified': undefined, 'Last-Modified-Detected': late }],
    [
      'the later detection',
      { 'Last-Modified-Detected': late, Method: 'REMOTE/200' },
      { 'Last-Modified-Detected': early },
    ],
    ['a whole chain', { Method: 'REMOTE/REMOTE/HEAD/200' }, { Method: 'REMOTE/200' }],
    ['fewer hops', { Title: 'z' }, { Title: 'a', Method: 'REMOTE/GET/200' }],
    ['the lower bytes', { Title: 'a' }, { Title: 'b' }],
    ['a block whose better rival was dropped', {}, { 'Last-Modified': late, Expires: early }],
  ])('%s wins, whole and in either order', (_, winner, loser) => {
    const pair = [block({ ...winner, 'X-Is': 'winner' }), block({ ...loser, 'X-Is': 'loser', 'X-Only': 'loser' })];
    for (const blocks of [pair, pair.toReversed()]) {
      expect(run(blocks).blocks.map((item) => [item.get('X-Is'), item.get('X-Only')])).toEqual([['winner', undefined]]);
    }
  });

  test('winners go newest first, then by page, and each gains a hop', () => {
    const { blocks } = run([
      page('undated', { 'Last-Modified': undefined }),
      page('b', { Method: undefined }),
      page('a'),
      page('new', { 'Last-Modified': late }),
    ]);
    expect(blocks.map((item) => `${item.url.split('/').at(-1)} ${item.get('Method')}`)).toEqual([
      'new REMOTE/GET/200',
      'a REMOTE/GET/200',
      'b REMOTE/200',
      'undated REMOTE/GET/200',
    ]);
  });
});
