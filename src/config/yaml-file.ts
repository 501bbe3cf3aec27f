import { readFileSync } from 'node:fs';
import { type Document, isMap, isNode, isSeq, LineCounter, parseDocument, visit } from 'yaml';
import { describeError, UsageError, ValueError } from '../base/errors.js';
import { lineAt } from '../base/text.js';
import { decodeText } from '../formats/charset/decode.js';
import { findSlip, QUOTE_STAR } from './yaml-slips.js';

export const UNREADABLE = 'a character here is not valid in the charset of the file; save it as UTF-8';

/** The text of a file that a person saved, in whatever charset and with whatever line ends. */
export const textOf = (bytes: Buffer): string => decodeText(bytes).text.replace(/\r\n?/g, '\n').replace(/\cZ$/, '');

export function readTextFile(file: string): string {
  try {
    return textOf(readFileSync(file));
  } catch (error) {
    throw new UsageError(`${file}: ${describeError(error)}`);
  }
}

/** A YAML file that can say on which line a value stands. */
export class YamlFile {
  readonly document: Document;
  /** With its odd spaces mended. */
  readonly text: string;
  readonly #lines = new LineCounter();

  constructor(
    readonly file: string,
    written = readTextFile(file),
  ) {
    const broken = written.indexOf('\ufffd');
    if (broken >= 0) throw new UsageError(`${file}:${lineAt(written, broken)}: ${UNREADABLE}`);
    // Web pages and Japanese input methods bring spaces that YAML does not take for such.
    const text = written.replaceAll('\u00a0', ' ').replace(/^( *(?:- )?[\w-]+:| *-)\u3000/gm, '$1 ');
    // A pretty error would quote the line, and a line may hold a password.
    this.document = parseDocument(text, { lineCounter: this.#lines, prettyErrors: false, merge: true });
    const [error] = this.document.errors;
    if (error) {
      // A bracket or quote that is left open is noticed past the last line.
      const offset = Math.min(error.pos[0], text.trimEnd().length);
      const slip = findSlip(text, this.#lines.linePos(offset).line);
      throw slip ? new UsageError(`${file}:${slip.line}: ${slip.cure}`) : this.#mistake(offset, error.message);
    }
    this.text = text;
    visit(this.document, {
      Alias: (_, alias) => {
        if (!alias.resolve(this.document)) throw this.#mistake(alias.range?.[0] ?? 0, QUOTE_STAR);
      },
    });
  }

  /** Hands the value to `read`, and gives any `ValueError` from it the file's name and the line. */
  read<T>(read: (value: unknown) => T): T {
    let value: unknown;
    try {
      value = this.document.toJS();
    } catch (error) {
      throw this.#mistake(0, describeError(error));
    }
    try {
      return read(value);
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      const offset = this.#offsetOf(error.path);
      const slip = findSlip(this.text, this.#lines.linePos(offset).line);
      if (slip) throw new UsageError(`${this.file}:${slip.line}: ${slip.cure}`);
      throw Object.assign(this.#mistake(offset, error.message), { cause: error });
    }
  }

  lineOf(path: ValueError['path']): number {
    return this.#lines.linePos(this.#offsetOf(path)).line;
  }

  /** Of the key at the end of `path`, or of as much of the path as there is. */
  #offsetOf(path: ValueError['path']): number {
    let node: unknown = this.document.contents;
    let offset = this.document.contents?.range?.[0] ?? 0;
    for (const step of path) {
      const pair = isMap(node) ? node.items.find(({ key }) => String(key) === String(step)) : undefined;
      const item = isSeq(node) ? node.items[Number(step)] : pair?.key;
      if (!isNode(item)) break;
      offset = item.range?.[0] ?? offset;
      node = pair ? pair.value : item;
    }
    return offset;
  }

  #mistake(offset: number, message: string): UsageError {
    return new UsageError(`${this.file}:${this.#lines.linePos(offset).line}: ${message}`);
  }
}
