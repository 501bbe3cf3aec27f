// Most blocks of a large node lose or are untrusted, and their bytes are seldom read. So a peer's blocks are kept
// deflated, and only the published ones stay uncompressed.

import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { discard } from '../../base/bytes.js';
import { addToGroup } from '../../base/group.js';
import { forEachPaced } from '../../base/pace.js';
import { KIB } from '../../base/units.js';
import type { Block, Piece } from './hina-di/block.js';

/** A piece is large enough to deflate well, and small enough to inflate for the sake of one block. */
const PIECE_SIZE = 32 * KIB;
/** This many inflated pieces are cached, since the next block to be read is usually near the last one. */
const MAX_INFLATED = 32;

const inflatedCache = new Map<PackedPiece, Buffer>();

class PackedPiece implements Piece {
  readonly #deflated: Uint8Array;
  readonly #size: number;

  constructor(bytes: Buffer) {
    // The result is copied, since zlib returns a slice of a much larger buffer.
    this.#deflated = new Uint8Array(deflateRawSync(bytes, { level: 1 }));
    this.#size = bytes.length;
  }

  get bytes(): Buffer {
    const cached = inflatedCache.get(this);
    if (cached) return cached;
    const [oldest] = inflatedCache.keys();
    if (oldest && inflatedCache.size >= MAX_INFLATED) inflatedCache.delete(oldest);
    const bytes = this.inflate();
    inflatedCache.set(this, bytes);
    return bytes;
  }

  inflate(): Buffer {
    return inflateRawSync(this.#deflated, { chunkSize: this.#size + KIB });
  }
}

/** Moves blocks into new pieces, so that their file or their older pieces can be freed. */
export async function packBlocks(blocks: Iterable<Block>): Promise<void> {
  const [published, others]: [Block[], Block[]] = [[], []];
  let size = 0;
  const flush = () => {
    // A piece with a giant block stays uncompressed, since it would take too long to inflate.
    moveTogether(others.splice(0), size < 4 * PIECE_SIZE ? (bytes) => new PackedPiece(bytes) : undefined);
    moveTogether(published.splice(0));
    size = 0;
  };
  await forEachPaced(blocks, (block) => {
    (block.wins > 0 ? published : others).push(block);
    size += block.end - block.start;
    if (size >= PIECE_SIZE) flush();
  });
  flush();
}

/** Takes blocks that have won out of their packed pieces, since they will be read often and in no order. */
export async function unpackWinners(winners: Iterable<{ block: Block }>): Promise<void> {
  const byPiece = new Map<PackedPiece, Block[]>();
  await forEachPaced(winners, ({ block }) => {
    if (block.piece instanceof PackedPiece) addToGroup(byPiece, block.piece, block);
  });
  const unpack = ([packed, blocks]: [PackedPiece, Block[]]) => {
    const piece = { bytes: packed.inflate() };
    // A block may have been moved since it was listed.
    for (const block of blocks) if (block.piece === packed) block.piece = piece;
    moveTogether(blocks);
    discard(piece.bytes);
  };
  await forEachPaced(byPiece, unpack, 4);
}

/**
 * Copies blocks into one new piece. Each is followed by a blank line, as in a file, since its digest covers that line.
 */
function moveTogether(blocks: readonly Block[], pieceOf = (bytes: Buffer): Piece => ({ bytes })): void {
  if (blocks.length === 0) return;
  const bytes = Buffer.allocUnsafeSlow(blocks.reduce((sum, { start, end }) => sum + end - start + 2, 0));
  let filled = 0;
  const starts = blocks.map((block) => {
    const start = filled;
    filled = bytes.writeUInt16BE(0x0d0a, start + block.bytes.copy(bytes, start, block.start, block.end));
    return start;
  });
  const piece = pieceOf(bytes);
  for (const [index, block] of blocks.entries()) block.moveTo(piece, starts[index] ?? 0);
}
