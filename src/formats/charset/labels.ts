import { iconv } from './iconv.js';

/** Names that Japanese software writes and the Encoding Standard does not list. */
const ALIASES: [RegExp, string][] = [
  [/^(x-?)?(euc|ujis|euc-?jp(-?(ms|win))?|cp51932)$/, 'euc-jp'],
  [/^(x-?)?(s(hift)?-?jis(-?win)?|cp932|ms932|windows-?31j)$/, 'shift_jis'],
  [/^(jis|iso-?2022-?jp(-\d)?|cp5022\d)$/, 'iso-2022-jp'],
  [/^utf-?8n?$/, 'utf-8'],
];

/** The standard lower-case name for a charset label, if it is one that we can read. */
export function charsetOf(label: string | undefined): string | undefined {
  const name = label?.trim().toLowerCase();
  if (!name) return undefined;
  const alias = ALIASES.find(([pattern]) => pattern.test(name.replaceAll('_', '-')));
  if (alias) return alias[1];
  try {
    return new TextDecoder(name).encoding;
  } catch {
    return iconv().encodingExists(name) && !/^(base64|hex|binary|_)/.test(name) ? name : undefined;
  }
}

/** The `charset` parameter of a Content-Type. */
export function charsetParameter(contentType: string | undefined): string | undefined {
  return /\bcharset\s*=\s*["']?\s*([\w.:-]+)/i.exec(contentType ?? '')?.[1];
}

/** Any bytes decode in such a charset, so decoding says nothing about whether its label is true. */
export function isSingleByte(charset: string): boolean {
  return /^(windows-|iso-8859-|koi8|ibm|cp\d|macintosh|x-mac)/.test(charset);
}
