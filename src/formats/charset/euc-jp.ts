import { lazy } from '../../base/lazy.js';
import { iconv } from './iconv.js';

// In this file, a character's code is its last two EUC-JP bytes. A JIS X 0212 character has three bytes, starting with
// 8F, and is told apart by clearing bit 7 of its code.
const KANA_LEAD = 0x8e;
const X0212_LEAD = 0x8f;
const REPLACEMENT = 0xfffd;

/** JIS X 0208 has these characters, but iconv-lite maps their codes only to the look-alikes that Windows uses. */
const EXTRA_CODES = {
  '\u301c': 0xa1c1,
  '\u2212': 0xa1dd,
  '\u2016': 0xa1c2,
  '\u2014': 0xa1bd,
  '¢': 0xa1f1,
  '£': 0xa1f2,
  '¬': 0xa2cc,
};

/**
 * These lookup tables are built from iconv-lite, which is not used directly. Its encoder moves 291 characters into rows
 * that old antennas cannot show, and its decoder loses alignment after an unassigned pair.
 */
const tables = lazy(() => {
  const sequences: number[][] = [];
  const addRow = (...lead: number[]) => {
    for (let trail = 0xa1; trail <= 0xfe; trail++) sequences.push([...lead, trail]);
  };
  // Where a character has two codes, the earlier one is written.
  for (let lead = 0xa1; lead <= 0xfe; lead++) addRow(lead);
  addRow(KANA_LEAD);
  for (let lead = 0xa1; lead <= 0xfe; lead++) addRow(X0212_LEAD, lead);

  const lines = Buffer.from(sequences.flatMap((sequence) => [...sequence, 0x0a]));
  const chars = iconv().decode(lines, 'euc-jp').split('\n');
  const [charOf, codeOf] = [new Uint16Array(0x10000), new Uint16Array(0x10000)];
  sequences.forEach(([first = 0, second = 0, third = 0], index) => {
    const char = chars[index]?.length === 1 ? chars[index].charCodeAt(0) : REPLACEMENT;
    if (char === REPLACEMENT || char < 0x80) return;
    const code = first === X0212_LEAD ? (second << 8) | (third & 0x7f) : (first << 8) | second;
    charOf[code] = char;
    codeOf[char] ||= code;
  });
  for (const [char, code] of Object.entries(EXTRA_CODES)) codeOf[char.charCodeAt(0)] = code;
  return { charOf, codeOf };
});

const isTrail = (byte = 0) => byte >= 0xa1 && byte <= 0xfe;

/** Converting in either direction multiplies the length by at most this much. */
export const MAX_GROWTH = 4;

/**
 * Writes a range of EUC-JP into `out` as UTF-8, and returns the end offset. A broken character does not affect the
 * next.
 */
export function eucJpToUtf8(bytes: Buffer, start: number, end: number, out: Buffer, outStart: number): number {
  const { charOf } = tables();
  let to = outStart;
  for (let at = start; at < end; ) {
    const lead = bytes[at++] ?? 0;
    if (lead < 0x80) {
      out[to++] = lead;
      continue;
    }
    let code = 0;
    if (lead === X0212_LEAD && at + 1 < end && isTrail(bytes[at]) && isTrail(bytes[at + 1])) {
      code = ((bytes[at++] ?? 0) << 8) | ((bytes[at++] ?? 0) & 0x7f);
    } else if (at < end && (isTrail(lead) || lead === KANA_LEAD || lead === X0212_LEAD) && isTrail(bytes[at])) {
      code = (lead << 8) | (bytes[at++] ?? 0);
    }
    const char = charOf[code] || REPLACEMENT;
    if (char < 0x800) out[to++] = 0xc0 | (char >> 6);
    else {
      out[to++] = 0xe0 | (char >> 12);
      out[to++] = 0x80 | ((char >> 6) & 0x3f);
    }
    out[to++] = 0x80 | (char & 0x3f);
  }
  return to;
}

/** Writes a range of valid UTF-8 into `out` as EUC-JP. A character that EUC-JP lacks becomes a decimal reference. */
export function utf8ToEucJp(bytes: Buffer, start: number, end: number, out: Buffer, outStart: number): number {
  let codeOf: Uint16Array | undefined;
  let to = outStart;
  for (let at = start; at < end; ) {
    const lead = bytes[at++] ?? 0;
    if (lead < 0x80) {
      out[to++] = lead;
      continue;
    }
    let trails = lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
    let char = lead & (0x3f >> trails);
    while (trails-- > 0) char = (char << 6) | ((bytes[at++] ?? 0) & 0x3f);

    codeOf ??= tables().codeOf;
    const code = char <= 0xffff ? codeOf[char] : 0;
    if (!code) {
      to += out.write(`&#${char};`, to, 'latin1');
      continue;
    }
    if (!(code & 0x80)) out[to++] = X0212_LEAD;
    out[to++] = code >> 8;
    out[to++] = (code & 0xff) | 0x80;
  }
  return to;
}

export function decodeEucJp(bytes: Buffer, start = 0, end = bytes.length): string {
  let at = start;
  while (at < end && (bytes[at] ?? 0) < 0x80) at++;
  if (at === end) return bytes.toString('latin1', start, end);
  const out = Buffer.allocUnsafe((end - start) * 3);
  return out.toString('utf8', 0, eucJpToUtf8(bytes, start, end, out, 0));
}

export function encodeEucJp(text: string): Buffer {
  const bytes = Buffer.from(text);
  const out = Buffer.allocUnsafe(bytes.length * MAX_GROWTH);
  return out.subarray(0, utf8ToEucJp(bytes, 0, bytes.length, out, 0));
}
