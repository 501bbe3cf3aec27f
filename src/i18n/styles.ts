// How each language shows the values that a wording marks as `{name:style}`.
const JA_STATUSES: Record<string, string> = {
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
const JA_UNITS: Record<string, string> = { ms: 'ミリ秒', s: '秒', m: '分', h: '時間', d: '日', ' bytes': 'バイト' };

/** `http` is the meaning of a status, `unit` a duration or a size, and `or` a list of choices. */
export const STYLES: Record<'en' | 'ja', Record<string, (...items: string[]) => string>> = {
  en: {
    // The standard reason phrase is used, since a server may send any text. node:http is loaded only when needed.
    http: (status) => ` ${process.getBuiltinModule('node:http').STATUS_CODES[status] ?? ''}`.trimEnd(),
    or: (...items) => items.join(' or '),
  },
  ja: {
    http: (status) => (JA_STATUSES[status] ? `（${JA_STATUSES[status]}）` : ''),
    unit: (amount) => amount.replace(/\D+$/, (unit) => JA_UNITS[unit] ?? unit),
    or: (...items) => items.join('または'),
  },
};
