import { gzipSync } from 'node:zlib';
import { block, DIARY_EUC, diBytes, diText, page } from './blocks.js';

/** A seeded source of whole numbers below a limit. */
export function seededRandom(seed) {
  let state = seed;
  return (limit) => {
    state = (state * 48271) % 2147483647;
    return state % limit;
  };
}

export const ANTENNA_SEEDS = [
  diBytes(
    block({ Title: DIARY_EUC, Expires: 'Sunday, 01-Mar-99 00:00:00 JST' }),
    page(2, { 'X-A': '1' }),
    'Virtual: a.di\r\n',
  ),
  Buffer.from(
    diText(block({ Title: '日記🌙' }), page('%7e/../index.html'))
      .replaceAll('\r\n', '\n')
      .replaceAll(': ', ':\t\t'),
  ),
  Buffer.from(`\ufeff${diText(block({ Title: '日記' }))}`, 'utf16le'),
  gzipSync(diBytes(block())),
  Buffer.from('LIRS,1772323200,1772323260,32400,0,http://a.example.jp/,a\\,b,0,http://o.example.jp/,\n'),
  Buffer.from('<!--HINA_OK 2026/03/01 09:00 [1]--><a href="http://a.example.jp/?03010900">T</a> A<br>\n'),
];

// biome-ignore format: a table
export const ANTENNA_PIECES = [
  '\r\n', '\n', '\r', '\r\n\r\n', '\n ', '\n\t', ' ', ':', '\0', '\x1a', '\x1b$B', '\x1b(B', '\x8e', '\x8f', '\xa1', '\xff\xfe', '\xef\xbb\xbf',
  'URL: ', 'Virtual: ', 'Method: ', 'REMOTE/', 'Expire: ', '9999', '&#0;', '&#x110000;', '%', '[', '\\', ',', '__proto__: 1\n',
  'Content-Type: text/plain; charset=', 'utf-7', 'utf-16', 'iso-2022-kr', 'replacement', 'x-user-defined', 'constructor',
].map((piece) => Buffer.from(piece, 'latin1'));

export const mutatedFile = (random) => mutated(random, { seeds: ANTENNA_SEEDS, pieces: ANTENNA_PIECES });

/** One of the seeds after a few random cuts, copies and insertions. */
export function mutated(random, { seeds, pieces }) {
  let bytes = seeds[random(seeds.length)];
  for (let edits = 1 + random(8); edits > 0; edits--) {
    const [at, from] = [random(bytes.length + 1), random(bytes.length + 1)];
    const inserted = [
      pieces[random(pieces.length)],
      Buffer.of(random(256)),
      bytes.subarray(from, from + random(60)),
      Buffer.alloc(0),
    ][random(4)];
    bytes = Buffer.concat([bytes.subarray(0, at), inserted, bytes.subarray(at + [0, 1, random(30)][random(3)])]);
  }
  return bytes;
}

/**
 * A recipe for inputs of any size: one of the seeds, and one or two places in it where some text is repeated. In that
 * text, `§` stands for the number of the repeat.
 */
export function randomShape(random, { seeds, pieces }) {
  const seed = seeds[random(seeds.length)].toString('latin1');
  const piece = () => pieces[random(pieces.length)].toString('latin1');
  // Most of what a reader does differently starts at a mark.
  const edges = Array.from(seed.matchAll(/\b|(?<=[>"\n])|$/g), ({ index }) => index);
  const place = () => {
    const at = edges[random(edges.length)];
    const own = seed.slice(at, edges.filter((edge) => edge > at)[random(16)]);
    const units = [piece(), piece(), piece() + piece(), own, own.replace(/\w\b/, '$&§')];
    return { at, unit: units[random(units.length)] || ' ', tail: random(3) ? '' : piece() };
  };
  return { seed, places: Array.from({ length: 1 + random(2) }, place).sort((a, b) => b.at - a.at) };
}

/** An input of that shape, of about `size` bytes. */
export function grown({ seed, places }, size) {
  let text = seed;
  for (const { at, unit, tail } of places) {
    let run = '';
    for (let number = 0; run.length < size / places.length; number++) run += unit.replaceAll('§', number);
    text = text.slice(0, at) + run + tail + text.slice(at);
  }
  return Buffer.from(text, 'latin1');
}

/** Throws unless the input is refused with our own error, or comes out as files that we can read again. */
export function checkSurvives({ parse, merge, trust, write, HinadError }, input) {
  let blocks;
  try {
    ({ blocks } = parse(input, { origin: 'http://o.example.jp/' }));
  } catch (error) {
    if (error instanceof HinadError) return;
    throw error;
  }
  const winners = merge([{ name: 'a', blocks }], {
    trust: trust({ allow: ['*'] }),
    now: 1.8e12,
    keepExpired: true,
  }).blocks;
  for (const charset of ['euc-jp', 'utf-8']) {
    const again = parse(write(winners, { charset })).blocks;
    if (again.length !== winners.length || again.some(({ fault }) => fault))
      throw new Error(`the ${charset} file does not read back`);
  }
  for (const format of ['lirs', 'hina-txt']) {
    if (write(winners, { format }).toString('latin1').split('\n').length !== Math.max(winners.length, 1) + 1)
      throw new Error(`${format} has a line too many`);
  }
}
