import type { BigIntStats } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { causeOf, HinadError } from '../base/errors.js';
import { SECOND } from '../base/units.js';
import { toRfc1123 } from '../formats/date/format.js';
import { tooLarge } from '../formats/gzip.js';
import { readStream } from './stream.js';
import { FetchError, type Fetched, type FetchOptions } from './types.js';

/** Reads a local file as if it had been fetched. */
export async function fetchFile(url: string, options: FetchOptions & { maxSize: number }): Promise<Fetched> {
  let handle: FileHandle | undefined;
  try {
    handle = await open(new URL(url));
    const stats = await handle.stat({ bigint: true });
    // A file that was just written could be written again with the same timestamps, so it gets no ETag yet.
    const isSettled = stats.isFile() && Date.now() - Number(stats.ctimeMs) > SECOND / 10;
    const etag = isSettled ? `${stats.ino}-${stats.size}-${stats.mtimeNs}-${stats.ctimeNs}` : undefined;
    const headers = { 'last-modified': toRfc1123(Number(stats.mtimeMs)) };
    if (etag && etag === options.validators?.etag && url === options.validators.url)
      return { url, isPrivate: true, headers, body: undefined, validators: options.validators };
    const body = options.method === 'HEAD' ? Buffer.alloc(0) : await readAll(handle, stats, options.maxSize);
    return { url, isPrivate: true, headers, body, validators: { url, etag, fetchedAt: Date.now() } };
  } catch (error) {
    throw error instanceof HinadError ? error : new FetchError(causeOf(error));
  } finally {
    await handle?.close();
  }
}

async function readAll(handle: FileHandle, stats: BigIntStats, maxSize: number): Promise<Buffer> {
  if (stats.size > maxSize) throw tooLarge(maxSize);
  if (!stats.isFile()) return readStream(handle.createReadStream({ autoClose: false }), maxSize);
  // One large read runs wholly off the main thread, where `readFile` would return to it for each chunk.
  const bytes = Buffer.allocUnsafe(Number(stats.size));
  let filled = 0;
  while (filled < bytes.length) {
    const { bytesRead } = await handle.read(bytes, filled, Math.min(bytes.length - filled, 2 ** 30));
    if (bytesRead === 0) break;
    filled += bytesRead;
  }
  return bytes.subarray(0, filled);
}
