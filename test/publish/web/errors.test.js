import { expect, test } from 'vitest';
import { nodeFolder } from '../../support/folder.js';
import { hang, html, redirect, startMock } from '../../support/mock.js';
import { openNode } from '../../support/node.js';

// Real failures, so that a change of the English wording cannot leave its translation behind.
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
  const node = await openNode(nodeFolder({ node: { language: 'ja' }, network, peers: [mock.url()] }));
  expect(await (await node.round()).text('status.html')).toContain(`<span lang="${shown}`);
  expect(JSON.parse(await node.text('api/status')).sources[0].error).toMatch(/^[ -~]+$/);
});
