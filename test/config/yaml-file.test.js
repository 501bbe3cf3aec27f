import { expect, test } from 'vitest';
import { YamlFile } from '../../src/config/yaml/file.ts';

const read = (text) => new YamlFile('a.yaml', text).read((value) => value);

test.each([
  ['at the top', 'a: 1\nb: 2\na: 3', 'a.yaml:3: this key is already set on line 1'],
  ['in an item', 'list:\n  - a: 1\n    "a": 2', 'a.yaml:3: this key is already set on line 2'],
  ['in braces', '# Note\nb: { a: 1,\n  a: 2 }', 'a.yaml:3: this key is already set on line 2'],
])('a key set twice %s is refused with both lines', (_, text, message) => {
  expect(() => read(text)).toThrow(message);
});

test('a key may recur in other maps, and override merged ones', () => {
  expect(read('a: &a { a: 1, x: 1 }\nb: &b { y: 2 }\nc:\n  <<: *a\n  <<: *b\n  a: 3').c).toEqual({ a: 3, x: 1, y: 2 });
});

test.each([
  ['on a value', 'a: &x 1\nb: *x', { a: 1, b: 1 }],
  ['on a key', '&x a: *x', { a: 'a' }],
])('an alias finds an anchor %s', (_, text, value) => {
  expect(read(text)).toEqual(value);
});

test('an alias before its anchor is refused', () => {
  expect(() => read('a: 1\nb: *x\nc: &x 1')).toThrow('a.yaml:2: a value that starts with * needs quotes');
});
