import type { ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { joinChunks } from '../base/bytes.js';
import { KIB, MIB, SECOND } from '../base/units.js';

/** So much goes to a socket at a time. A body that is no larger needs no watching. */
const SLICE = 256 * KIB;
/** What slow readers may hold together, beside the latest version of each document. */
const MAX_HELD = 32 * MIB;

interface Download {
  response: ServerResponse;
  key: string;
  unsent: Buffer[];
  /** When it began, or last completed another MiB. */
  movedAt: number;
}

export const sizeOf = (chunks: readonly Buffer[]): number => chunks.reduce((sum, { length }) => sum + length, 0);

/** Sends bodies, and bounds the memory that slow readers keep in use. */
export class Downloads {
  readonly #downloads = new Set<Download>();
  /** By key, for as long as anyone reads a version of it. */
  readonly #latest = new Map<string, readonly Buffer[]>();
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly maxHeld = MAX_HELD) {}

  /** Bodies with one `key` are versions of one document, and the last to be sent is the latest. */
  send(response: ServerResponse, key: string, chunks: readonly Buffer[]): void {
    if (response.req.method === 'HEAD') return void response.end();
    if (sizeOf(chunks) <= SLICE) return void response.end(joinChunks(chunks));
    const download = { response, key, unsent: [...chunks], movedAt: performance.now() };
    this.#downloads.add(download);
    this.#latest.set(key, chunks);
    this.#timer ??= setTimeout(() => this.#sweep(), SECOND / 2).unref();
    response.on('timeout', () => cutOff(download));
    // It fails only when the reader has gone.
    pipeline(slicesOf(download), response)
      .catch(() => {})
      .then(() => this.#downloads.delete(download));
  }

  /** Cuts off the readers that are over the limit, from the one that has stalled longest. A fast reader soon ends by itself. */
  #sweep(): void {
    // A response that waits behind another on its connection is not told when that closes.
    for (const download of this.#downloads)
      if (download.response.req.socket.destroyed) this.#downloads.delete(download);
    const downloads = [...this.#downloads].sort((a, b) => b.movedAt - a.movedAt);
    const keys = new Set(downloads.map(({ key }) => key));
    for (const key of this.#latest.keys()) if (!keys.has(key)) this.#latest.delete(key);

    const counted = new Set([...this.#latest.values()].flat());
    let held = 0;
    for (const download of downloads) {
      if (performance.now() - download.movedAt < SECOND) continue;
      const own = download.unsent.filter((chunk) => !counted.has(chunk));
      if (held + sizeOf(own) > this.maxHeld) cutOff(download);
      else {
        held += sizeOf(own);
        for (const chunk of own) counted.add(chunk);
      }
    }
    this.#timer = downloads.length > 0 ? this.#timer?.refresh() : undefined;
  }
}

/** A reset, since an old client that ignores `Content-Length` would take an orderly close for the end of the file. */
function cutOff({ response }: Download): void {
  response.req.socket.resetAndDestroy();
}

/** Lets go of each chunk once it is sent. */
function* slicesOf(download: Download): Generator<Buffer> {
  let sent = 0;
  for (let chunk = download.unsent[0]; chunk; chunk = download.unsent[0]) {
    for (let start = 0; start < chunk.length; start += SLICE) {
      const slice = chunk.subarray(start, start + SLICE);
      yield slice;
      sent += slice.length;
      if (sent >= MIB) [sent, download.movedAt] = [0, performance.now()];
    }
    download.unsent.shift();
  }
}
