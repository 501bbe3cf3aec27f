import { type CharsetHints, type DetectedCharset, detectCharset } from './detect.js';
import { decodeEucJp } from './euc-jp.js';
import { iconv } from './iconv.js';

export interface DecodedText extends DetectedCharset {
  text: string;
}

/** Finds the charset and decodes. What does not decode becomes U+FFFD. */
export function decodeText(bytes: Buffer, hints: CharsetHints = { usual: 'utf-8' }): DecodedText {
  const detected = detectCharset(bytes, hints);
  return { ...detected, text: decodeAs(bytes.subarray(detected.skip), detected.charset) };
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
