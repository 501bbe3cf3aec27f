// Most blocks of a large node lose or are untrusted, and their bytes are seldom read. So a peer's blocks are kept
// deflated, and only those that get published have their bytes at hand.

import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { discard } from '../../base/bytes.js';
import { addToGroup } from '../../base/group.js';
import { forEachPaced } from '../../base/pace.js';
import { KIB } from '../../base/units.js';
import type { Block, Piece } from './hina-di/block.js';

/** Large enough to deflate well, and small enough to inflate for the sake of one block. */
const PIECE_SIZE = 32 * KIB;
/** So many pieces stay inflated, since the blocks that are read next are mostly neighbours of the last. */
const MAX_OPEN = 32;

const open = new Map<PackedPiece, Buffer>();

class PackedPiece implements Piece {
  readonly #deflated: Uint8Array;
  readonly #size: number;

  constructor(bytes: Buffer) {
    // A copy, since zlib hands out a part of a much larger buffer.
    this.#deflated = new Uint8Array(deflateRawSync(bytes, { level: 1 }));
    this.#size = bytes.length;
  }

  get bytes(): Buffer {
    const known = open.get(this);
    if (known) return known;
    const [oldest] = open.keys();
    if (oldest && open.size >= MAX_OPEN) open.delete(oldest);
    const bytes = this.inflate();
    open.set(this, bytes);
    return bytes;
  }

  inflate(): Buffer {
    return inflateRawSync(this.#deflated, { chunkSize: this.#size + KIB });
  }
}

/** Moves blocks into new pieces, so that the file or the older pieces that they were in can be let go. */
export async function packBlocks(blocks: Iterable<Block>): Promise<void> {
  const [published, others]: [Block[], Block[]] = [[], []];
  let size = 0;
  const flush = () => {
    // A giant block would take too long to inflate.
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

/** Each block gets a blank line after it, as it has in a file, since a digest covers that. */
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
