import { KIB } from '../../base/units.js';
import { eucJpToUtf8, MAX_GROWTH, utf8ToEucJp } from './euc-jp.js';

/** The charsets that we write. A file in any other is turned into UTF-8 when it is read. */
export type Charset = 'euc-jp' | 'utf-8';

const CHUNK_SIZE = 256 * KIB;
/** Up to this length, a loop copies faster than `Buffer.copy`. */
const MAX_LOOP_COPY = 48;

/** Collects text as bytes of one charset. Bytes that are already in that charset are copied unchanged. */
export class ByteSink {
  #buffer = Buffer.alloc(0);
  #used = 0;

  constructor(readonly charset: Charset) {}

  /** Whether enough has been collected for a chunk. */
  get isFull(): boolean {
    return this.#used >= CHUNK_SIZE;
  }

  append(bytes: Buffer, start = 0, end = bytes.length, charset = this.charset): void {
    const out = this.#reserve((end - start) * (charset === this.charset ? 1 : MAX_GROWTH));
    let to = this.#used;
    if (charset !== this.charset) to = (charset === 'utf-8' ? utf8ToEucJp : eucJpToUtf8)(bytes, start, end, out, to);
    else if (end - start > MAX_LOOP_COPY) to += bytes.copy(out, to, start, end);
    else for (let at = start; at < end; at++) out[to++] = bytes[at] ?? 0;
    this.#used = to;
  }

  appendText(text: string): void {
    const bytes = Buffer.from(text);
    this.append(bytes, 0, bytes.length, 'utf-8');
  }

  /** Returns the bytes collected so far, and empties the sink. */
  take(): Buffer {
    const taken = this.#buffer.subarray(0, this.#used);
    this.#buffer = this.isFull ? Buffer.allocUnsafe(CHUNK_SIZE + 8 * KIB) : Buffer.alloc(0);
    this.#used = 0;
    return taken;
  }

  #reserve(length: number): Buffer {
    if (this.#used + length > this.#buffer.length) {
      const larger = Buffer.allocUnsafe(Math.max(KIB, 2 * (this.#used + length)));
      this.#buffer.copy(larger, 0, 0, this.#used);
      this.#buffer = larger;
    }
    return this.#buffer;
  }
}

/** Writes items as chunks, so that a large document can be streamed, or made without holding up requests. */
export function* writeChunks<T>(
  items: Iterable<T>,
  charset: Charset,
  write: (sink: ByteSink, item: T) => void,
): Generator<Buffer> {
  const sink = new ByteSink(charset);
  for (const item of items) {
    write(sink, item);
    if (sink.isFull) yield sink.take();
  }
  yield sink.take();
}
