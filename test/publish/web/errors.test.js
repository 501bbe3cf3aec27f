import { DatabaseSync } from '@photostructure/sqlite';
import { expect, test } from 'vitest';
import { at, msg } from '../../../src/i18n/message.ts';
import { diText, page } from '../../support/blocks.js';
import { nodeFolder } from '../../support/folder.js';
import { hang, html, redirect, startMock } from '../../support/mock.js';
import { openNode } from '../../support/node.js';

const JAPANESE = { language: 'ja' };
const notesIn = (page) =>
  Array.from(page.matchAll(/<p class="note" lang="(\w+)">(.*?)<\/p>/g), ([, language, text]) => `${language} ${text}`);

test.each([
  [{ status: 404 }, 'ja">サーバーが404を返しました（ページが見つかりません）'],
  [{ status: 418 }, 'ja">サーバーが418を返しました<'],
  [{ status: 410 }, 'ja">サーバーが410を返しました（ページは削除されました）。1日に1回だけ確認します'],
  [hang, 'ja">500ミリ秒以内に取得が終わりませんでした', { timeout: '500ms' }],
  [({ socket }) => void socket.destroy(), 'ja">接続が途中で切れました'],
  [({ socket }) => void socket.end('Hello\r\n\r\n'), 'ja">応答が正しいHTTPではありません'],
  [redirect('/'), 'ja">転送が上限の10回を超えました'],
  [redirect('ftp://a.example/'), 'ja">転送先がhttpやhttpsのURLではありません'],
  [html('<html>Gone fishing'), 'ja">アンテナのファイルではありません。HTMLページのようです'],
  ['', 'ja">アンテナのファイルではありません。内容が空です'],
  ['x'.repeat(2000), 'ja">サイズが上限の1 KiBを超えています', { maxSize: '1KiB' }],
  [Buffer.from([0x1f, 0x8b, 8]), 'ja">gzipのデータが途中で切れています'],
  ['HINA/9.0\r\n\r\n', 'ja">&#34;HINA/9.0&#34;と宣言されていますが'],
])('a Japanese node words error %# for its readers', async (route, shown, network = {}) => {
  const mock = await startMock({ '/': route });
  const node = await openNode(nodeFolder({ node: JAPANESE, network, peers: [mock.url()] }));
  expect(await (await node.round()).text('status.html')).toContain(`<span lang="${shown}`);
  expect(JSON.parse(await node.text('api/status')).sources[0].error).toMatch(/^[ -~]+$/);
});

test('notes from peers and from workers are in Japanese on the page and English in the API, also after a restart', async () => {
  const mock = await startMock({
    '/old': redirect('/new', 301),
    '/new': diText(page(1, { Expires: 'soon' })),
    '/page': html('<p>Words'),
    '/feed': '<rss version="2.0"><channel><title>t</title><item><title>a</title></item>',
  });
  const pages = [{ url: mock.url('/page'), ignore: '.x' }];
  const folder = nodeFolder({ node: JAPANESE, peers: [mock.url('/old')], pages, feeds: [mock.url('/feed')] });
  const node = await (await (await openNode(folder)).round()).restart();
  const command = `hinad move ${mock.url('/old')} ${mock.url('/new')}`;
  expect(notesIn(await node.text('status.html'))).toEqual([
    `ja 移転しました。移転先に切り替えるには次を実行します: ${command}`,
    expect.stringMatching(/^ja \d+行目: Expiresが日時ではありません: &#34;soon&#34;$/),
    'ja ignoreに一致するものがページにありません: &#34;.x&#34;',
    'ja 1行目: 終了タグがないため、以降の記事が欠けているかもしれません',
  ]);
  const { sources } = await node.json('api/status');
  expect(sources.flatMap(({ notes }) => notes)).toEqual([
    `it has moved permanently. To follow it, run: ${command}`,
    expect.stringMatching(/^line \d+: Expires is not a date: "soon"$/),
    'nothing in the page matches ignore: ".x"',
    'line 1: it has no closing tag, so later items may be missing',
  ]);
  expect(sources[0].codedNotes[0]).toEqual({ code: 'moved', values: { command, to: mock.url('/new') } });
});

test("a worker's error keeps its code", async () => {
  const mock = await startMock({ '/': html('<p>Words') });
  const node = await (
    await openNode(nodeFolder({ node: JAPANESE, pages: [{ url: mock.url(), select: 'main' }] }))
  ).round();
  expect(await node.text('status.html')).toContain('<span lang="ja">selectに一致するものがページにありません');
  expect(node.source().codedError).toEqual({ code: 'rule-unmatched', values: { key: 'select', rule: '"main"' } });
});

test("the node's faults are in its language, with no path in any value", async () => {
  const folder = nodeFolder({ node: JAPANESE });
  const node = await (await openNode(folder)).round();
  node.node.faults.set('test', msg('store-failed', { reason: at(folder.path('data/x'), msg('enospc')) }));
  expect(await node.text('status.html')).toContain(
    'lang="ja">データを保存できません: …/x: ディスクに空きがありません<',
  );
  expect(await node.json('api/status')).toMatchObject({
    errors: ['the store cannot be written: …/x: the disk is full'],
    codedErrors: [{ code: 'store-failed', values: { reason: { values: { place: '…/x' } } } }],
  });
});

test("a stranger's long text is cut in every language", async () => {
  const long = `/${'x'.repeat(1000)}`;
  const mock = await startMock({ '/': redirect(long, 301), [long]: diText(page(1)) });
  const node = await (await openNode(nodeFolder({ node: JAPANESE, peers: [mock.url()] }))).round();
  const { notes, codedNotes } = node.source();
  const shown = notesIn(await node.text('status.html'))[0].replace('ja ', '');
  expect([notes[0], shown, codedNotes[0].values.to].map(({ length }) => length)).toEqual([400, 400, 400]);
  expect(node.node.states.all[0].health.notes[0].values.to).toBe(mock.url(long));
});

test('the strings of an older store show as they are, and its stored notes outlast a check', async () => {
  const feed = '<rss version="2.0"><channel><title>t</title><item><title>a</title></item></channel></rss>';
  const folder = nodeFolder({ node: JAPANESE, feeds: ['a.rss'] }, { 'a.rss': feed });
  const node = await (await openNode(folder)).round();
  const database = new DatabaseSync(folder.path('data/hinad.sqlite'));
  database.exec(`UPDATE sources SET memo = json_set(memo, '$.doubts', json('["an old note"]')),
    health = json_set(health, '$.failures', 1, '$.error', 'an old error')`);
  database.close();
  await node.restart();
  expect(await node.text('status.html')).toContain('<span lang="en">an old error</span>');
  expect(node.source()).toMatchObject({
    error: 'an old error',
    codedError: { code: 'uncoded', values: { text: 'an old error' } },
  });
  await node.round();
  expect(notesIn(await node.text('status.html'))).toEqual(['en an old note']);
});

test('the released variables of a template still work', async () => {
  const template =
    '{% for s in status.sources %}{{ s.errorLanguage }}|{{ s.errorShown }}|{{ s.error }}|{{ s.notes }}{% endfor %}|{{ status.errors }}';
  const folder = nodeFolder(
    { node: JAPANESE, templates: 'own', peers: ['gone.di'] },
    { 'own/status.html.liquid': template },
  );
  const node = await (await openNode(folder)).round();
  node.node.faults.set('test', msg('enospc'));
  expect(await node.text('status.html')).toBe(
    'ja|ファイルまたはフォルダがありません|no such file or folder||the disk is full',
  );
});
