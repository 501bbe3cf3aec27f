import { iconv } from './iconv.js';

/** How many non-ASCII characters decode in a charset, and how many do not. */
export interface Fit {
  good: number;
  broken: number;
  /** Halves of a character at the end of a line, which count as neither. */
  cut: number;
}

/** More evidence than this changes no verdict. */
const ENOUGH = 20_000;

const within = (byte: number | undefined, low: number, high: number) =>
  byte !== undefined && byte >= low && byte <= high;

interface Shape {
  /** How many bytes the character with this first byte has; 0 if none starts so. */
  width(lead: number): number;
  isTrail(byte: number | undefined): boolean;
  /** Half-width kana are rare, and are what one Japanese charset looks like when read as another. */
  isWeak(lead: number): boolean;
}

const SHAPES: Record<string, Shape> = {
  'euc-jp': {
    width: (lead) => (lead === 0x8f ? 3 : lead === 0x8e || within(lead, 0xa1, 0xfe) ? 2 : 0),
    isTrail: (byte) => within(byte, 0xa1, 0xfe),
    isWeak: (lead) => lead === 0x8e,
  },
  'utf-8': {
    width: (lead) => (within(lead, 0xc2, 0xdf) ? 2 : within(lead, 0xe0, 0xef) ? 3 : within(lead, 0xf0, 0xf4) ? 4 : 0),
    isTrail: (byte) => within(byte, 0x80, 0xbf),
    isWeak: () => false,
  },
  shift_jis: {
    width: (lead) => (within(lead, 0xa1, 0xdf) ? 1 : within(lead, 0x81, 0x9f) || within(lead, 0xe0, 0xfc) ? 2 : 0),
    isTrail: (byte) => within(byte, 0x40, 0xfc) && byte !== 0x7f,
    isWeak: (lead) => within(lead, 0xa1, 0xdf),
  },
};

export function measureFit(bytes: Buffer, charset: string): Fit {
  const shape = SHAPES[charset];
  return shape ? measureShape(bytes, shape) : measureDecoded(iconv().decode(bytes, charset));
}

function measureShape(bytes: Buffer, { width, isTrail, isWeak }: Shape): Fit {
  const fit = { good: 0, broken: 0, cut: 0 };
  for (let at = 0; at < bytes.length && fit.good + fit.broken < ENOUGH; ) {
    const lead = bytes[at++] ?? 0;
    if (lead < 0x80) continue;
    const end = at - 1 + width(lead);
    while (at < end && isTrail(bytes[at])) at++;
    // Old scripts cut values by bytes, so half a character at a line's end is no evidence.
    const isCut = at < end && (at === bytes.length || bytes[at] === 0x0d || bytes[at] === 0x0a);
    if (at === end) fit.good += isWeak(lead) ? 0 : 1;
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
