import { type Language, type Text, word } from '../i18n/message.js';

/** One line of text with no control character or half a surrogate pair: safe in a field, a header, XML or a terminal. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\u2028\u2029\ufffe\uffff ]+/gu, ' ').trim();
}

export function truncate(text: string, length: number): string {
  if (text.length <= length) return text;
  return `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}

export const MAX_REMARK = 400;

/** A source's error or note. Strangers choose parts of it, so it is kept short. */
export const wordBriefly = (text: Text, language?: Language): string => truncate(word(text, language), MAX_REMARK);

/** Someone else's text, short and in quotes, for a message. */
export function quote(text: string): string {
  return `"${truncate(oneLine(text.slice(0, 200)), 60)}"`;
}

/** A value from YAML or JSON as text. `String` would throw on a mapping with a key named `toString`. */
export const toText = (value: unknown): string => (typeof value === 'object' ? JSON.stringify(value) : String(value));

const MARKUP: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (char) => MARKUP[char] ?? char);
}

/** The lines of a text with their numbers, whether they end in CRLF, LF or CR. */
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

/** The value without the quotes that someone put around it. */
export const unquoted = (value: string): string => (/^("[^"]*"|'[^']*')$/.test(value) ? value.slice(1, -1) : value);

/** The text as one word of a shell command. */
export function shellWord(text: string): string {
  return /^[\w/.:@%+=,-][\w/.:@%+=,~-]*$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** A pattern that matches this very text. */
export const escapeRegExp = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

/** For a search, so that ＡＢＣ finds abc, and ｶﾅ finds カナ. EUC-JP has the wave dash where Windows types a tilde. */
export const fold = (text: string): string => text.normalize('NFKC').toLowerCase().replaceAll('\u301c', '~');
