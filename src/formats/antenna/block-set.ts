import { type Collection, itemsOf } from '../../base/collection.js';
import { FormatError } from '../../base/errors.js';
import { getOrCreate } from '../../base/lazy.js';
import { forEachPaced } from '../../base/pace.js';
import { msg } from '../../i18n/message.js';
import type { Charset } from '../charset/sink.js';
import { readDelta, SetDigest, wireBytes, wireUrl } from './delta.js';
import { checkBlockCount } from './file.js';
import type { Block } from './hina-di/block.js';
import { writeHeader } from './hina-di/write.js';

const BLOCKS_PER_CHUNK = 64;

/** This is FNV-1a. If a peer makes its URLs collide, its deltas cost at worst as much as reading its whole file. */
function hashOfUrl(bytes: Uint8Array, start = 0, end = bytes.length): number {
  let hash = 0x811c9dc5;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ (bytes[at] ?? 0), 0x01000193);
  return hash >>> 2;
}

export const urlHashOf = ({ bytes, urlStart, urlEnd }: Block): number => hashOfUrl(bytes, urlStart, urlEnd);

/**
 * The blocks of a peer that sends deltas, in chunks by a hash of their URL. Applying a delta makes a new set, which
 * shares the chunks that did not change.
 */
export class BlockSet implements Collection<Block> {
  private constructor(
    readonly chunks: readonly (readonly Block[])[],
    readonly length: number,
    /** The total size of the blocks in bytes. */
    readonly size: number,
    readonly digest: string,
    readonly charset: Charset,
  ) {}

  /** The digest is computed unless `knownDigest` gives it. */
  static async of(blocks: Collection<Block>, charset: Charset, knownDigest?: string): Promise<BlockSet> {
    const chunks = Array.from({ length: Math.floor(blocks.length / BLOCKS_PER_CHUNK) + 1 }, (): Block[] => []);
    const digest = new SetDigest(knownDigest);
    let size = 0;
    await forEachPaced(blocks, (block) => {
      chunks[urlHashOf(block) % chunks.length]?.push(block);
      size += block.end + 2 - block.start;
      if (!knownDigest) digest.add(wireBytes(block));
    });
    return new BlockSet(chunks, blocks.length, size, digest.hex, charset);
  }

  [Symbol.iterator](): Iterator<Block> {
    return itemsOf(this.chunks);
  }

  /** Applies a delta, and calls `onBlock` with each new block. Throws unless the base and result digests both match. */
  async apply(bytes: Buffer, onBlock?: (block: Block) => void): Promise<BlockSet> {
    const delta = readDelta(bytes, this.charset);
    if (delta.base !== this.digest) throw new FormatError(msg('delta-base'));
    const touched = new Map<number, { urls: Set<string>; blocks: Block[] }>();
    let [count, { length, size }] = [0, this];
    const touch = (url: string) => {
      const index = hashOfUrl(Buffer.from(url, 'latin1')) % this.chunks.length;
      const change = getOrCreate(touched, index, () => ({ urls: new Set<string>(), blocks: [] }));
      change.urls.add(url);
      return change;
    };

    const [digest, chunks] = [new SetDigest(this.digest), [...this.chunks]];
    await forEachPaced(delta.withdrawn, (url) => {
      checkBlockCount(++count, this.size);
      touch(url);
    });
    await forEachPaced(delta.blocks, (block) => {
      onBlock?.(block);
      checkBlockCount(++count, this.size + bytes.length);
      touch(wireUrl(block)).blocks.push(block);
      digest.add(wireBytes(block));
      length++;
      size += wireBytes(block).length;
    });
    for (const [index, { urls, blocks }] of touched) {
      await forEachPaced(chunks[index] ?? [], (block) => {
        if (!urls.has(wireUrl(block))) return blocks.push(block);
        digest.remove(wireBytes(block));
        length--;
        size -= wireBytes(block).length;
      });
      chunks[index] = blocks;
    }
    if (digest.hex !== delta.result) throw new FormatError(msg('delta-result'));
    checkBlockCount(length, size);
    return new BlockSet(chunks, length, size, digest.hex, this.charset);
  }

  /** Writes the set as one file and moves the blocks into it, so that the older file and the deltas can be freed. */
  async compact(): Promise<[BlockSet, Buffer]> {
    const header = writeHeader(this.charset, 0);
    const file = Buffer.allocUnsafe(header.length + this.size);
    const piece = { bytes: file };
    let end = header.copy(file);
    await forEachPaced(this, (block) => {
      const start = end;
      end += wireBytes(block).copy(file, start);
      block.moveTo(piece, start);
    });
    return [await BlockSet.of(this, this.charset, this.digest), file];
  }
}
