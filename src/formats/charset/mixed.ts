import { isAscii, isUtf8 } from 'node:buffer';
import { KIB, MIB } from '../../base/units.js';
import { decodeAs } from './decode.js';
import { type CharsetHints, type DetectedCharset, detectCharset } from './detect.js';
import { measureFit } from './fit.js';
import { charsetOf } from './labels.js';
import type { Charset } from './sink.js';

/** A part of a file that is in one charset. If that is UTF-8, the bytes are valid. */
export interface Run {
  bytes: Buffer;
  charset: Charset;
}

/** The part of a file that is expected to have one charset: a line, or a block that ends at a blank line. */
type Unit = 'line' | 'block';

interface MixedText extends Pick<DetectedCharset, 'charset' | 'guessed'> {
  /** The text in an ASCII-compatible charset, for reading its header. */
  head: Buffer;
  /** The text without its byte-order mark. Each run ends where a unit does. */
  runs: Iterable<Run>;
}

const UNIT_ENDS: Record<Unit, RegExp> = {
  line: /\r\n?|\n|$/g,
  block: /(?:\r\n|\r(?!\n)|\n)[ \t]*(?:\r\n?|\n)|$/g,
};
/** Runs end at about this length, so that a reader can pause between them. */
const RUN_LENGTH = 64 * KIB;

/**
 * Splits a file into runs of UTF-8 and EUC-JP, since a relay may have copied both. Other charsets are converted to
 * UTF-8.
 */
export function splitByCharset(raw: Buffer, hints: CharsetHints, unit: Unit): MixedText {
  const detected = detectCharset(raw, hints);
  const bytes = raw.subarray(detected.skip);
  const main = hints.override ? undefined : mainCharsetOfMix(bytes, detected, hints);
  if (!main) {
    const whole = toRun(bytes, detected.charset);
    return { ...detected, head: whole.bytes, runs: [whole] };
  }
  const guessed = detected.guessed && main === detected.charset;
  return { charset: main, guessed, head: bytes, runs: runsOf(bytes, main, unit) };
}

/** Returns the charset to assume for lines that are valid in both, or undefined if the file is not mixed. */
function mainCharsetOfMix(
  bytes: Buffer,
  { charset, guessed }: DetectedCharset,
  hints: CharsetHints,
): Charset | undefined {
  if (charset === 'utf-8') return isUtf8(bytes) ? undefined : charset;
  const fallback = charset === 'euc-jp' && hasUtf8Trail(bytes) ? charset : undefined;
  if (!guessed || /^utf-(16|32)/.test(charset)) return fallback;

  // A mixed file is valid in neither charset, so detection may have guessed anything. Its lines are counted instead.
  const lines = [...unitsOf(bytes.subarray(0, MIB), 'line')].filter((line) => !isAscii(line)).map(charsetOfLine);
  const count = (wanted?: Charset) => lines.filter((found) => found === wanted).length;
  const [utf8, eucJp] = [count('utf-8'), count('euc-jp')];
  if (utf8 === 0 || eucJp === 0 || utf8 + eucJp < count(undefined)) return fallback;
  return utf8 > eucJp || hints.declared?.some((label) => charsetOf(label) === 'utf-8') ? 'utf-8' : 'euc-jp';
}

const isUtf8Trail = (byte: number) => byte >= 0x80 && byte < 0xa0 && byte !== 0x8e && byte !== 0x8f;
/** Leaves the top bit set in each byte from 0x80 to 0x9F. */
const markLowTrails = (word = 0) => word & ~((word << 1) | (word << 2));

/** Whether any byte is valid in UTF-8 but not in EUC-JP, as one is in every UTF-8 kana. It tests 16 bytes at a time. */
function hasUtf8Trail(bytes: Buffer): boolean {
  const hasOne = (start: number, end?: number) => bytes.subarray(start, end).some(isUtf8Trail);
  const aligned = -bytes.byteOffset & 3;
  if (bytes.length < aligned) return hasOne(0);
  const words = new Int32Array(bytes.buffer, bytes.byteOffset + aligned, ((bytes.length - aligned) >> 4) * 4);
  for (let at = 0; at < words.length; at += 4) {
    const marks =
      markLowTrails(words[at]) |
      markLowTrails(words[at + 1]) |
      markLowTrails(words[at + 2]) |
      markLowTrails(words[at + 3]);
    if ((marks & 0x80808080) !== 0 && hasOne(aligned + 4 * at, aligned + 4 * at + 16)) return true;
  }
  return hasOne(0, aligned) || hasOne(aligned + words.byteLength);
}

function* runsOf(bytes: Buffer, main: Charset, unit: Unit): Generator<Run> {
  let [start, end, charset] = [0, 0, main];
  for (const part of unitsOf(bytes, unit)) {
    const lines = isAscii(part) ? [] : [...unitsOf(part, 'line')];
    const found = lines.map(charsetOfLine);
    const [first = lines.length > 0 ? main : charset, second] = new Set(found.filter((each) => each !== undefined));
    if (second || first !== charset || end - start > RUN_LENGTH) {
      if (end > start) yield toRun(bytes.subarray(start, end), charset);
      [start, charset] = [end, first];
    }
    end += part.length;
    if (!second) continue;
    // This unit has both charsets, because a relay added its own fields to copied ones. Each line is decoded
    // separately.
    const text = lines.map((line, index) => decodeAs(line, found[index] ?? main)).join('');
    yield { bytes: Buffer.from(text), charset: 'utf-8' };
    start = end;
  }
  if (end > start) yield toRun(bytes.subarray(start, end), charset);
}

export function* unitsOf(bytes: Buffer, unit: Unit): Generator<Buffer> {
  let start = 0;
  for (const { 0: ending, index } of bytes.toString('latin1').matchAll(UNIT_ENDS[unit])) {
    const end = index + ending.length;
    if (end > start) yield bytes.subarray(start, end);
    start = end;
  }
}

/** Returns whichever of UTF-8 and EUC-JP fits the line better, or undefined for a tie. */
function charsetOfLine(line: Buffer): Charset | undefined {
  const faultsIn = (charset: Charset) => {
    const { good, broken, cut } = measureFit(line, charset);
    return broken > 0 || (cut > 0 && good === 0) ? Number.POSITIVE_INFINITY : cut;
  };
  const [utf8, eucJp] = [faultsIn('utf-8'), faultsIn('euc-jp')];
  return utf8 === eucJp ? undefined : utf8 < eucJp ? 'utf-8' : 'euc-jp';
}

function toRun(bytes: Buffer, charset: string): Run {
  if (charset === 'euc-jp' || (charset === 'utf-8' && isUtf8(bytes))) return { bytes, charset };
  return { bytes: Buffer.from(decodeAs(bytes, charset)), charset: 'utf-8' };
}
