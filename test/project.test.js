import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { VERSION } from '../src/formats/version.ts';
import * as library from '../src/index.ts';

const read = (file) => readFileSync(file, 'utf8');

const MAY_USE = {
  formats: [],
  relay: ['formats'],
  sources: ['formats'],
  store: ['formats'],
  publish: ['formats', 'relay'],
  server: ['publish'],
  daemon: ['formats', 'relay', 'sources', 'store', 'publish', 'server'],
  config: ['formats', 'relay'],
  cli: ['formats', 'relay', 'sources', 'store', 'publish', 'server', 'daemon', 'config'],
  'index.ts': ['formats', 'relay'],
};

const imports = readdirSync('src', { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .flatMap((file) =>
    Array.from(read(join('src', file)).matchAll(/(?:from |import\()'([^']+)'/g), ([, target]) => ({
      file,
      target,
      layer: file.split('/')[0],
    })),
  );

test('imports run in one direction', () => {
  const crossings = imports
    .filter(({ target }) => target.startsWith('.'))
    .map((item) => ({ ...item, to: relative('src', join('src', dirname(item.file), item.target)).split('/')[0] }));
  expect(crossings.length).toBeGreaterThan(100);
  expect(crossings.filter(({ layer, to }) => to !== layer && !MAY_USE[layer].includes(to))).toEqual([]);
});

test('formats and relay do no I/O, and relay reads no clock', () => {
  const isIo = ({ layer, target }) =>
    ['formats', 'relay'].includes(layer) && /^(node:(fs|http|net|dns|child_process)|got|koa)/.test(target);
  expect(imports.filter(isIo)).toEqual([]);
  expect(readdirSync('src/relay').filter((file) => /Date\.now|new Date/.test(read(join('src/relay', file))))).toEqual(
    [],
  );
});

test('the library exports what it promises, and no more', () => {
  expect(Object.keys(library).sort()).toEqual([
    'FormatError',
    'HinadError',
    'LimitError',
    'merge',
    'parse',
    'trust',
    'write',
  ]);
});

test("the version is the package's", () => {
  expect(VERSION).toBe(JSON.parse(read('package.json')).version);
});

test('the schema is valid JSON Schema', () => {
  expect(new Ajv({ allowUnionTypes: true }).validateSchema(JSON.parse(read('config/hinad.schema.json')))).toBe(true);
});

test('the lock file ties no one to a registry', () => {
  expect(read('package-lock.json')).not.toContain('"resolved"');
});
