import { createHash } from 'node:crypto';
import { itemsOf } from '../base/collection.js';
import { digestOf } from '../base/digest.js';
import { collectPaced, forEachPaced } from '../base/pace.js';
import { Slots } from '../base/slots.js';
import { MINUTE } from '../base/units.js';
import { writeBlocks, writeHeader } from '../formats/antenna/hina-di/write.js';
import { pack, packAsMade } from '../formats/gzip.js';
import { unpackedName, withPackedNames } from '../model/document-names.js';
import type { DocumentVersion } from '../model/status.js';
import { BlockHistory } from './block-history.js';
import { Document, DocumentHead, type DocumentSet, MIN_PACKED, type Renderer } from './document.js';
import { DocumentCache } from './document-cache.js';
import { Versions } from './versions.js';

const NO_QUERY = new URLSearchParams();
/** So much of the digest of its blocks leads a Hina-Di file's `ETag`, and names the base of a delta. */
const TAG_DIGITS = 32;
const SWEEP_EVERY = MINUTE;

export interface SiteHooks {
  /** Keeps a document's version for after a restart, or forgets it. */
  saveVersion(name: string, version: DocumentVersion | undefined): Promise<void>;
  onError(name: string, error: unknown): void;
}

export interface FindOptions {
  packed?: boolean;
  /** A large document in demand may be a moment behind, so that making it takes a bounded share of the time. */
  mayLag?: boolean;
}

export interface DeltaAnswer {
  head: DocumentHead;
  body: Buffer;
  isPacked: boolean;
}

/** An edition as it is published. */
interface Published {
  documentSet: DocumentSet;
  date: number;
  /** Of the Hina-Di files that anyone has asked for. */
  heads: Map<string, Promise<DocumentHead>>;
  /** The last delta of each, since its peers mostly have the same base. */
  deltas: Map<string, { key: string; answer: Promise<DeltaAnswer | undefined> }>;
}

/** The published documents. Each is made at most once for an edition, and only when someone asks for it. */
export class Site {
  #published: Published | undefined;
  readonly #versions: Versions;
  readonly #documents = new Map<string, Map<boolean, DocumentCache<Published>>>();
  readonly #histories = new Map<string, BlockHistory>();
  readonly #listeners = new Set<() => void>();
  #sweptAt = performance.now();
  readonly #turns = new Slots(1);

  constructor(
    versions: Map<string, DocumentVersion>,
    private readonly hooks: SiteHooks,
  ) {
    // Without its stored version a document is still right, and only looks changed after a restart.
    this.#versions = new Versions(versions, (name, version) =>
      hooks.saveVersion(name, version).catch((error) => hooks.onError(name, error)),
    );
  }

  get isReady(): boolean {
    return this.#published !== undefined;
  }

  /** Waits until a new edition can be told from any document that has gone out. */
  nextSecond(): Promise<void> {
    return this.#versions.nextSecond();
  }

  /** Makes no document, so the news waits for none. */
  publish(documentSet: DocumentSet): Promise<void> {
    return this.#turns.run(() => this.#install(documentSet));
  }

  /**
   * Has `remove` take away the copies of documents that are no longer published. Their versions are kept until it has
   * worked, so that neither a fault nor a stop leaves behind the page of a feed that has turned private.
   */
  async retire(remove: (names: string[]) => Promise<void> | undefined): Promise<void> {
    const isRetired = (name: string) => this.isReady && !this.has(name);
    const retired = this.#versions.names().filter(isRetired);
    await remove(withPackedNames(retired));
    for (const name of retired) if (isRetired(name)) await this.#versions.forget(name);
  }

  /** Calls `listener` whenever a request may get another answer, until the returned function is called. */
  onEdition(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** The documents that stay the same until the next edition. */
  names(): string[] {
    return withPackedNames(this.#published?.documentSet.names() ?? []);
  }

  has(name: string): boolean {
    return this.#published?.documentSet.rendererOf(name) !== undefined;
  }

  notFound(path: string): Promise<Document> | undefined {
    return this.#published?.documentSet.notFound(path);
  }

  /** The date of a document that is known to be as it last was, without making it. */
  async unchangedSince(name: string): Promise<number | undefined> {
    const [head, version] = [await this.headOf(name), this.#versions.get(name, Date.now())];
    const isUnchanged = version?.inputs && version.inputs === this.#published?.documentSet.rendererOf(name)?.inputs?.();
    return isUnchanged ? version.modified : head?.modified;
  }

  /** The head of a Hina-Di file, which needs no bytes. Any other document has one only when it is made. */
  headOf(name: string): Promise<DocumentHead | undefined> | undefined {
    const unpacked = unpackedName(name);
    if (unpacked) return this.headOf(unpacked)?.then((head) => head?.packedHead());
    if (this.#isAhead) return this.#redate().then(() => this.headOf(name));
    return this.#published && this.#head(this.#published, name);
  }

  /** What has changed in a Hina-Di file since the version that an `ETag` names, if that is known. */
  async deltaOf(name: string, etag: string, mayPack: boolean): Promise<DeltaAnswer | undefined> {
    const [file, published] = [unpackedName(name) ?? name, this.#published];
    const base = new RegExp(`"([0-9a-f]{${TAG_DIGITS}})`).exec(etag)?.[1];
    if (!published || !base) return undefined;
    const key = `${base} ${mayPack}`;
    const make = async () => {
      const head = await this.#head(published, file);
      const body = head?.version?.blocks && (await this.#histories.get(file)?.delta(base, head.version.blocks.digest));
      if (!head || !body) return undefined;
      const isPacked = mayPack && body.length >= MIN_PACKED;
      return {
        head: file === name ? head : head.packedHead(),
        body: isPacked ? await pack([body], 'small') : body,
        isPacked,
      };
    };
    const last = published.deltas.get(name);
    const answer = last?.key === key ? last.answer : make();
    published.deltas.set(name, { key, answer });
    return answer;
  }

  async find(name: string, query = NO_QUERY, options: FindOptions = {}): Promise<Document | undefined> {
    const unpacked = unpackedName(name);
    if (unpacked) return this.find(unpacked, query, { ...options, packed: true });
    if (this.#isAhead) await this.#redate();
    const { packed = false, mayLag } = options;
    const documentSet = this.#published?.documentSet;
    const renderer = documentSet?.rendererOf(name);
    let found: Document | Promise<Document> | undefined = documentSet?.answer(name, query);
    // A Hina-Di file is packed as it is written, so that a peer's fetch does not cost the memory of the whole.
    const isPackedAsMade = packed && renderer?.blocks !== undefined;
    if (!found && renderer) {
      const cache = this.#cacheOf(name, isPackedAsMade);
      found = mayLag ? cache.recent() : cache.fresh();
    }
    return packed && !isPackedAsMade ? (await found)?.packed() : found;
  }

  #install(documentSet: DocumentSet): Promise<void> {
    return this.#versions.dateEdition((date) => this.#switchTo(documentSet, date));
  }

  #switchTo(documentSet: DocumentSet, date: number): void {
    this.#published = { documentSet, date, heads: new Map(), deltas: new Map() };
    for (const caches of this.#documents.values()) for (const cache of caches.values()) cache.trim();
    if (performance.now() - this.#sweptAt >= SWEEP_EVERY) this.#sweep(documentSet);
    this.#tell();
  }

  /**
   * A history moves on when its file is asked for. One that nobody asks for would keep old blocks in memory, so all
   * are moved on now and then. To do that at every edition would make a change cost more for each folder.
   */
  #sweep(documentSet: DocumentSet): void {
    this.#sweptAt = performance.now();
    for (const name of this.#documents.keys()) if (!documentSet.rendererOf(name)) this.#documents.delete(name);
    for (const [name, history] of this.#histories) {
      const blocks = documentSet.rendererOf(name)?.blocks;
      if (blocks) history.advance(blocks.winners).catch((error) => this.hooks.onError(name, error));
      else this.#histories.delete(name);
    }
  }

  #tell(): void {
    for (const listener of [...this.#listeners]) listener();
  }

  /** The clock has been set back since the edition got its date. */
  get #isAhead(): boolean {
    return this.#published !== undefined && this.#published.date > Date.now();
  }

  #redate(): Promise<void> {
    return this.#turns.run(async () => {
      if (this.#published && this.#isAhead) await this.#install(this.#published.documentSet);
    });
  }

  /** To be called while `published` is current, so that histories and versions go in the order of the editions. */
  #head({ documentSet, date, heads }: Published, name: string): Promise<DocumentHead> | undefined {
    const renderer = documentSet.rendererOf(name);
    if (!renderer?.blocks || heads.has(name)) return heads.get(name);
    const { winners, charset } = renderer.blocks;
    const history = this.#histories.get(name) ?? new BlockHistory(charset);
    this.#histories.set(name, history);
    const head = history.advance(winners).then(async (digest) => {
      const tag = digest.slice(0, TAG_DIGITS) + digestOf(writeHeader(charset, 0)).slice(0, 4);
      return new DocumentHead(
        { type: renderer.type },
        { ...(await this.#versions.settle(name, date, tag)), blocks: { digest, charset } },
      );
    });
    heads.set(name, head);
    return head;
  }

  #cacheOf(name: string, packed: boolean): DocumentCache<Published> {
    const caches = this.#documents.get(name) ?? new Map<boolean, DocumentCache<Published>>();
    const known = caches.get(packed);
    if (known) return known;
    const cache = new DocumentCache(
      () => this.#published as Published,
      (published, last) =>
        this.#make(published, name, packed, last).catch((error) => this.#fallBack(published, name, last, error)),
      () => this.#tell(),
    );
    this.#documents.set(name, caches.set(packed, cache));
    return cache;
  }

  /** A template that fails leaves its last document published. */
  #fallBack({ date }: Published, name: string, last: Document | undefined, error: unknown): Document {
    if (!last || (last.modified ?? 0) > date) throw error;
    this.hooks.onError(name, error);
    return last;
  }

  async #make(published: Published, name: string, packed: boolean, last: Document | undefined): Promise<Document> {
    const renderer = published.documentSet.rendererOf(name);
    if (!renderer) throw new Error(`${name} is no longer published`);
    this.#versions.show(published.date);
    const plainHead = await this.#head(published, name);
    if (!plainHead || !renderer.blocks) return this.#render(published, name, renderer, last);

    const head = packed ? plainHead.packedHead() : plainHead;
    if (last?.etag === head.etag) return last;
    const { winners, charset } = renderer.blocks;
    // The pieces that `render` gives are kept for the next version, and a gzip file has no use for them.
    const records = packed ? writeBlocks(winners, charset) : await renderer.render();
    const parts = itemsOf([[writeHeader(charset, head.modified ?? 0)], records]);
    return new Document(
      packed ? [await packAsMade(parts)] : await collectPaced(parts, 1),
      head.presentation,
      head.version,
    );
  }

  /** Renders a document, unless its inputs are as before. If it comes out as before, it keeps its validators. */
  async #render({ date }: Published, name: string, renderer: Renderer, last: Document | undefined): Promise<Document> {
    const inputs = renderer.inputs?.();
    const isDated = last?.modified === this.#versions.get(name, date)?.modified;
    if (inputs !== undefined && last?.version?.inputs === inputs && isDated) return last;
    const [hash, chunks] = [createHash('sha256'), [] as Buffer[]];
    await forEachPaced(await renderer.render(), (chunk) => hash.update(chunk) && chunks.push(chunk), 1);
    const version = await this.#versions.settle(name, date, hash.digest('hex').slice(0, 24), inputs);
    const { type, policy } = renderer;
    const isSame =
      last?.version?.digest === version.digest &&
      last.modified === version.modified &&
      last.version.inputs === inputs &&
      last.presentation.policy === policy;
    return isSame ? last : new Document(chunks, { type, policy }, version);
  }
}
