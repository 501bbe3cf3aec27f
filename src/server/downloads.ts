import type { ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { joinChunks } from '../base/bytes.js';
import { KIB, MIB, SECOND } from '../base/units.js';
import { sizeOf } from '../site/document.js';

/** A large body is written in slices of this size. A smaller body is written at once, and is not tracked. */
const SLICE = 256 * KIB;
/** The most memory that slow readers may hold in all, not counting the latest version of each document. */
const MAX_HELD = 32 * MIB;

interface Download {
  response: ServerResponse;
  key: string;
  unsent: Buffer[];
  /** When the download began, or last completed another MiB. */
  progressAt: number;
}

/** Sends bodies, and bounds the memory that slow readers keep in use. */
export class Downloads {
  readonly #downloads = new Set<Download>();
  /** The latest body for each key that is being downloaded. */
  readonly #latest = new Map<string, readonly Buffer[]>();
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly maxHeld = MAX_HELD) {}

  /** Bodies with the same `key` are versions of one document. The one sent last counts as the latest. */
  send(response: ServerResponse, key: string, chunks: readonly Buffer[]): void {
    if (response.req.method === 'HEAD') return void response.end();
    if (sizeOf(chunks) <= SLICE) return void response.end(joinChunks(chunks));
    const download = { response, key, unsent: [...chunks], progressAt: performance.now() };
    this.#downloads.add(download);
    this.#latest.set(key, chunks);
    this.#timer ??= setTimeout(() => this.#sweep(), SECOND / 2).unref();
    response.on('timeout', () => cutOff(download));
    // The pipeline fails only when the client has disconnected.
    pipeline(slicesOf(download), response)
      .catch(() => {})
      .then(() => this.#downloads.delete(download));
  }

  /** Cuts off the longest-stalled readers until the rest fit the limit. One that is making progress is left alone. */
  #sweep(): void {
    // A pipelined response that waits behind another gets no event when its connection closes.
    for (const download of this.#downloads)
      if (download.response.req.socket.destroyed) this.#downloads.delete(download);
    const downloads = [...this.#downloads].sort((a, b) => b.progressAt - a.progressAt);
    const keys = new Set(downloads.map(({ key }) => key));
    for (const key of this.#latest.keys()) if (!keys.has(key)) this.#latest.delete(key);

    const counted = new Set([...this.#latest.values()].flat());
    let held = 0;
    for (const download of downloads) {
      if (performance.now() - download.progressAt < SECOND) continue;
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

/** Resets the connection, since an old client that ignores `Content-Length` takes a normal close for the file's end. */
function cutOff({ response }: Download): void {
  response.req.socket.resetAndDestroy();
}

/** Drops each chunk from `unsent` once it is sent, so that it can be freed. */
function* slicesOf(download: Download): Generator<Buffer> {
  let sent = 0;
  for (let chunk = download.unsent[0]; chunk; chunk = download.unsent[0]) {
    for (let start = 0; start < chunk.length; start += SLICE) {
      const slice = chunk.subarray(start, start + SLICE);
      yield slice;
      sent += slice.length;
      if (sent >= MIB) [sent, download.progressAt] = [0, performance.now()];
    }
    download.unsent.shift();
  }
}
