import { decodeAs, decodeText } from './decode.js';
import { encodeEucJp } from './euc-jp.js';
import { iconv } from './iconv.js';

/** How a file was saved: its charset, byte-order mark and line ends. */
export class TextStyle {
  readonly #charset: string;
  readonly #mark: Buffer;
  readonly #lineEnd: string;

  constructor(file: Buffer) {
    const { text, charset, skip } = decodeText(file);
    this.#charset = charset === 'utf-8' || iconv().encodingExists(charset) ? charset : 'utf-8';
    this.#mark = file.subarray(0, skip);
    this.#lineEnd = /\r\n?|\n/.exec(text)?.[0] ?? '\n';
  }

  /** Whether the charset can represent a character. */
  has(char: string): boolean {
    return this.#charset.startsWith('utf-') || decodeAs(this.#bytesOf(char), this.#charset) === char;
  }

  /** Encodes text that has LF line ends. It falls back to UTF-8 if reading the result would not give the same text. */
  encode(text: string): Buffer {
    const saved = text.replaceAll('\n', this.#lineEnd);
    const bytes = Buffer.concat([this.#mark, this.#bytesOf(saved)]);
    return decodeText(bytes).text === saved ? bytes : Buffer.from(saved);
  }

  #bytesOf(text: string): Buffer {
    if (this.#charset === 'utf-8') return Buffer.from(text);
    return this.#charset === 'euc-jp' ? encodeEucJp(text) : iconv().encode(text, this.#charset, { addBOM: false });
  }
}
