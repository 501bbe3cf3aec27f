import { expect, test } from 'vitest';
import { causeOf } from '../../src/base/errors.ts';
import { at, distinct, find, mapStrings, msg, word } from '../../src/i18n/message.ts';
import { parse } from '../../src/index.ts';

const systemError = (code) => causeOf(Object.assign(new Error('/a/path'), { code, syscall: 'open' }));
const slow = msg('slow-pattern', { reason: msg('slow', { limit: '15s' }), keys: ['from', 'until'] });

test.each([
  [msg('server-answered', { status: 599 }), 'the server answered 599', 'サーバーが599を返しました'],
  [
    msg('items-lost', { count: 1, total: 2000 }),
    '1 item of 2,000 could not be read',
    '記事2,000件のうち1件を読めませんでした',
  ],
  [
    slow,
    'reading it takes longer than the limit of 15s; a pattern under from or until may be too slow',
    '読み取りが上限の15秒以内に終わりません。fromまたはuntilのパターンが遅すぎるのかもしれません',
  ],
  [at('{reason} $&', systemError('EPERM')), '{reason} $&: permission denied', '{reason} $&: アクセス権がありません'],
  [systemError('EAI_AGAIN'), 'the host name could not be looked up', 'ホスト名を解決できませんでした'],
  [systemError('ENEW'), 'open failed (ENEW)', 'openに失敗しました（ENEW）'],
])('message %# is worded in each language, also after a trip as JSON', (message, en, ja) => {
  const copy = JSON.parse(JSON.stringify(message));
  expect([word(copy), word(copy, 'ja')]).toEqual([en, ja]);
});

test('a code is found at any depth, and never in a string', () => {
  const text = at('a', msg('slow-pattern', { reason: 'gate', keys: ['x', slow] }));
  expect(find(text, 'at')).toBe(text);
  expect(find(text, 'slow')).toBe(slow.values.reason);
  expect([find(text, 'gate'), find('gate', 'gate')]).toEqual([undefined, undefined]);
});

test('only the strings of a message are mapped', () => {
  const text = {
    ...at('a', msg('slow-pattern', { reason: msg('many-pages', { limit: 2 }), keys: ['b'] })),
    field: 'url',
  };
  expect(mapStrings(text, (value) => value.toUpperCase())).toEqual({
    ...at('A', msg('slow-pattern', { reason: msg('many-pages', { limit: 2 }), keys: ['B'] })),
    field: 'url',
  });
});

test('equal messages count once', () => {
  expect(distinct([at('a', 'b'), 'a: b', at('a', 'b'), at('a', 'c')])).toEqual([at('a', 'b'), 'a: b', at('a', 'c')]);
});

test("the library's problems and faults are English strings, with no other fields", () => {
  const { problems, blocks } = parse('HINA/2.2\r\n\r\nURL: http://a.example/\r\nnonsense\r\n\r\n');
  const message = 'the line is no field: "nonsense"';
  expect(problems).toStrictEqual([{ line: 4, severity: 'error', message }]);
  expect(blocks[0].fault).toStrictEqual({ reason: 'malformed', message });
});
