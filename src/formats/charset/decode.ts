import { lazy } from '../../base/lazy.js';
import { lineAt } from '../../base/text.js';
import { msg } from '../../i18n/message.js';
import { type Problem, problemAt } from '../problems.js';
import { type CharsetHints, type DetectedCharset, detectCharset } from './detect.js';
import { decodeEucJp } from './euc-jp.js';
import { iconv } from './iconv.js';

export interface DecodedText extends DetectedCharset {
  text: string;
  /** A warning that the charset is a doubtful guess, at the first line that depends on it. */
  doubt?: Problem;
}

/** Finds the charset and decodes. What does not decode becomes U+FFFD. */
export function decodeText(bytes: Buffer, hints: CharsetHints = { usual: 'utf-8' }): DecodedText {
  const detected = detectCharset(bytes, hints);
  const text = withWindowsPunctuation(decodeAs(bytes.subarray(detected.skip), detected.charset));
  if (!detected.isDoubtful) return { ...detected, text };
  const guess = msg('charset-guessed', { charset: detected.charset });
  return { ...detected, text, doubt: problemAt(lineAt(text, text.search(/[^\0-\x7f]/)), 'warning', guess) };
}

const windows1252Table = lazy(() =>
  iconv().decode(Buffer.from(Array.from({ length: 0xa0 }, (_, byte) => byte)), 'windows-1252'),
);

/**
 * Replaces the controls U+0080 to U+009F, which in practice are Windows punctuation that was once decoded as Latin-1.
 */
export function withWindowsPunctuation(text: string): string {
  return text.replace(/[\x80\x82-\x8c\x8e\x91-\x9c\x9e\x9f]/g, (char) => windows1252Table().charAt(char.charCodeAt(0)));
}

export function decodeAs(bytes: Buffer, charset: string): string {
  if (charset === 'utf-8') return bytes.toString();
  if (charset === 'euc-jp') return decodeEucJp(bytes);
  if (charset === 'iso-2022-jp') return decodeIso2022Jp(bytes);
  return iconv().encodingExists(charset) ? iconv().decode(bytes, charset) : new TextDecoder(charset).decode(bytes);
}

/** iconv-lite lacks this charset. Each line is decoded alone, so that a lost escape spoils only its own line. */
function decodeIso2022Jp(bytes: Buffer): string {
  const decoder = new TextDecoder('iso-2022-jp');
  return bytes.toString('latin1').replace(/[^\r\n]+/g, (line) => decoder.decode(Buffer.from(line, 'latin1')));
}
