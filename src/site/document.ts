import { joinChunks } from '../base/bytes.js';
import { digestOf } from '../base/digest.js';
import { MIB } from '../base/units.js';
import type { Charset } from '../formats/charset/sink.js';
import { toRfc1123 } from '../formats/date/format.js';
import { parseDate } from '../formats/date/parse.js';
import { pack } from '../formats/gzip.js';
import type { DocumentVersion } from '../model/status.js';
import type { Winners } from '../relay/winners.js';

/** A smaller body is not compressed, since the saving is not worth a turn of the event loop. */
export const MIN_PACKED = 256;

export const sizeOf = (chunks: readonly Buffer[]): number => chunks.reduce((sum, { length }) => sum + length, 0);

export interface Presentation {
  type: string;
  /** A Content-Security-Policy. */
  policy?: string;
}

/** The stored version of a document, and what else is needed to answer a conditional request for it. */
export interface ServedVersion extends DocumentVersion {
  /** The date from which the clock was last set back, or 0. Older versions may have dates up to this one. */
  setBackFrom: number;
  /** For a Hina-Di file: the digest of its blocks, and their charset. */
  blocks?: { digest: string; charset: Charset };
}

/** A document's validators and type. Those of a Hina-Di file are known before it is rendered. */
export class DocumentHead {
  readonly lastModified: string | undefined;

  /** A document that is rendered for each request has no version, so it passes its own `etag`. */
  constructor(
    readonly presentation: Presentation,
    readonly version: ServedVersion | undefined,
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
    // A date in the future is not trusted, since it would hide the changes that are still to come.
    const since = parseDate(date.split(';')[0] ?? '') ?? 0;
    return since >= this.version.modified && since > this.version.setBackFrom && since <= Date.now();
  }

  get isWorthPacking(): boolean {
    return /^text\/|json|xml/.test(this.presentation.type);
  }

  /** The head of this document's gzip form. */
  packedHead(): DocumentHead {
    return new DocumentHead(
      { type: 'application/gzip' },
      this.version && { ...this.version, digest: `${this.version.digest}-gz` },
    );
  }
}

/** A rendered document. */
export class Document extends DocumentHead {
  /** A large document stays in chunks, since joining them would briefly double its memory. */
  readonly chunks: readonly Buffer[];
  readonly length: number;
  #packed: Promise<Document> | undefined;

  constructor(chunks: readonly Buffer[], presentation: Presentation, version?: ServedVersion) {
    super(presentation, version, version ? undefined : `"${digestOf(Buffer.concat(chunks))}"`);
    this.length = sizeOf(chunks);
    this.chunks = this.length <= MIB ? [Buffer.concat(chunks)] : chunks;
  }

  get body(): Buffer {
    return joinChunks(this.chunks);
  }

  override get isWorthPacking(): boolean {
    return this.length >= MIN_PACKED && super.isWorthPacking;
  }

  /** The gzip form. It is made once, and serves both the `.gz` route and `Content-Encoding`. */
  packed(): Promise<Document> {
    this.#packed ??= pack(this.chunks, 'small').then((body) => {
      const { presentation, version } = this.packedHead();
      return new Document([body], presentation, version);
    });
    return this.#packed;
  }
}

/** Renders one document of an edition. */
export interface Renderer extends Presentation {
  render(): Iterable<Buffer> | Promise<Iterable<Buffer>>;
  /** A digest of everything that the document depends on. While it stays the same, no new render is needed. */
  inputs?(): string;
  /** Set for a Hina-Di file, whose version is the digest of its blocks. `render` then leaves out the header. */
  blocks?: { winners: Winners; charset: Charset };
}

export type NamedRenderer = [name: string, renderer: Renderer];

export const JSON_TYPE = 'application/json; charset=utf-8';

export function jsonDocument(value: unknown): Document {
  return new Document([Buffer.from(`${JSON.stringify(value)}\n`)], { type: JSON_TYPE });
}

/** The documents of one edition. */
export interface DocumentSet {
  /** The names of the documents that stay the same until the next edition. */
  names(): string[];
  rendererOf(name: string): Renderer | undefined;
  /** Renders a document that depends on the query or on the time. Returns undefined for any other name. */
  renderLive(name: string, query: URLSearchParams): Promise<Document> | undefined;
  /** Renders the error page for a path that names no document. */
  notFound(path: string): Promise<Document>;
}
