import { type Language, type Text, word } from '../i18n/message.js';

/**
 * Makes text into one line that is safe in a field, a header, XML or a terminal. Control characters and lone surrogates
 * become spaces.
 */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\u2028\u2029\ufffe\uffff ]+/gu, ' ').trim();
}

export function truncate(text: string, length: number): string {
  if (text.length <= length) return text;
  return `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}

export const MAX_REMARK = 400;

/** Words a source's error or note. It is truncated, because a remote site controls parts of it. */
export const wordBriefly = (text: Text, language?: Language): string => truncate(word(text, language), MAX_REMARK);

/** Shortens untrusted text and puts it in quotes, for use in a message. */
export function quote(text: string): string {
  return `"${truncate(oneLine(text.slice(0, 200)), 60)}"`;
}

/** Converts a YAML or JSON value to text. `String` would throw on a mapping with a key named `toString`. */
export const toText = (value: unknown): string => (typeof value === 'object' ? JSON.stringify(value) : String(value));

const HTML_ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (char) => HTML_ESCAPES[char] ?? char);
}

/** Yields each line with its number. Lines may end in CRLF, LF or CR. */
export function* numberedLines(text: string): Generator<[line: number, text: string]> {
  const lineEnd = /\r\n?|\n/g;
  for (let [line, start] = [1, 0]; start < text.length; line++) {
    const match = lineEnd.exec(text);
    yield [line, text.slice(start, match?.index)];
    start = match ? lineEnd.lastIndex : text.length;
  }
}

/** The number of the line that an offset is on. */
export function lineAt(text: string, offset: number): number {
  const [before, lineEnd] = [text.slice(0, Math.max(offset, 0)), /\r\n?|\n/g];
  let line = 1;
  while (lineEnd.test(before)) line++;
  return line;
}

/** Removes one pair of quotes from around a value. */
export const unquoted = (value: string): string => (/^("[^"]*"|'[^']*')$/.test(value) ? value.slice(1, -1) : value);

/** Quotes text, if needed, so that a shell reads it as one word. */
export function shellWord(text: string): string {
  return /^[\w/.:@%+=,-][\w/.:@%+=,~-]*$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** Escapes text so that a regular expression matches it literally. */
export const escapeRegExp = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

/**
 * Normalises text for searching, so that ＡＢＣ finds abc and ｶﾅ finds カナ. The wave dash becomes a tilde, because EUC-JP
 * has the one where Windows types the other.
 */
export const fold = (text: string): string => text.normalize('NFKC').toLowerCase().replaceAll('\u301c', '~');
