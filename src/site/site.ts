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
/** A Hina-Di file's `ETag` starts with this many digits of its blocks' digest, which identify the base of a delta. */
const TAG_DIGITS = 32;
const SWEEP_EVERY = MINUTE;

interface SiteHooks {
  /** Stores a document's version so that it survives a restart. An undefined version deletes it. */
  saveVersion(name: string, version: DocumentVersion | undefined): Promise<void>;
  onError(name: string, error: unknown): void;
}

interface FindOptions {
  packed?: boolean;
  /** Allows a large document in demand to be briefly stale, so that rendering it takes a bounded share of the time. */
  mayLag?: boolean;
}

export interface Delta {
  head: DocumentHead;
  body: Buffer;
  isPacked: boolean;
}

/** An edition as it is published. */
interface Published {
  documentSet: DocumentSet;
  date: number;
  /** The heads of the Hina-Di files that have been requested. */
  heads: Map<string, Promise<DocumentHead>>;
  /** The last delta of each file, since most peers ask with the same base. */
  deltas: Map<string, { key: string; delta: Promise<Delta | undefined> }>;
}

/** The published documents. Each is rendered only on demand, and at most once for each edition. */
export class Site {
  #published: Published | undefined;
  readonly #versions: Versions;
  readonly #documents = new Map<string, Map<boolean, DocumentCache<Published>>>();
  readonly #histories = new Map<string, BlockHistory>();
  readonly #listeners = new Set<() => void>();
  #sweptAt = performance.now();
  readonly #mutex = new Slots(1);

  constructor(
    versions: Map<string, DocumentVersion>,
    private readonly hooks: SiteHooks,
  ) {
    // A version that cannot be stored only makes its document look changed after a restart.
    this.#versions = new Versions(versions, (name, version) =>
      hooks.saveVersion(name, version).catch((error) => hooks.onError(name, error)),
    );
  }

  get isReady(): boolean {
    return this.#published !== undefined;
  }

  /** Waits until a new edition would get a later `Last-Modified` than any document that was served. */
  nextSecond(): Promise<void> {
    return this.#versions.nextSecond();
  }

  /** Makes an edition current. It renders nothing, so held requests hear of the change at once. */
  publish(documentSet: DocumentSet): Promise<void> {
    return this.#mutex.run(() => this.#install(documentSet));
  }

  /**
   * Calls `remove` to delete the files of documents that are no longer published. Their versions are kept until it
   * succeeds, so that an error or a stop cannot leave behind the page of a feed that has turned private.
   */
  async retire(remove: (names: string[]) => Promise<void> | undefined): Promise<void> {
    const isRetired = (name: string) => this.isReady && !this.has(name);
    const retired = this.#versions.names().filter(isRetired);
    await remove(withPackedNames(retired));
    for (const name of retired) if (isRetired(name)) await this.#versions.forget(name);
  }

  /** Calls `listener` whenever a document may have changed. Returns the function that removes the listener. */
  onEdition(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** The names of the documents that stay the same until the next edition. */
  names(): string[] {
    return withPackedNames(this.#published?.documentSet.names() ?? []);
  }

  has(name: string): boolean {
    return this.#published?.documentSet.rendererOf(name) !== undefined;
  }

  notFound(path: string): Promise<Document> | undefined {
    return this.#published?.documentSet.notFound(path);
  }

  /** A document's date, if that can be known without rendering it. */
  async unchangedSince(name: string): Promise<number | undefined> {
    const [head, version] = [await this.headOf(name), this.#versions.get(name, Date.now())];
    const isUnchanged = version?.inputs && version.inputs === this.#published?.documentSet.rendererOf(name)?.inputs?.();
    return isUnchanged ? version.modified : head?.modified;
  }

  /** The head of a Hina-Di file, without rendering it. For any other document this is undefined. */
  headOf(name: string): Promise<DocumentHead | undefined> | undefined {
    const unpacked = unpackedName(name);
    if (unpacked) return this.headOf(unpacked)?.then((head) => head?.packedHead());
    if (this.#isDatedInFuture) return this.#redate().then(() => this.headOf(name));
    return this.#published && this.#head(this.#published, name);
  }

  /** The changes in a Hina-Di file since the version with this `ETag`, if the history has that version. */
  async deltaOf(name: string, etag: string, mayPack: boolean): Promise<Delta | undefined> {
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
    const delta = last?.key === key ? last.delta : make();
    published.deltas.set(name, { key, delta });
    return delta;
  }

  async find(name: string, query = NO_QUERY, options: FindOptions = {}): Promise<Document | undefined> {
    const unpacked = unpackedName(name);
    if (unpacked) return this.find(unpacked, query, { ...options, packed: true });
    if (this.#isDatedInFuture) await this.#redate();
    const { packed = false, mayLag } = options;
    const documentSet = this.#published?.documentSet;
    const renderer = documentSet?.rendererOf(name);
    let found: Document | Promise<Document> | undefined = documentSet?.renderLive(name, query);
    // A Hina-Di file is compressed while it is written, so that the uncompressed file is never in memory.
    const isPackedAsMade = packed && renderer?.blocks !== undefined;
    if (!found && renderer) {
      const cache = this.#cacheOf(name, isPackedAsMade);
      found = mayLag ? cache.recent() : cache.fresh();
    }
    return packed && !isPackedAsMade ? (await found)?.packed() : found;
  }

  #install(documentSet: DocumentSet): Promise<void> {
    return this.#versions.dateEdition((date) => {
      this.#published = { documentSet, date, heads: new Map(), deltas: new Map() };
      for (const caches of this.#documents.values()) for (const cache of caches.values()) cache.trim();
      if (performance.now() - this.#sweptAt >= SWEEP_EVERY) this.#sweep(documentSet);
      this.#callListeners();
    });
  }

  /**
   * A history advances only when its file is requested, so an unused one would keep old blocks in memory. All are
   * therefore advanced now and then. Doing so at every edition would make a change cost more with each folder.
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

  #callListeners(): void {
    for (const listener of [...this.#listeners]) listener();
  }

  /** The clock has been set back since the edition got its date. */
  get #isDatedInFuture(): boolean {
    return this.#published !== undefined && this.#published.date > Date.now();
  }

  #redate(): Promise<void> {
    return this.#mutex.run(async () => {
      if (this.#published && this.#isDatedInFuture) await this.#install(this.#published.documentSet);
    });
  }

  /** Must be called while the edition is current, so that histories and versions advance in the order of editions. */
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
        { ...(await this.#versions.update(name, date, tag)), blocks: { digest, charset } },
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
      () => this.#callListeners(),
    );
    this.#documents.set(name, caches.set(packed, cache));
    return cache;
  }

  /** If a template fails, the last good version of its document stays published. */
  #fallBack({ date }: Published, name: string, last: Document | undefined, error: unknown): Document {
    if (!last || (last.modified ?? 0) > date) throw error;
    this.hooks.onError(name, error);
    return last;
  }

  async #make(published: Published, name: string, packed: boolean, last: Document | undefined): Promise<Document> {
    const renderer = published.documentSet.rendererOf(name);
    if (!renderer) throw new Error(`${name} is no longer published`);
    this.#versions.markServed(published.date);
    const plainHead = await this.#head(published, name);
    if (!plainHead || !renderer.blocks) return this.#render(published, name, renderer, last);

    const head = packed ? plainHead.packedHead() : plainHead;
    if (last?.etag === head.etag) return last;
    const { winners, charset } = renderer.blocks;
    // `render` keeps its chunks for the next version to share, which would waste memory for a gzip file.
    const records = packed ? writeBlocks(winners, charset) : await renderer.render();
    const parts = itemsOf([[writeHeader(charset, head.modified ?? 0)], records]);
    return new Document(
      packed ? [await packAsMade(parts)] : await collectPaced(parts, 1),
      head.presentation,
      head.version,
    );
  }

  /** Renders a document unless its inputs are unchanged. If the bytes are unchanged, it keeps its validators. */
  async #render({ date }: Published, name: string, renderer: Renderer, last: Document | undefined): Promise<Document> {
    const inputs = renderer.inputs?.();
    const isDated = last?.modified === this.#versions.get(name, date)?.modified;
    if (inputs !== undefined && last?.version?.inputs === inputs && isDated) return last;
    const [hash, chunks] = [createHash('sha256'), [] as Buffer[]];
    await forEachPaced(await renderer.render(), (chunk) => hash.update(chunk) && chunks.push(chunk), 1);
    const version = await this.#versions.update(name, date, hash.digest('hex').slice(0, 24), inputs);
    const { type, policy } = renderer;
    const isSame =
      last?.version?.digest === version.digest &&
      last.modified === version.modified &&
      last.version.inputs === inputs &&
      last.presentation.policy === policy;
    return isSame ? last : new Document(chunks, { type, policy }, version);
  }
}
