import { isAscii, isUtf8 } from 'node:buffer';
import { MIB } from '../../base/units.js';
import { type Fit, measureFit } from './fit.js';
import { guessCharset } from './guess.js';
import { iconv } from './iconv.js';
import { charsetOf, isSingleByte } from './labels.js';

export interface CharsetHints {
  /** The charset that the operator set. It is used with no check. */
  override?: string;
  /** Labels from headers and declarations, the most believable first. */
  declared?: (string | undefined)[];
  /** The default charset of the file format. */
  usual: 'euc-jp' | 'utf-8';
}

export interface DetectedCharset {
  charset: string;
  /** The length of the byte-order mark. */
  skip: number;
  /** The charset did not come from a byte-order mark, a label or the format's default. */
  guessed: boolean;
  /** The guess may well be wrong. This is never set for formats whose default is EUC-JP. */
  isDoubtful?: boolean;
}

const BYTE_ORDER_MARKS: [charset: string, mark: Buffer][] = [
  ['utf-8', Buffer.of(0xef, 0xbb, 0xbf)],
  ['utf-32le', Buffer.of(0xff, 0xfe, 0, 0)],
  ['utf-32be', Buffer.of(0, 0, 0xfe, 0xff)],
  ['utf-16le', Buffer.of(0xff, 0xfe)],
  ['utf-16be', Buffer.of(0xfe, 0xff)],
];

/** The charset that a byte-order mark names, and the length of the mark. */
export function readByteOrderMark(bytes: Buffer): { charset: string; skip: number } | undefined {
  const found = BYTE_ORDER_MARKS.find(([, mark]) => mark.equals(bytes.subarray(0, mark.length)));
  return found && { charset: found[0], skip: found[1].length };
}

/** `isAscii` always reads to the end, so the start of a large file is tested first, which usually decides. */
const isAllAscii = (bytes: Buffer) => isAscii(bytes.subarray(0, MIB)) && isAscii(bytes);

export function detectCharset(bytes: Buffer, { override, declared = [], usual }: CharsetHints): DetectedCharset {
  const marked = readByteOrderMark(bytes);
  const forced = charsetOf(override);
  if (forced) return { charset: forced, skip: marked?.charset === forced ? marked.skip : 0, guessed: false };
  if (marked) return { ...marked, guessed: false };

  const labelled = declared.flatMap((label) => charsetOf(label) ?? []);
  const evident = wideCharset(bytes) ?? (isIso2022Jp(bytes) ? 'iso-2022-jp' : undefined);
  const { charset, fits } = evident ? { charset: evident, fits: true } : bestFit(bytes, labelled, usual);
  const isSettled = evident || usual === 'euc-jp' || (fits && (charset === 'utf-8' || labelled.includes(charset)));
  const found = isSettled ? { charset } : guessCharset(bytes, charset);
  const guessed = labelled.length > 0 ? !labelled.includes(found.charset) : found.charset !== usual;
  return { ...found, skip: 0, guessed };
}

/** Detects UTF-16 and UTF-32 without a mark. All our formats start with ASCII, which these charsets pad with zeros. */
function wideCharset(bytes: Buffer): string | undefined {
  const zeros = Array.from(bytes.subarray(0, 4), (byte) => (byte === 0 ? '0' : 'x')).join('');
  return { x0x0: 'utf-16le', '0x0x': 'utf-16be', x000: 'utf-32le', '000x': 'utf-32be' }[zeros];
}

/** Escapes must outnumber 8-bit bytes, so that one escape pasted into a title does not make a file ISO-2022-JP. */
function isIso2022Jp(all: Buffer): boolean {
  // A file with 8-bit bytes is hardly ever ISO-2022-JP, so only its start is searched.
  const bytes = isAllAscii(all) ? all : all.subarray(0, MIB);
  if (!['\x1b$B', '\x1b$@', '\x1b(I'].some((shift) => bytes.includes(shift, 0, 'latin1'))) return false;
  let balance = 0;
  for (const byte of bytes) balance += byte === 0x1b ? 1 : byte >= 0x80 ? -1 : 0;
  return balance > 0;
}

/** Picks the charset in which the bytes are most valid. `fits` is false if it is only the least bad. */
function bestFit(bytes: Buffer, labelled: string[], usual: string): { charset: string; fits: boolean } {
  // The bytes have already ruled out the wide and the 7-bit charsets.
  const possible = labelled.filter((charset) => !/^(utf-?(16|32)|iso-2022)/.test(charset) && canDecode(charset));
  if (isAllAscii(bytes)) return { charset: possible[0] ?? usual, fits: true };

  // Servers label everything ISO-8859-1 by default, so that label yields to any better evidence.
  const singleByte = possible.find(isSingleByte);
  const guesses = singleByte ? (isUtf8(bytes) ? ['utf-8'] : []) : [usual, 'euc-jp', 'utf-8', 'shift_jis'];
  const candidates = new Set([...possible.filter((charset) => !isSingleByte(charset)), ...guesses]);

  const tried: ({ charset: string } & Fit)[] = [];
  const mostlyFits = ({ good, broken }: Fit) => good > 0 && good >= 2 * broken;
  for (const charset of candidates) {
    // Nearly any bytes are valid Shift_JIS, so it never replaces a charset that mostly fits.
    if (charset === 'shift_jis' && tried.some(mostlyFits)) break;
    // Node's own check is quicker than measuring the fit.
    if (charset === 'utf-8' && isUtf8(bytes)) return { charset, fits: true };
    const fit = measureFit(bytes, charset);
    const isOnlyKana = fit.good === 0 && charset === 'shift_jis' && measureFit(bytes, 'euc-jp').good > 0;
    if (fit.broken === 0 && !isOnlyKana) return { charset, fits: fit.good > 0 || fit.cut === 0 };
    tried.push({ charset, ...fit });
  }
  const share = ({ good, broken }: Fit) => good / (good + broken);
  const closest = tried.filter(({ good }) => good > 0).sort((a, b) => share(b) - share(a))[0];
  const lastResort = usual === 'utf-8' ? 'windows-1252' : (possible[0] ?? usual);
  const fitting = tried.find(mostlyFits)?.charset ?? singleByte;
  return { charset: fitting ?? closest?.charset ?? lastResort, fits: fitting !== undefined };
}

function canDecode(charset: string): boolean {
  return ['euc-jp', 'utf-8', 'shift_jis'].includes(charset) || iconv().encodingExists(charset);
}
