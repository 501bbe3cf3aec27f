import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { VERSION } from '../src/base/package.ts';
import { settingsSchema } from '../src/config/schema.ts';
import * as library from '../src/index.ts';

const read = (file) => readFileSync(file, 'utf8');

const CORE = ['i18n', 'base', 'formats', 'model'];
const BELOW_NODE = [...CORE, 'relay', 'fetch', 'store', 'sources', 'site', 'publish', 'config', 'import', 'notify'];
const MAY_USE = {
  i18n: [],
  base: ['i18n'],
  formats: ['i18n', 'base'],
  model: ['i18n', 'base', 'formats'],
  relay: CORE,
  fetch: CORE,
  store: CORE,
  sources: [...CORE, 'fetch'],
  site: [...CORE, 'relay'],
  publish: [...CORE, 'relay', 'site'],
  notify: [...CORE, 'relay', 'fetch', 'store', 'sources', 'publish'],
  config: [...CORE, 'relay'],
  import: [...CORE, 'relay', 'config'],
  node: BELOW_NODE,
  manage: [...BELOW_NODE, 'node'],
  server: ['base', 'formats', 'site'],
  admin: [...BELOW_NODE, 'node', 'manage'],
  daemon: [...BELOW_NODE, 'node', 'manage', 'server', 'admin'],
  cli: [...BELOW_NODE, 'node', 'manage', 'server', 'admin', 'daemon'],
  'index.ts': ['base', 'formats', 'relay'],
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

test('no files import each other in a circle, not even for types', () => {
  const cleared = new Set();
  const visit = (file, path) => {
    if (path.includes(file)) throw new Error([...path.slice(path.indexOf(file)), file].join(' → '));
    if (cleared.has(file)) return;
    for (const { target } of imports.filter((item) => item.file === file && item.target.startsWith('.')))
      visit(join(dirname(file), target).replace(/\.js$/, '.ts'), [...path, file]);
    cleared.add(file);
  };
  for (const { file } of imports) visit(file, []);
  expect(cleared.size).toBeGreaterThan(100);
});

test('only manage/ changes the settings, the trust lists and what is stored of sources', () => {
  const usersOf = (pattern) => new Set(imports.filter(({ target }) => pattern.test(target)).map(({ layer }) => layer));
  expect(usersOf(/\/edit-file\.js$|^proper-lockfile$/)).toEqual(new Set(['manage']));
  // An import fills in a document, which manage/ then writes.
  expect(usersOf(/yaml\/(edit|source-item)\.js$/)).toEqual(new Set(['manage', 'import']));
  const filesWith = (pattern) =>
    [...new Set(imports.map(({ file }) => file))].filter((file) => pattern.test(read(join('src', file))));
  // The running node deletes when manage/ asks it to, since it holds the sources in memory too.
  expect(filesWith(/store\.(forget|copy|dropCopied)\(/).sort()).toEqual([
    'manage/forget.ts',
    'manage/move.ts',
    'node/node.ts',
  ]);
  const writers = filesWith(/\b(writeFile|appendFile|replaceFile)(Sync)?\(/).filter((file) =>
    /^(config|admin|cli|daemon|node)\//.test(file),
  );
  expect(writers.sort()).toEqual(['admin/logins.ts', 'cli/commands/merge.ts', 'cli/commands/render.ts']);
});

test('every folder of tests is named after a folder of the source', () => {
  const folders = readdirSync('test', { withFileTypes: true }).filter((entry) => entry.isDirectory());
  expect(folders.map(({ name }) => name).filter((name) => !(name in MAY_USE))).toEqual([
    'bench',
    'browser',
    'manual',
    'support',
  ]);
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

test("the schema's file has the table's keys; if not, run: npm run build && node config/update-schema.js", () => {
  expect(JSON.parse(read('config/hinad.schema.json'))).toEqual(settingsSchema());
});

test('the lock file ties no one to a registry', () => {
  expect(read('package-lock.json')).not.toContain('"resolved"');
});
