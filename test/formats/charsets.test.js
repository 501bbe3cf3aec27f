import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { decodeText } from '../../src/formats/charset/decode.ts';
import { detectCharset } from '../../src/formats/charset/detect.ts';
import { decodeMarkup } from '../../src/formats/html/parse.ts';

const PLACES = [(text) => `<title>${text}</title>`, (text) => `name: ${text}\n`];

test.each([
  'Une journée très spéciale',
  'Informações e opções',
  'INFORMAÇÕES',
  'Café',
  'été',
  'Größe über alles',
  'Er sagte: „groß“',
  'Hyvää päivää',
  '¿Qué pasa, señor?',
  'It isn’t so',
  'this—and that',
  '“Hello” and ‘goodbye’…',
  '© 2026, 20 °C, £5',
  '« Déjà vu »',
])('%s is Western text, with a warning, whether it has no label or a wrong one', (words) => {
  for (const text of PLACES.map((place) => place(words))) {
    for (const type of [undefined, 'text/xml; charset=utf-8']) {
      const decoded = decodeMarkup(iconv.encode(text, 'windows-1252'), type);
      expect(decoded).toMatchObject({ text, doubt: { line: 1, message: expect.stringContaining('windows-1252') } });
    }
  }
});

test.each(['犬', '日記', '薔薇', 'あ', 'メモ', 'Web版', 'Rubyの本', 'PC日記 vol.2', '東京大学工学部電気電子工学科'])(
  'the short Japanese %s still reads right',
  (words) => {
    for (const text of PLACES.map((place) => place(words)))
      for (const charset of ['shift_jis', 'euc-jp']) expect(decodeText(iconv.encode(text, charset)).text).toBe(text);
  },
);

test.each([
  ['windows-1251', 'Сегодня хорошая погода, и мы пошли гулять в парк на весь день'],
  ['koi8-r', 'Сегодня хорошая погода, и мы пошли гулять в парк на весь день'],
  ['iso-8859-7', 'Σήμερα ο καιρός είναι καλός και πήγαμε στο πάρκο'],
  ['iso-8859-2', 'Wczoraj poszliśmy nad rzekę, żeby zobaczyć, jak się łowi ryby, i nie było nam zimno. '.repeat(6)],
  ['euc-kr', '오늘은 날씨가 좋아서 공원에 산책하러 갔습니다. 내일도 가고 싶습니다'],
])('%s is found, with a warning', (charset, text) => {
  expect(decodeText(iconv.encode(`<p>\n${text}</p>`, charset))).toMatchObject({ charset, doubt: { line: 2 } });
});

test.each([
  ['kana', iconv.encode('今日はよい天気です', 'shift_jis'), undefined],
  ['a label', iconv.encode('Café', 'latin1'), 'text/html; charset=ISO-8859-1'],
  ['UTF-8', Buffer.from('Café'), undefined],
  ['UTF-8 with one broken character', Buffer.concat([Buffer.from('日記と写真 '), Buffer.of(0xe9, 0x20)]), undefined],
])('there is no doubt with %s', (_, bytes, type) => {
  expect(decodeMarkup(bytes, type).doubt).toBeUndefined();
});

test('controls from 80 to 9F are Windows punctuation', () => {
  expect(decodeText(Buffer.from('\x93It isn\x92t\x94 \x96 \x805\x85')).text).toBe('“It isn’t” – €5…');
});

test('antenna files keep their own rules', () => {
  const bytes = iconv.encode('Title: journée spéciale\n', 'latin1');
  expect(detectCharset(bytes, { usual: 'euc-jp' })).toEqual({ charset: 'shift_jis', skip: 0, guessed: true });
});
