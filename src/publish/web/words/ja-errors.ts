// The store keeps an error as English text, also from older releases, so it is translated by its wording.

const STATUSES: Record<string, string> = {
  400: '不正なリクエスト',
  401: '認証が必要です',
  403: 'アクセスが拒否されました',
  404: 'ページが見つかりません',
  407: 'プロキシの認証が必要です',
  410: 'ページは削除されました',
  429: 'リクエストが多すぎます',
  500: 'サーバー内部のエラー',
  502: '上流サーバーのエラー',
  503: '一時的に利用できません',
  504: '上流サーバーが応答しません',
};
const UNITS: Record<string, string> = { ms: 'ミリ秒', s: '秒', m: '分', h: '時間', d: '日' };
const KINDS: Record<string, string> = { 'an antenna file': 'アンテナのファイル', 'a feed': 'フィード' };

const PLAIN = new Map([
  ['the host name is not known', 'ホスト名が見つかりません'],
  ['the host name could not be looked up', 'ホスト名を解決できませんでした'],
  ['the connection was refused', '接続が拒否されました'],
  ['the connection was cut off', '接続が途中で切れました'],
  ['connection timed out', '接続がタイムアウトしました'],
  ['the host cannot be reached', 'ホストに到達できません'],
  ['the network is down', 'ネットワークに接続できません'],
  ['a secure connection could not be agreed on', '暗号化された接続を確立できませんでした'],
  ['the certificate has expired', '証明書の有効期限が切れています'],
  ['the certificate is not valid yet', '証明書はまだ有効になっていません'],
  ['the certificate is for another host name', '証明書が別のホスト名のものです'],
  ['the answer is not valid HTTP', '応答が正しいHTTPではありません'],
  ['it redirects to something that is no http or https address', '転送先がhttpやhttpsのURLではありません'],
  ['no such file or folder', 'ファイルまたはフォルダがありません'],
  ['permission denied', 'アクセス権がありません'],
  ['the page is empty', 'ページが空です'],
  ['it is cut off before its end', '内容が途中で切れています'],
  ['it is an HTML page that announces no feed', 'フィードの案内がないHTMLページです'],
]);

const answered = (who: string) => (status: string) =>
  `${who}が${status}を返しました${STATUSES[status] ? `（${STATUSES[status]}）` : ''}`;

/** A phrase that wraps another error has a translation only if that has one. */
const around = (wrap: (inner: string) => string) => (inner: string) => {
  const translated = errorInJapanese(inner);
  return translated && wrap(translated);
};

const PATTERNS: [RegExp, (...parts: string[]) => string | undefined][] = [
  [/^the server answered (\d+)[\w '-]*$/, answered('サーバー')],
  [/^the proxy answered (\d+)[\w '-]*$/, answered('プロキシ')],
  [/^the proxy failed: (.*)/, around((inner) => `プロキシのエラー: ${inner}`)],
  [/^it is gone, so it is tried only once a day: (.*)/, around((inner) => `${inner}。1日に1回だけ確認します`)],
  [
    /^it did not finish within (\d+)([a-z]+)$/,
    (amount, unit) => `${amount}${UNITS[unit]}以内に取得が終わりませんでした`,
  ],
  [/^the server asked us to wait until (\S+)$/, (time) => `サーバーの指示により${time}まで待ちます`],
  [/^it redirects more often than the limit of (\d+)$/, (limit) => `転送が上限の${limit}回を超えました`],
  [/^it (?:is larger|unpacks to more) than the size limit of (.*)/, (limit) => `サイズが上限の${limit}を超えています`],
  [/^its (\w+) data is cut off$/, (format) => `${format}のデータが途中で切れています`],
  [/^its (\w+) data is damaged$/, (format) => `${format}のデータが壊れています`],
  [
    /^it leads to (\S+), which is not public/,
    (host) => `行き先の${host}は公開アドレスではなく、network.allowPrivateにもありません`,
  ],
  [/^the certificate is self-signed/, () => '自己署名の証明書です。信頼するには、そのファイルを取得元のcaに設定します'],
  [
    /^the certificate has an unknown issuer/,
    () => '証明書の発行者が不明です。信頼するには、発行者の証明書のファイルを取得元のcaに設定します',
  ],
  [/^it is empty, not (an antenna file|a feed)$/, (kind) => `内容が空で、${KINDS[kind]}ではありません`],
  [
    /^it looks like an HTML page, not (an antenna file|a feed)$/,
    (kind) => `${KINDS[kind]}ではなくHTMLページのようです`,
  ],
];

/** One of the usual fetch errors in Japanese, or undefined for any other. */
export function errorInJapanese(message: string): string | undefined {
  for (const [pattern, translate] of PATTERNS) {
    const parts = pattern.exec(message);
    if (parts) return translate(...parts.slice(1));
  }
  return PLAIN.get(message);
}
