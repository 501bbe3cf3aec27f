import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import { constants, createGzip, gunzip, gunzipSync, type ZlibOptions } from 'node:zlib';
import { joinChunks } from '../base/bytes.js';
import { errorCode, FormatError, LimitError } from '../base/errors.js';
import { formatSize, MIB } from '../base/units.js';
import { msg } from '../i18n/message.js';

export const DEFAULT_MAX_SIZE = 128 * MIB;
export const MAX_LAYERS = 3;
const MAX_DEFLATE_RATIO = 1032;

export const tooLarge = (maxSize: number): LimitError =>
  new LimitError(msg('too-large', { limit: formatSize(maxSize) }));

export const isGzip = (bytes: Buffer): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;

/** Compresses in the thread pool. Large output chunks mean fewer callbacks on the main thread. */
export async function pack(chunks: readonly Buffer[], effort: 'fast' | 'small'): Promise<Buffer> {
  const size = chunks.reduce((sum, { length }) => sum + length, 0);
  const packer = createGzip({
    level: effort === 'fast' ? 1 : 6,
    chunkSize: Math.max(size >> 2, constants.Z_DEFAULT_CHUNK),
  });
  for (const chunk of chunks) packer.write(chunk);
  return joinChunks(await packer.end().toArray());
}

/** Removes every gzip layer. Gzip is detected by its leading bytes, since file names and headers are often wrong. */
export async function unpack(packed: Buffer, maxSize: number): Promise<Buffer> {
  let bytes = packed;
  for (let layer = 1; needsUnpacking(bytes, layer, maxSize); layer++) {
    bytes = await promisify(gunzip)(bytes, zlibOptions(bytes, maxSize)).catch((error) =>
      throwUnpackError(error, maxSize),
    );
  }
  return bytes;
}

export function unpackSync(packed: Buffer, maxSize: number): Buffer {
  let bytes = packed;
  for (let layer = 1; needsUnpacking(bytes, layer, maxSize); layer++) {
    try {
      bytes = gunzipSync(bytes, zlibOptions(bytes, maxSize));
    } catch (error) {
      throwUnpackError(error, maxSize);
    }
  }
  return bytes;
}

function needsUnpacking(bytes: Buffer, layer: number, maxSize: number): boolean {
  if (bytes.length > maxSize) throw tooLarge(maxSize);
  if (!isGzip(bytes)) return false;
  if (layer > MAX_LAYERS) throw new LimitError(msg('many-gzip-layers', { limit: MAX_LAYERS }));
  return true;
}

/**
 * The size in the gzip trailer lets zlib fill one buffer instead of joining many. It may be false, so it is only a
 * hint.
 */
function zlibOptions(bytes: Buffer, maxSize: number): ZlibOptions {
  const claimed = bytes.length >= 4 ? bytes.readUInt32LE(bytes.length - 4) : 0;
  const isPlausible = claimed <= Math.min(maxSize, bytes.length * MAX_DEFLATE_RATIO);
  const chunkSize = Math.max(isPlausible ? claimed + 1 : MIB, constants.Z_DEFAULT_CHUNK);
  return { chunkSize, maxOutputLength: Math.min(maxSize, 2 ** 32) };
}

function throwUnpackError(error: unknown, maxSize: number): never {
  const code = errorCode(error);
  if (code === 'ERR_BUFFER_TOO_LARGE') throw new LimitError(msg('unpacks-large', { limit: formatSize(maxSize) }));
  throw new FormatError(msg(code === 'Z_BUF_ERROR' ? 'packing-cut-off' : 'packing-damaged', { format: 'gzip' }));
}

/** Compresses chunks as they are produced, so that the uncompressed whole is never in memory. */
export async function packAsMade(chunks: Iterable<Buffer>): Promise<Buffer> {
  const packer = createGzip({ level: 6, chunkSize: MIB / 4 });
  const [packed] = await Promise.all([packer.toArray(), pipeline(Readable.from(chunks, { highWaterMark: 1 }), packer)]);
  return Buffer.concat(packed);
}
