import { withCommas } from '../i18n/numbers.js';
import type { Language } from './message.js';

export interface Words {
  failing(name: string): string;
  more(count: number): string;
  testTitle: string;
  testExcerpt: string;
}

export const WORDS: Record<Language, Words> = {
  en: {
    failing: (name) => `Failing for a day: ${name}`,
    more: (count) => `and ${withCommas(count)} more`,
    testTitle: 'A test notice',
    testExcerpt: 'Changes in the pages and feeds that you follow will arrive here.',
  },
  ja: {
    failing: (name) => `1日以上取得できていません: ${name}`,
    more: (count) => `ほか${withCommas(count)}件`,
    testTitle: 'テスト通知',
    testExcerpt: '登録したページやフィードの更新は、ここに届きます。',
  },
};
