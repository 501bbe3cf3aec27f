import { formatSize, KIB } from '../../../base/units.js';
import { msg } from '../../../i18n/message.js';
import { type FieldName, fieldName, specNameOf, startOfBlock } from './names.js';

export const MAX_LINE = 64 * KIB;
export const LONG_LINE = msg('long-line', { limit: formatSize(MAX_LINE) });

const [TAB, LF, CR, SPACE, COLON, DELETE] = [0x09, 0x0a, 0x0d, 0x20, 0x3a, 0x7f];
const NAME_BYTES = Uint8Array.from({ length: 256 }, (_, byte) => Number(/[\w-]/.test(String.fromCharCode(byte))));

/**
 * A `folded` line continues the value above it, and a `junk` line is not a field. A `control` line has a control
 * character, and a `long` line exceeds `MAX_LINE`.
 */
export type LineKind = 'field' | 'blank' | 'folded' | 'junk' | 'control' | 'long' | 'end';

/** A cursor over the lines of EUC-JP or UTF-8 bytes. For speed, it creates no strings or objects for a usual line. */
export class LineScanner {
  /** The number of the current line. */
  line = 0;
  lineStart = 0;
  nextLineStart: number;
  valueStart = 0;
  valueEnd = 0;
  name: FieldName = startOfBlock();
  /** The line is exactly what we would write for this field. */
  isCanonical = false;
  readonly #view: DataView;
  #atBlockStart = true;
  #hasControl = false;

  constructor(
    readonly bytes: Buffer,
    start = 0,
    readonly limit = bytes.length,
  ) {
    this.nextLineStart = start;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  next(): LineKind {
    const start = this.nextLineStart;
    this.lineStart = start;
    if (start >= this.limit) return 'end';
    this.line++;

    const { predictedNext } = this.name;
    const expected = predictedNext?.matchesAt(this.#view, start, this.limit) ? predictedNext : undefined;
    return expected && this.#readUsualLine(expected, start) ? 'field' : this.#readAnyLine(expected, start);
  }

  /** This is the fast path for nearly every line: the predicted name, one space, a clean value and CRLF. */
  #readUsualLine(name: FieldName, start: number): boolean {
    const { bytes } = this;
    const valueStart = start + name.length + 1;
    if (bytes[valueStart - 1] !== SPACE || bytes[valueStart] === SPACE) return false;
    const end = this.#findControl(valueStart);
    const isCrLf = end + 2 <= this.limit && bytes[end] === CR && bytes[end + 1] === LF;
    if (!isCrLf || bytes[end - 1] === SPACE || end - start > MAX_LINE) return false;
    this.name = name;
    this.valueStart = valueStart;
    this.valueEnd = end;
    this.nextLineStart = end + 2;
    this.isCanonical = !name.isRespelt;
    this.#atBlockStart = false;
    return true;
  }

  #readAnyLine(expected: FieldName | undefined, start: number): LineKind {
    const { bytes, limit } = this;
    const end = this.#findLineEnd(start + (expected?.length ?? 0));
    const isCrLf = bytes[end] === CR && bytes[end + 1] === LF;
    this.nextLineStart = Math.min(end + (isCrLf ? 2 : 1), limit);

    let afterColon: number;
    if (expected) {
      this.name = expected;
      afterColon = start + expected.length;
    } else {
      const nameStart = this.#skipBlanks(start, end);
      if (nameStart === end) {
        this.name = startOfBlock();
        this.#atBlockStart = true;
        return 'blank';
      }
      if (end - start > MAX_LINE) return 'long';
      afterColon = this.#readName(nameStart, end, nameStart > start && !this.#atBlockStart);
      if (afterColon < 0) return nameStart > start && !this.#atBlockStart ? 'folded' : 'junk';
    }
    this.#atBlockStart = false;

    const valueStart = this.#skipBlanks(afterColon, end);
    let valueEnd = end;
    while (valueEnd > valueStart && (bytes[valueEnd - 1] === SPACE || bytes[valueEnd - 1] === TAB)) valueEnd--;
    this.valueStart = valueStart;
    this.valueEnd = valueEnd;
    this.isCanonical =
      isCrLf &&
      valueEnd === end &&
      valueStart < end &&
      valueStart === start + this.name.length + 1 &&
      bytes[valueStart - 1] === SPACE &&
      bytes[valueStart - 2] === COLON &&
      !this.name.isRespelt;
    return end - start > MAX_LINE ? 'long' : this.#hasControl ? 'control' : 'field';
  }

  /** Skips the rest of a block without adding its field names to the cache. */
  skipBlock(): void {
    for (let start = this.nextLineStart; start < this.limit; start = this.nextLineStart) {
      const end = this.#findLineEnd(start);
      if (this.#skipBlanks(start, end) === end) return;
      this.#skipLine(end);
    }
  }

  /** Skips lines up to and including the one with this number. */
  skipToLine(line: number): void {
    while (this.line < line && this.nextLineStart < this.limit) this.#skipLine(this.#findLineEnd(this.nextLineStart));
  }

  #skipLine(end: number): void {
    this.line++;
    this.nextLineStart = end + (this.bytes[end] === CR && this.bytes[end + 1] === LF ? 2 : 1);
  }

  /** Goes back to the start of a block. */
  rewind(start: number): void {
    this.nextLineStart = start;
    this.name = startOfBlock();
    this.#atBlockStart = true;
  }

  /** Whether two ranges of the bytes are equal. */
  sameBytes(start: number, otherStart: number, length: number): boolean {
    const view = this.#view;
    let at = 0;
    for (; at + 4 <= length; at += 4) if (view.getInt32(start + at) !== view.getInt32(otherStart + at)) return false;
    for (; at < length; at++) if (view.getUint8(start + at) !== view.getUint8(otherStart + at)) return false;
    return true;
  }

  /** Finds the end of the line, and sets `#hasControl` if the line has a control character. */
  #findLineEnd(from: number): number {
    this.#hasControl = false;
    for (let at = this.#findControl(from); at < this.limit; at = this.#findControl(at + 1)) {
      const byte = this.bytes[at];
      if (byte === CR || byte === LF) return at;
      if (byte !== TAB) this.#hasControl = true;
    }
    return this.limit;
  }

  /** Returns the offset of the next byte that is below 0x20 or is 0x7F, or else the limit. It tests four at a time. */
  #findControl(from: number): number {
    const { bytes, limit } = this;
    const view = this.#view;
    let at = from;
    for (; at + 4 <= limit; at += 4) {
      const word = view.getInt32(at, true);
      // Adding 1 to seven bits turns 0x7F into 0 and 0x1F into 0x20, so one test finds both kinds.
      const shifted = ((word & 0x7f7f7f7f) + 0x01010101) & 0x7f7f7f7f;
      const found = ~((shifted + 0x5f5f5f5f) | 0 | word) & 0x80808080;
      if (found !== 0) return at + ((31 - Math.clz32(found & -found)) >> 3);
    }
    while (at < limit && (bytes[at] ?? 0) >= SPACE && bytes[at] !== DELETE) at++;
    return Math.min(at, limit);
  }

  #skipBlanks(from: number, end: number): number {
    let at = from;
    while (at < end && (this.bytes[at] === SPACE || this.bytes[at] === TAB)) at++;
    return at;
  }

  /** Reads the name at `start`, and returns the offset after its colon, or -1 if no field starts there. */
  #readName(start: number, end: number, mustBeSpecName: boolean): number {
    let nameEnd = start;
    while (nameEnd < end && NAME_BYTES[this.bytes[nameEnd] ?? 0]) nameEnd++;
    if (nameEnd === start || nameEnd === end || this.bytes[nameEnd] !== COLON) return -1;
    const spelling = this.bytes.toString('latin1', start, nameEnd);
    if (mustBeSpecName && !specNameOf(spelling)) return -1;
    const name = fieldName(spelling);
    this.name.predictedNext = name;
    this.name = name;
    return nameEnd + 1;
  }
}
