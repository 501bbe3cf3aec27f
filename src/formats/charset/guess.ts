// Guesses the charset of text that is not UTF-8 and has no label that fits. Western text is often valid Shift_JIS, and
// chardet takes short Japanese text for Latin-1. So each decoding is first scored by how much it looks like real
// writing.
import { lazy, lazyPackage } from '../../base/lazy.js';
import { KIB } from '../../base/units.js';
import { decodeEucJp } from './euc-jp.js';
import { iconv } from './iconv.js';
import { charsetOf, isSingleByte } from './labels.js';

const chardet = lazyPackage<typeof import('chardet')>('chardet');

const WESTERN = 'windows-1252';
const SAMPLE_SIZE = 8 * KIB;
/** With fewer non-ASCII bytes than this, chardet is not allowed to overrule a decoding that looks right. */
const MIN_FOR_CHARDET = 40;

/**
 * `fitted` is the charset in which most of the bytes are valid. Only kana make a guess certain. Any other guess is
 * marked doubtful, since it may be wrong in ways that the bytes do not show.
 */
export function guessCharset(bytes: Buffer, fitted: string) {
  const sample = sampleOf(bytes);
  const [eucJp, shiftJis] = [readAsJapanese(sample, 'euc-jp'), readAsJapanese(sample, 'shift_jis')];
  const shiftJisMargin = shiftJis.share - eucJp.share;
  const japanese = shiftJisMargin > 0 || (shiftJisMargin === 0 && fitted === 'shift_jis') ? shiftJis : eucJp;
  if (japanese.hasKana && japanese.share > 0.5) return { charset: japanese.charset, isDoubtful: japanese.share < 0.8 };

  const western = westernShare(iconv().decode(sample, WESTERN));
  const isShort = count(sample.toString('latin1'), NOT_ASCII) < MIN_FOR_CHARDET;
  const doubtful = (charset: string) => ({ charset, isDoubtful: true });
  if (western > 0.8 && western > japanese.share) return doubtful(isShort ? WESTERN : latinCharset(sample));
  if (isShort && japanese.isValid && japanese.share >= western) return doubtful(japanese.charset);

  const [best] = rankByChardet(sample).filter(({ confidence }) => confidence > 20);
  const isBetter = best && (isSingleByte(best.charset) ? japanese.share < 0.8 : !isShort);
  if (isBetter) return doubtful(best.charset);
  return doubtful(western > japanese.share ? WESTERN : japanese.share > 0.5 ? japanese.charset : fitted);
}

/** Collects the text between tags and line ends that has non-ASCII bytes, since markup would skew the statistics. */
function sampleOf(bytes: Buffer): Buffer {
  const isBoundary = (byte = 0) => byte < 0x20 || byte === 0x3c || byte === 0x3e;
  let sample = '';
  for (let [at, start] = [0, 0]; at < bytes.length && sample.length < SAMPLE_SIZE; at++) {
    if ((bytes[at] ?? 0) < 0x80) {
      if (isBoundary(bytes[at])) start = at + 1;
      continue;
    }
    start = Math.max(start, at - 100);
    while (!isBoundary(bytes[at]) && at - start < SAMPLE_SIZE) at++;
    sample += `${bytes.toString('latin1', start, at)} `;
    start = at + 1;
  }
  return Buffer.from(sample, 'latin1');
}

const NOT_ASCII = /[^\0-\x7f]/g;
const count = (text: string, pattern: RegExp) => text.match(pattern)?.length ?? 0;

/** The rows of JIS X 0208 with punctuation, kana and the kanji of everyday use, and NEC's row of circled digits. */
const everydayJapanese = lazy(() => {
  const rows = [1, 2, 3, 4, 5, 13, ...Array.from({ length: 32 }, (_, index) => 16 + index)];
  const codes = rows.flatMap((row) => Array.from({ length: 94 }, (_, cell) => [0xa0 + row, 0xa1 + cell]).flat());
  return new Set(decodeEucJp(Buffer.from(codes)).replace(/\ufffd|[\0-\x7f]/g, ''));
});

/** This is what a Western accent or apostrophe, with the letter after it, becomes when misread as Japanese. */
const KANJI_IN_A_WORD = /(?<=[a-z])\p{sc=Han}(?![^\0-\x7f])|(?<![^\0-\x7f])\p{sc=Han}(?=[a-z])/giu;

function readAsJapanese(sample: Buffer, charset: string) {
  const text = iconv().decode(sample, charset);
  const [all, kana] = [count(text, NOT_ASCII), count(text, /[ぁ-ヶ]/g)];
  const everyday = [...text.replace(KANJI_IN_A_WORD, '')].filter((char) => everydayJapanese().has(char)).length;
  return { charset, share: everyday / all, hasKana: kana >= Math.max(2, all / 20), isValid: !text.includes('\ufffd') };
}

const WORD = String.raw`(?:\p{Lu}?[\p{Ll}ºª]+|\p{Lu}+)`;
/** This matches a word with its punctuation, or a single symbol. */
const WESTERN_WORD = new RegExp(
  `^[‘“„«»¿¡…–—•©£€§°]*(?:${WORD}(?:[’´–—…·\xad]${WORD})*)?[’”“«»…–—®™°²³½¼¾€]*$|^[·×±¥¢]$`,
  'u',
);

/** Returns the fraction of the non-ASCII characters that are in plausible Western words. */
function westernShare(text: string): number {
  const isWestern = (word: string) => word.length < 50 && WESTERN_WORD.test(word) && !/[À-ÿ]{4}|^[À-ÿ]{2,}$/.test(word);
  const words = text.split(/[\0-@\xa0]/).flatMap((word) => word.split(/[[-`{-~]/));
  return count(words.filter(isWestern).join(''), NOT_ASCII) / count(text.replaceAll('\xa0', ''), NOT_ASCII) || 0;
}

/** Czech or Turkish misread as Western text still looks like words, so chardet's letter statistics decide. */
function latinCharset(sample: Buffer): string {
  const ranked = rankByChardet(sample).filter(({ charset }) => /^(windows-125[0247]|iso-8859-2)$/.test(charset));
  const western = ranked.find(({ charset }) => charset === WESTERN)?.confidence ?? 0;
  return ranked[0] && ranked[0].confidence > 1.2 * western ? ranked[0].charset : WESTERN;
}

function rankByChardet(sample: Buffer): { charset: string; confidence: number }[] {
  return chardet()
    .analyse(sample)
    .flatMap(({ name, confidence }) => {
      const charset = charsetOf(name);
      return charset && !/^(utf|iso-2022)/.test(charset) ? [{ charset, confidence }] : [];
    });
}
