import { expect, test } from 'vitest';
import { loadSettings } from '../../src/config/settings.ts';
import { STARTER_SETTINGS } from '../../src/config/starter.ts';
import { appendSource } from '../../src/manage/add.ts';
import { tempFolder } from '../support/folder.js';
import { removeSource, setSource } from '../support/manage.js';

const [A, B, C] = ['a', 'b', 'c'].map((name) => `http://${name}.example/`);
const HEAD =
  '# Mine\n\n\nnode:   {url: "http://node.example.jp/"}    # us\nrelay: {maxHops: 3,\n    keepFor: 1d}\nvariables:\n    b: |\n        # text\n';

const add = ({ file }) => appendSource(file, 'page', { url: C });
const set = (settings) => setSource(settings, A, { select: 'main' });
const remove = (settings) => removeSource(settings, A);

async function edited(text, edit) {
  const folder = tempFolder({ 'hinad.yaml': text });
  await edit(loadSettings(folder.path('hinad.yaml')));
  return folder.read('hinad.yaml');
}

test.each([
  [add, `pages: # 巡回\n  - ${A}\n`, `pages: # 巡回\n  - ${A}\n  - ${C}\n`],
  [add, 'pages: # 巡回\n\n# Feeds\nfeeds:\n', `pages: # 巡回\n  - ${C}\n\n# Feeds\nfeeds:\n`],
  [add, 'pages: []  # none\n', `pages:  # none\n  - ${C}\n`],
  [add, `pages:\n- ${A}\n`, `pages:\n- ${A}\n- ${C}\n`],
  [add, `feeds:\n  - ${A}\n  # - ${B}\n`, `feeds:\n  - ${A}\n  # - ${B}\npages:\n  - ${C}\n`],
  [set, `pages:\n    - url: ${A}\n\n    - ${B}\n`, `pages:\n    - url: ${A}\n      select: main\n\n    - ${B}\n`],
  [set, `pages:\n- url: ${A}\n  select: p   # why\n`, `pages:\n- url: ${A}\n  select: main   # why\n`],
  [set, `pages:\n  # One\n  - ${A}  # a\n`, `pages:\n  # One\n  - { url: ${A}, select: main }  # a\n`],
  [remove, `pages: # 巡回\n  - ${A} # a\n  - ${B}   # b\n`, `pages: # 巡回\n  - ${B}   # b\n`],
  [
    remove,
    `pages:\n- url: ${A}\n  # why\n  select: p\n- url: ${B}\n  select: p\n`,
    `pages:\n- url: ${B}\n  select: p\n`,
  ],
])('an edit leaves the other lines as they were: %#', async (edit, before, after) => {
  expect(await edited(HEAD + before, edit)).toBe(HEAD + after);
});

test("an indented comment does not draw in the starter's next heading", async () => {
  const withPages = (items) => STARTER_SETTINGS.replace('pages: []\n', `pages:\n${items}  # - ${B}\n`);
  expect(await edited(withPages(`  - ${A}\n`), add)).toBe(withPages(`  - ${A}\n  - ${C}\n`));
  expect(await edited(withPages(''), add)).toBe(withPages(`  - ${C}\n`));
});

test('a layout that cannot be kept still gets the edit, and keeps its comments', async () => {
  const text = await edited(`${HEAD}pages: [\n   "${A}", # a\n   "${B}" ]\n`, add);
  const { sources } = loadSettings(tempFolder({ 'hinad.yaml': text }).path('hinad.yaml'));
  expect([sources.map(({ url }) => url), text.match(/# \w+/g)]).toEqual([
    [A, B, C],
    ['# Mine', '# us', '# text', '# a'],
  ]);
});
