import { joinChunks } from '../base/bytes.js';
import { digestOf } from '../base/digest.js';
import { MIB } from '../base/units.js';
import type { Charset } from '../formats/charset/sink.js';
import { toRfc1123 } from '../formats/date/format.js';
import { parseDate } from '../formats/date/parse.js';
import { pack } from '../formats/gzip.js';
import type { DocumentVersion } from '../model/status.js';
import type { Winners } from '../relay/winners.js';

/** Below this, gzip saves nothing worth a turn of the event loop. */
export const MIN_PACKED = 256;

export interface Presentation {
  type: string;
  /** A Content-Security-Policy. */
  policy?: string;
}

/** Which version of a document that changes only with an edition. */
export interface Validity extends DocumentVersion {
  /** The latest date that a clock which ran ahead may have given to an older version. */
  takenBack: number;
  /** For a Hina-Di file: the digest of its blocks, and their charset. */
  blocks?: { digest: string; charset: Charset };
}

/** What tells whether a client has a document. For a Hina-Di file it is known before the bytes are made. */
export class DocumentHead {
  readonly lastModified: string | undefined;

  /** A document that is made for each request has no version, and brings its own tag. */
  constructor(
    readonly presentation: Presentation,
    readonly version: Validity | undefined,
    readonly etag = `"${version?.digest}-${version?.modified.toString(36)}"`,
  ) {
    this.lastModified = version && toRfc1123(version.modified);
  }

  get modified(): number | undefined {
    return this.version?.modified;
  }

  /** `date` is an `If-Modified-Since`. Old browsers add `; length=N` to it. */
  isUnchangedSince(date: string | undefined): boolean {
    if (date === undefined || !this.version) return false;
    if (date === this.lastModified) return true;
    // A date ahead of the clock would hide the changes that are still to come.
    const since = parseDate(date.split(';')[0] ?? '') ?? 0;
    return since >= this.version.modified && since > this.version.takenBack && since <= Date.now();
  }

  get isWorthPacking(): boolean {
    return /^text\/|json|xml/.test(this.presentation.type);
  }

  /** The head of the same as a gzip file. */
  packedHead(): DocumentHead {
    return new DocumentHead(
      { type: 'application/gzip' },
      this.version && { ...this.version, digest: `${this.version.digest}-gz` },
    );
  }
}

/** Bytes that are ready to hand out. */
export class Document extends DocumentHead {
  /** A large document stays in the pieces that it was written in: joining them would double its memory for a time. */
  readonly chunks: readonly Buffer[];
  readonly length: number;
  #packed: Promise<Document> | undefined;

  constructor(chunks: readonly Buffer[], presentation: Presentation, version?: Validity) {
    super(presentation, version, version ? undefined : `"${digestOf(Buffer.concat(chunks))}"`);
    this.length = chunks.reduce((sum, { length }) => sum + length, 0);
    this.chunks = this.length <= MIB ? [Buffer.concat(chunks)] : chunks;
  }

  get body(): Buffer {
    return joinChunks(this.chunks);
  }

  override get isWorthPacking(): boolean {
    return this.length >= MIN_PACKED && super.isWorthPacking;
  }

  /** The same as a gzip file. It is made once, for the `.gz` route and for `Content-Encoding` alike. */
  packed(): Promise<Document> {
    this.#packed ??= pack(this.chunks, 'small').then((body) => {
      const { presentation, version } = this.packedHead();
      return new Document([body], presentation, version);
    });
    return this.#packed;
  }
}

/** How to make one document of an edition. */
export interface Renderer extends Presentation {
  render(): Iterable<Buffer> | Promise<Iterable<Buffer>>;
  /** A digest of all that it is made from. While that stays the same, it need not be rendered again. */
  inputs?(): string;
  /** For a Hina-Di file, whose version follows from its blocks. `render` gives them without the header. */
  blocks?: { winners: Winners; charset: Charset };
}

export const JSON_TYPE = 'application/json; charset=utf-8';

export function jsonDocument(value: unknown): Document {
  return new Document([Buffer.from(`${JSON.stringify(value)}\n`)], { type: JSON_TYPE });
}

/** Which documents an edition has. */
export interface DocumentSet {
  /** Those that stay the same until the next edition. */
  names(): string[];
  rendererOf(name: string): Renderer | undefined;
  /** One that depends on the query or the moment, if `name` is such. */
  answer(name: string, query: URLSearchParams): Promise<Document> | undefined;
  /** The page for a request's path that names no document. */
  notFound(path: string): Promise<Document>;
}
