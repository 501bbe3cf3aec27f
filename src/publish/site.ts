import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { wholeSecond } from '../formats/date/format.js';
import { forEachPaced } from '../formats/pace.js';
import type { Stamp } from '../formats/records/status.js';
import { DAY, SECOND } from '../formats/units.js';
import { PACKED_FILES } from './antenna-files.js';
import type { Catalogue } from './catalogue.js';
import { Document, type Recipe } from './document.js';

/** A document that was asked for within this time is made ahead of the next request. */
const WARM_FOR = DAY;

export interface SiteHooks {
  /** Keeps a document's stamp for after a restart, or forgets it. */
  saveStamp(name: string, stamp: Stamp | undefined): Promise<void>;
  onError(name: string, error: unknown): void;
}

/** One edition's documents. Each edition has a second to itself, since `Last-Modified` can tell no finer. */
interface Issue {
  catalogue: Catalogue;
  date: number;
  documents: Map<string, Document>;
}

/** The published documents. Each is rendered at most once for an edition, and only if someone wants it. */
export class Site {
  #issue: Issue | undefined;
  #lastDate: number;
  readonly #wanted = new Map([['hina.di', Number.POSITIVE_INFINITY]]);
  readonly #listeners = new Set<() => void>();
  #turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly stamps: Map<string, Stamp>,
    private readonly hooks: SiteHooks,
  ) {
    this.#lastDate = [...stamps.values()].reduce((latest, { modified }) => Math.max(latest, modified), 0);
  }

  get isReady(): boolean {
    return this.#issue !== undefined;
  }

  /** Waits until a new edition can have a date of its own that is not ahead of the clock. */
  async nextSecond(): Promise<void> {
    const wait = this.#lastDate + SECOND - Date.now();
    // More than a second means that the clock was set back, which no wait would mend.
    if (wait > 0 && wait <= SECOND) await sleep(wait + 1);
  }

  /** Requests get the old documents until the new ones are ready. Returns the names that are no longer published. */
  publish(catalogue: Catalogue): Promise<string[]> {
    return this.#inTurn(async () => {
      this.#lastDate = Math.max(wholeSecond(Date.now()), this.#lastDate + SECOND);
      const issue: Issue = { catalogue, date: this.#lastDate, documents: new Map() };
      for (const [name, askedAt] of this.#wanted) {
        if (Date.now() - askedAt > WARM_FOR || !catalogue.recipes.has(name)) this.#wanted.delete(name);
        else await this.#warm(issue, name);
      }
      this.#issue = issue;
      for (const listener of [...this.#listeners]) listener();

      const retired = [...this.stamps.keys()].filter((name) => !catalogue.recipes.has(name));
      for (const name of retired) await this.#setStamp(name, undefined);
      return retired;
    });
  }

  /** Calls `listener` after each edition, until the returned function is called. */
  onEdition(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** The documents that stay the same until the next edition. */
  names(): string[] {
    return [...(this.#issue?.catalogue.recipes.keys() ?? []), ...PACKED_FILES.keys()];
  }

  /** The date of a document that is known to be as it last was, without rendering it. */
  unchangedSince(name: string): number | undefined {
    const stamp = this.stamps.get(name);
    const isUnchanged = stamp?.inputs && stamp.inputs === this.#issue?.catalogue.recipes.get(name)?.inputs?.();
    return isUnchanged ? stamp.modified : undefined;
  }

  async find(name: string, query = new URLSearchParams()): Promise<Document | undefined> {
    const unpacked = PACKED_FILES.get(name);
    if (unpacked) return (await this.find(unpacked))?.packed();
    const issue = this.#issue;
    const answer = issue?.catalogue.answer(name, query);
    if (answer || !issue?.catalogue.recipes.has(name)) return answer;

    this.#wanted.set(name, Math.max(Date.now(), this.#wanted.get(name) ?? 0));
    return issue.documents.get(name) ?? this.#inTurn(() => this.#make(this.#issue ?? issue, name));
  }

  /** One at a time, so that stamps are given in the order of the editions. */
  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#turn.then(work);
    this.#turn = result.catch(() => {});
    return result;
  }

  async #warm(issue: Issue, name: string): Promise<void> {
    const previous = this.#issue?.documents.get(name);
    try {
      const document = await this.#make(issue, name);
      if (previous?.wasPacked) await document?.packed();
    } catch (error) {
      this.hooks.onError(name, error);
      if (previous) issue.documents.set(name, previous);
    }
  }

  async #make(issue: Issue, name: string): Promise<Document | undefined> {
    const recipe = issue.catalogue.recipes.get(name);
    if (!recipe || issue.documents.has(name)) return issue.documents.get(name);

    const document = await this.#renew(name, recipe, issue.date);
    issue.documents.set(name, document);
    return document;
  }

  /** Renders a document, unless its inputs are as before. If it comes out as before, it keeps its validators. */
  async #renew(name: string, recipe: Recipe, date: number): Promise<Document> {
    const previous = this.#issue?.documents.get(name);
    const inputs = recipe.inputs?.();
    if (inputs !== undefined && previous?.stamp?.inputs === inputs) return previous;

    const { chunks, digest } = await render(recipe);
    let stamp = this.stamps.get(name);
    if (stamp?.digest !== digest || stamp.inputs !== inputs) {
      stamp = { digest, modified: stamp?.digest === digest ? stamp.modified : date, inputs };
      await this.#setStamp(name, stamp);
    }
    const header = recipe.header?.(stamp.modified) ?? Buffer.alloc(0);
    const { type, policy } = recipe;
    return previous?.stamp === stamp ? previous : new Document([header, ...chunks], { type, policy }, stamp);
  }

  async #setStamp(name: string, stamp: Stamp | undefined): Promise<void> {
    if (stamp) this.stamps.set(name, stamp);
    else this.stamps.delete(name);
    // Without its stamp a document is still right, and only looks changed after a restart.
    await this.hooks.saveStamp(name, stamp).catch((error) => this.hooks.onError(name, error));
  }
}

async function render(recipe: Recipe): Promise<{ chunks: Buffer[]; digest: string }> {
  const hash = createHash('sha256').update(recipe.header?.(0) ?? '');
  const chunks: Buffer[] = [];
  const take = (chunk: Buffer) => {
    hash.update(chunk);
    chunks.push(chunk);
  };
  await forEachPaced(await recipe.render(), take, 1);
  return { chunks, digest: hash.digest('hex').slice(0, 24) };
}
