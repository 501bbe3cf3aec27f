import { readFileSync } from 'node:fs';
import { type Document, isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit } from 'yaml';
import { causeOf, describeError, UsageError, ValueError } from '../../base/errors.js';
import { lineAt } from '../../base/text.js';
import { decodeText } from '../../formats/charset/decode.js';
import { at, msg, type Text } from '../../i18n/message.js';
import { findTypo } from './typos.js';

/** A mistake on a line of the settings or a trust list. */
export class FileMistake extends UsageError {
  constructor(
    readonly file: string,
    readonly line: number,
    readonly reason: Text,
  ) {
    super(msg('file-mistake', { file, line, reason }));
  }
}

/** Decodes a file that a person saved in any charset, and turns its line ends into LF. */
export const decodeFile = (bytes: Buffer): string => decodeText(bytes).text.replace(/\r\n?/g, '\n').replace(/\cZ$/, '');

export const readTextFile = (file: string): string => decodeFile(readBytes(file));

export function readBytes(file: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    throw new UsageError(at(file, causeOf(error)));
  }
}

/** A YAML file that can say on which line a value stands. */
export class YamlFile {
  readonly document: Document;
  /** The text that was parsed, in which unusual spaces have become plain ones. */
  readonly text: string;
  readonly #lines = new LineCounter();

  constructor(
    readonly file: string,
    written = readTextFile(file),
  ) {
    const broken = written.indexOf('\ufffd');
    if (broken >= 0) throw new FileMistake(file, lineAt(written, broken), msg('bad-character'));
    // Web pages and Japanese input methods bring no-break and full-width spaces, which YAML does not read as spaces.
    const text = written.replaceAll('\u00a0', ' ').replace(/^( *(?:- )?[\w-]+:| *-)\u3000/gm, '$1 ');
    // A pretty error would quote the line, and a line may hold a password.
    const options = { lineCounter: this.#lines, prettyErrors: false, merge: true, uniqueKeys: false };
    this.document = parseDocument(text, options);
    this.text = text;
    const [error] = this.document.errors;
    if (error) {
      // A bracket or quote that is left open is noticed past the last line.
      const offset = Math.min(error.pos[0], text.trimEnd().length);
      throw this.#typoAt(offset) ?? this.#mistake(offset, msg('bad-yaml', { detail: error.message }));
    }
    this.#checkAliasesAndKeys();
  }

  /** The library's own checks of keys and aliases take time that grows with the square of their number. */
  #checkAliasesAndKeys(): void {
    const anchors = new Set<string>();
    visit(this.document, {
      Node: (_, node) => {
        if (isAlias(node) && !anchors.has(node.source)) throw this.#mistake(node.range?.[0] ?? 0, msg('quote-star'));
        if (node.anchor) anchors.add(node.anchor);
        if (isMap(node)) this.#checkKeys(node.items);
      },
    });
  }

  #checkKeys(items: readonly { key: unknown }[]): void {
    const lines = new Map<unknown, number>();
    for (const { key } of items) {
      if (!isScalar(key)) continue;
      const [name, offset] = [key.value, key.range?.[0] ?? 0];
      const line = lines.get(name);
      if (line) throw this.#mistake(offset, msg('key-twice', { line }));
      lines.set(name, this.#lines.linePos(offset).line);
    }
  }

  /** Calls `read` with the file's value. A `ValueError` from it is thrown again with the file's name and the line. */
  read<T>(read: (value: unknown) => T): T {
    let value: unknown;
    try {
      value = this.document.toJS();
    } catch (error) {
      throw this.#mistake(0, msg('bad-yaml', { detail: describeError(error) }));
    }
    try {
      return read(value);
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      const offset = this.#offsetOf(error.path);
      throw this.#typoAt(offset) ?? this.#mistake(offset, error.text);
    }
  }

  lineOf(path: ValueError['path']): number {
    return this.#lines.linePos(this.#offsetOf(path)).line;
  }

  /** The offset of the last key of `path` that the file has. */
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

  #typoAt(offset: number): UsageError | undefined {
    const typo = findTypo(this.text, this.#lines.linePos(offset).line);
    return typo && new FileMistake(this.file, typo.line, { code: typo.advice });
  }

  #mistake(offset: number, reason: Text): UsageError {
    return new FileMistake(this.file, this.#lines.linePos(offset).line, reason);
  }
}
