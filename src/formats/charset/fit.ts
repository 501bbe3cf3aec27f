import { iconv } from './iconv.js';

/** How many non-ASCII characters decode in a charset, and how many do not. */
export interface Fit {
  good: number;
  broken: number;
  /** Characters that are cut off at the end of a line. They count as neither good nor broken. */
  cut: number;
}

/** Counting stops after this many characters, since more would not change the result. */
const MAX_CHARACTERS = 20_000;

const inRange = (byte: number | undefined, low: number, high: number) =>
  byte !== undefined && byte >= low && byte <= high;

interface ByteRules {
  /** Returns the length in bytes of a character with this first byte, or 0 if the byte cannot start one. */
  width(lead: number): number;
  isTrail(byte: number | undefined): boolean;
  /** Half-width kana are not counted as good, since they are rare in real text and common in misread Japanese. */
  isHalfWidthKana(lead: number): boolean;
}

const BYTE_RULES: Record<string, ByteRules> = {
  'euc-jp': {
    width: (lead) => (lead === 0x8f ? 3 : lead === 0x8e || inRange(lead, 0xa1, 0xfe) ? 2 : 0),
    isTrail: (byte) => inRange(byte, 0xa1, 0xfe),
    isHalfWidthKana: (lead) => lead === 0x8e,
  },
  'utf-8': {
    width: (lead) =>
      inRange(lead, 0xc2, 0xdf) ? 2 : inRange(lead, 0xe0, 0xef) ? 3 : inRange(lead, 0xf0, 0xf4) ? 4 : 0,
    isTrail: (byte) => inRange(byte, 0x80, 0xbf),
    isHalfWidthKana: () => false,
  },
  shift_jis: {
    width: (lead) => (inRange(lead, 0xa1, 0xdf) ? 1 : inRange(lead, 0x81, 0x9f) || inRange(lead, 0xe0, 0xfc) ? 2 : 0),
    isTrail: (byte) => inRange(byte, 0x40, 0xfc) && byte !== 0x7f,
    isHalfWidthKana: (lead) => inRange(lead, 0xa1, 0xdf),
  },
};

export function measureFit(bytes: Buffer, charset: string): Fit {
  const rules = BYTE_RULES[charset];
  return rules ? measureBytes(bytes, rules) : measureDecoded(iconv().decode(bytes, charset));
}

function measureBytes(bytes: Buffer, { width, isTrail, isHalfWidthKana }: ByteRules): Fit {
  const fit = { good: 0, broken: 0, cut: 0 };
  for (let at = 0; at < bytes.length && fit.good + fit.broken < MAX_CHARACTERS; ) {
    const lead = bytes[at++] ?? 0;
    if (lead < 0x80) continue;
    const end = at - 1 + width(lead);
    while (at < end && isTrail(bytes[at])) at++;
    // Old scripts cut values by bytes, so half a character at a line's end is no evidence.
    const isCut = at < end && (at === bytes.length || bytes[at] === 0x0d || bytes[at] === 0x0a);
    if (at === end) fit.good += isHalfWidthKana(lead) ? 0 : 1;
    else if (isCut) fit.cut++;
    else fit.broken++;
  }
  return fit;
}

function measureDecoded(text: string): Fit {
  const fit = { good: 0, broken: 0, cut: 0 };
  for (let at = 0; at < text.length; at++) {
    const char = text.charCodeAt(at);
    if (char === 0xfffd) fit.broken++;
    else if (char >= 0x80) fit.good++;
  }
  return fit;
}
