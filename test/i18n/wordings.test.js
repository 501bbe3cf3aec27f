import { readdirSync, readFileSync } from 'node:fs';
import { constants } from 'node:os';
import { getSystemErrorMap } from 'node:util';
import { describe, expect, test } from 'vitest';
import { systemErrors } from '../../src/i18n/en/sources.ts';
import { WORDINGS } from '../../src/i18n/message.ts';
import { STYLES } from '../../src/i18n/styles.ts';

const TABLES = ['sources', 'settings', 'changes'];
const JAPANESE = /[\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Han}]/u;
const SLOT = /\{(\w+)(?:#[^}]*|:(\w+))?\}/g;

const load = (language, name) => import(`../../src/i18n/${language}/${name}.ts`);
const namesIn = (wording) => [...new Set(Array.from(wording.matchAll(SLOT), ([, name]) => name))].sort();
const codes = Object.keys(WORDINGS.en);

test('every code has a wording in each language, with the same values', () => {
  const valuesOf = (table) => Object.fromEntries(Object.entries(table).map(([code, text]) => [code, namesIn(text)]));
  expect(valuesOf(WORDINGS.ja)).toEqual(valuesOf(WORDINGS.en));
});

test('the Japanese is Japanese, and the English is not', () => {
  const hasWords = (wording) => /\p{L}/u.test(wording.replace(SLOT, ''));
  expect(codes.filter((code) => hasWords(WORDINGS.en[code]) && !JAPANESE.test(WORDINGS.ja[code]))).toEqual([]);
  expect(codes.filter((code) => /\{\w+#[^}]/.test(WORDINGS.ja[code]))).toEqual([]);
  expect(codes.filter((code) => JAPANESE.test(WORDINGS.en[code]))).toEqual([]);
});

describe.each(Object.keys(WORDINGS))('in %s', (language) => {
  test('no code is in two tables', async () => {
    const tables = await Promise.all(TABLES.map(async (name) => (await load(language, name))[name]));
    expect(tables.flatMap(Object.keys).sort()).toEqual(codes.toSorted());
  });

  test('every style of a wording exists', () => {
    const slots = Object.values(WORDINGS[language]).flatMap((wording) => [...wording.matchAll(SLOT)]);
    expect(slots.filter(([, , style]) => style && !STYLES[language][style]).map(([slot]) => slot)).toEqual([]);
  });
});

test('every code is in kebab case, and is used', () => {
  const source = readdirSync('src', { recursive: true })
    .filter((file) => file.endsWith('.ts') && !/^i18n\/(en|ja)\//.test(file))
    .map((file) => readFileSync(`src/${file}`, 'utf8'))
    .join('\n');
  // Node has its own name for a failed lookup.
  const errnos = [
    ...Object.keys(constants.errno),
    ...Array.from(getSystemErrorMap().values(), ([name]) => name),
    'ENOTFOUND',
  ];
  const isUsed = (code) =>
    code in systemErrors ? errnos.includes(code.toUpperCase().replace('-', '_')) : source.includes(`'${code}'`);
  expect(codes.filter((code) => !/^[a-z][a-z\d]*(-[a-z\d]+)*$/.test(code))).toEqual([]);
  expect(codes.filter((code) => !isUsed(code))).toEqual([]);
});

test.each(['pages', 'admin'])('the words of %s have the same keys in each language', async (name) => {
  const keysOf = (words) =>
    Object.entries(words).flatMap(([key, value]) =>
      typeof value === 'object' ? keysOf(value).map((inner) => `${key}.${inner}`) : key,
    );
  expect(keysOf((await load('ja', name)).ja).sort()).toEqual(keysOf((await load('en', name)).en).sort());
});
