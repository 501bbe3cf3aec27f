import { readFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { loadSettings } from '../../src/config/settings.ts';
import { fromWords } from '../../src/config/typed-values.ts';
import { editYaml } from '../../src/manage/edit-file.ts';
import { block, diText, http } from '../support/blocks.js';
import { post, rss } from '../support/feeds.js';
import { nodeFolder, tempFolder } from '../support/folder.js';
import { removeSource, setSource } from '../support/manage.js';
import { html, startMock } from '../support/mock.js';
import { openNode, startDaemon } from '../support/node.js';
import { hinadIn } from '../support/process.js';

const NODE = 'node:\n  url: http://node.example.jp/\n';
const [A, B] = ['http://a.example/1', 'http://a.example/2'];

function withSettings(content) {
  const folder = tempFolder({ 'hinad.yaml': content });
  return { ...folder, file: folder.path('hinad.yaml'), settings: () => loadSettings(folder.path('hinad.yaml')) };
}

describe('an edit', () => {
  test.each([
    ['shift_jis', '\r\n'],
    ['euc-jp', '\n'],
    ['utf-16', '\r\n'],
    ['utf-8', '\r'],
  ])('keeps %s, %j and comments', async (charset, lineEnd) => {
    const saved = (text) => iconv.encode(text.replaceAll('\n', lineEnd), charset);
    const textWith = (title) =>
      `# わたしのアンテナ\n${NODE}pages:\n  # 日記\n  - url: ${A} # ともだち\n    title: ${title}\n`;
    const { file, settings } = withSettings(saved(textWith('空')));
    await setSource(settings(), A, { title: '海の日記' });
    expect(readFileSync(file).equals(saved(textWith('海の日記')))).toBe(true);
    await setSource(settings(), A, { title: '月🌙' });
    expect([settings().sources[0].title, readFileSync(file).includes(saved('ともだち').subarray(2))]).toEqual([
      '月🌙',
      true,
    ]);
  });

  test('is done again on a file that was saved meanwhile', async () => {
    const folder = withSettings('a: 1\n');
    const saves = ['a: 2\n'];
    const edit = ({ document }) => {
      if (saves.length > 0) folder.write('hinad.yaml', saves.pop());
      document.set('b', 3);
    };
    await editYaml(folder.file, edit, () => {});
    expect(folder.read('hinad.yaml')).toBe('a: 2\nb: 3\n');
  });

  test('does not overwrite a key that has changed since it was shown', async () => {
    const { settings } = withSettings(`${NODE}pages: [{ url: "${A}", title: Theirs }]`);
    await expect(setSource(settings(), A, { title: 'Mine' }, { title: 'Old' })).rejects.toThrow(/meanwhile/);
  });
});

test("removing a peer passes its name to no other, and keeps the list's comments", async () => {
  const folder = withSettings(`${NODE}peers:\n  - http://b.example/\n  # Friends\n  - ${A}\n  - ${B} # second\n`);
  await removeSource(folder.settings(), A);
  expect(folder.settings().sources.map(({ name }) => name)).toEqual(['b.example', 'a.example-2']);
  expect(folder.read('hinad.yaml')).toMatch(/# Friends\n.*# second/);
  expect(await hinadIn(folder, 'remove', A)).toMatchObject({ status: 2, stderr: expect.stringMatching(/is not in/) });
  for (const name of ['a.example-2', 'http://B.example'])
    expect((await hinadIn(folder, 'remove', name)).status).toBe(0);
  expect(folder.settings().sources).toEqual([]);
});

test.each([
  [['select=#a: b', 'always=Yes', 'date=false'], { select: '#a: b', always: true, date: false }],
  [['limit=5', 'title=5'], { limit: 5, title: '5' }],
  [['ignore=[.a, nav]', 'ignore=[data-ad]'], { ignore: ['.a', 'nav', '[data-ad]'] }],
  [['ignoreText=[0-9]', 'ignoreText=[rain, 1]', 'ignoreText=[a-z]+'], { ignoreText: ['[0-9]', 'rain', '1', '[a-z]+'] }],
  [['title=', 'headers.A=', 'headers.C=3'], { title: undefined, headers: { B: '2', C: '3' } }],
])('%j is typed as %j', (words, values) => {
  expect(
    fromWords(
      words.map((word) => word.split(/=(.*)/s)),
      'limit' in values ? 'feed' : 'page',
      { headers: { A: '1', B: '2' } },
    ),
  ).toEqual(values);
});

test('set changes a bare address into a mapping, and a mistake changes nothing', async () => {
  const folder = withSettings(`${NODE}pages:\n  - ${A}\n`);
  const { stderr } = await hinadIn(folder, 'set', A, 'select=#diary', 'auth.user=me', 'auth.password=secret');
  const text = folder.read('hinad.yaml');
  expect([parse(text).pages, stderr.includes('secret')]).toEqual([
    [{ url: A, select: '#diary', auth: { user: 'me', password: 'secret' } }],
    false,
  ]);
  for (const [word, message] of [
    ['selct=a', /did you mean "select"/],
    ['schedule=often', /schedule: must be/],
    ['command=rm', /only the settings file/],
    [`url=${B}`, /hinad move/],
    ['title', /KEY=VALUE/],
  ])
    expect(await hinadIn(folder, 'set', A, 'title=T', word)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
  expect(folder.read('hinad.yaml')).toBe(text);
});

test('title renames a feed', async () => {
  const node = await (
    await openNode(nodeFolder({ feeds: [{ url: 'a.xml', title: 'Mine' }] }, { 'a.xml': rss([post(1)]) }))
  ).round();
  expect([(await node.blocks())[0].Title, node.source().name]).toEqual(['Mine', 'Mine']);
});

test("refresh has the running node check now, even beside a peer's fresh block or an edit just saved", async () => {
  const mock = await startMock({ '/': html('Sowed beans'), '/gone': { status: 404 } });
  mock.routes['/peer'] = diText(block({ URL: mock.url(), 'Last-Modified-Detected': http(Date.now()) }));
  const folder = nodeFolder({ peers: [mock.url('/peer')], pages: [{ url: mock.url(), title: 'Diary' }] });
  expect(await hinadIn(folder, 'refresh')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/no node is running/),
  });
  await startDaemon(folder);
  expect((await hinadIn(folder, 'refresh', mock.url())).stdout).toBe('unchanged  Diary\n');
  mock.routes['/'] = html('Picked beans');
  expect((await hinadIn(folder, 'refresh', mock.url())).stdout).toMatch(/^changed +Diary\n +\+ Picked beans\n$/);
  expect((await hinadIn(folder, 'refresh', mock.url('/gone'))).status).toBe(2);
  folder.configure({ pages: [mock.url('/gone')] });
  expect(await hinadIn(folder, 'refresh')).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/^unchanged .*\nfailed .*\n.* 404/),
  });
});

test('sync is quiet and allows failures for cron', async () => {
  const folder = nodeFolder({ peers: ['a.di', 'missing.di'] }, { 'a.di': diText(block()) });
  const failure = 'missing: no such file or folder\n';
  expect(await hinadIn(folder, 'sync', '--quiet', '--allow-failures')).toMatchObject({ status: 0, stderr: failure });
  expect(await hinadIn(folder, 'sync', '--quiet', '--allow-failures')).toMatchObject({ status: 0, stderr: '' });
  expect(await hinadIn(folder, 'sync', '--quiet')).toMatchObject({ status: 1, stderr: failure });
});

test('check reads settings with their trust lists', async () => {
  const folder = nodeFolder({ pages: [A] });
  expect(await hinadIn(folder, 'check', 'hinad.yaml')).toMatchObject({
    status: 0,
    stdout: 'hinad.yaml: settings with 0 peers, 1 page, 0 feeds, no problems\n',
  });
  folder.write('trust/all.yaml', 'allow:\n  - uri: a');
  for (const file of ['hinad.yaml', 'trust/all.yaml'])
    expect(await hinadIn(folder, 'check', file)).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/all\.yaml:2: error: .*did you mean "url"/),
    });
});

test.each([
  [`pages:\n  - ${A}\n    title: T`, /:5: a key cannot stand under a bare address/],
  [`pages:\n  - url: ${A}\n    title：T`, /:5: the colon after the key is full-width/],
  [`pages:\n  - ${A}\n    title：T`, /:5: the colon after the key is full-width/],
  [`feeds:\n  - url：${A}`, /:4: the colon after the key is full-width/],
  [`feeds:\n  - { url: "${A}", title：T }`, /:4: the colon after the key is full-width/],
  ['schedule：15m', /:3: the colon after the key is full-width/],
  ['\u3000name: T', /:3: the line is indented with a full-width space/],
  [`pages:\n\u3000- ${A}`, /:4: the line is indented with a full-width space/],
  ['\tname: T', /:3: the line is indented with a tab/],
  [`pages:\n  － ${A}`, /:4: an item of a list starts with "- "/],
  ['schedule:15m', /:3: a colon after a key needs a space/],
  ['schedule: */30 * * * *', /:3: a value that starts with \* needs quotes/],
])('the slip %j names its cure', (text, message) => {
  expect(withSettings(`${NODE}${text}\n`).settings).toThrow(message);
});
