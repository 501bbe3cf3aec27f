import { toRfc1123 } from '../formats/date/format.js';
import { parseDate } from '../formats/date/parse.js';
import { digestOf } from '../formats/digest.js';
import { pack } from '../formats/gzip.js';
import type { Stamp } from '../formats/records/status.js';
import { MIB } from '../formats/units.js';

/** Below this, gzip saves nothing worth a turn of the event loop. */
const MIN_PACKED = 256;

export interface Presentation {
  type: string;
  /** A Content-Security-Policy. */
  policy?: string;
}

/** Bytes that are ready to hand out. */
export class Document {
  readonly etag: string;
  /** Absent from a document that is made for each request. */
  readonly modified: number | undefined;
  readonly lastModified: string | undefined;
  #packed: Promise<Document> | undefined;
  /** A large document stays in the pieces that it was written in: joining them would double its memory for a time. */
  readonly chunks: readonly Buffer[];
  readonly length: number;

  constructor(
    chunks: readonly Buffer[],
    readonly presentation: Presentation,
    readonly stamp?: Stamp,
  ) {
    this.length = chunks.reduce((sum, { length }) => sum + length, 0);
    this.chunks = this.length <= MIB ? [Buffer.concat(chunks)] : chunks;
    this.etag = stamp ? `"${stamp.digest}-${stamp.modified.toString(36)}"` : `"${digestOf(this.body)}"`;
    this.modified = stamp?.modified;
    this.lastModified = stamp && toRfc1123(stamp.modified);
  }

  get body(): Buffer {
    return (this.chunks.length === 1 && this.chunks[0]) || Buffer.concat(this.chunks);
  }

  /** `date` is an `If-Modified-Since`. Old browsers add `; length=N` to it. */
  isUnchangedSince(date: string | undefined): boolean {
    if (date === undefined || this.modified === undefined) return false;
    if (date === this.lastModified) return true;
    // A date ahead of the clock would hide the changes that are still to come.
    const since = parseDate(date.split(';')[0] ?? '') ?? 0;
    return since >= this.modified && since <= Date.now();
  }

  get isWorthPacking(): boolean {
    return this.length >= MIN_PACKED && /^text\/|json|xml/.test(this.presentation.type);
  }

  get wasPacked(): boolean {
    return this.#packed !== undefined;
  }

  /** The same as a gzip file. It is made once, for the `.gz` route and for `Content-Encoding` alike. */
  packed(): Promise<Document> {
    const stamp = this.stamp && { ...this.stamp, digest: `${this.stamp.digest}-gz` };
    this.#packed ??= pack(this.chunks, 'small').then(
      (body) => new Document([body], { type: 'application/gzip' }, stamp),
    );
    return this.#packed;
  }
}

/** How to make one document of an edition. */
export interface Recipe extends Presentation {
  render(): Iterable<Buffer> | Promise<Iterable<Buffer>>;
  /** A digest of all that it is made from. While that stays the same, it need not be rendered again. */
  inputs?(): string;
  /** Goes before the body, and holds the date of the last change without counting as one. */
  header?(modified: number): Buffer;
}

export function jsonDocument(value: unknown): Document {
  return new Document([Buffer.from(`${JSON.stringify(value)}\n`)], { type: 'application/json; charset=utf-8' });
}
