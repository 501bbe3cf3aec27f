import { describeError, HinadError } from '../formats/errors.js';
import { lazy } from '../formats/lazy.js';
import type { Health, Source } from '../formats/records/source.js';
import { oneLine, truncate } from '../formats/text.js';
import { FetchError } from '../sources/fetch/types.js';
import type { CheckContext, Reader, Reading, Surroundings } from '../sources/reader.js';
import type { Store } from '../store/store.js';

/** Each reader is loaded when a source first needs it, so that a plain relay carries no HTML or XML parser. */
const READERS: Record<Source['kind'], () => Promise<Reader>> = {
  peer: lazy(async () => (await import('../sources/peer/reader.js')).peerReader),
  page: lazy(async () => (await import('../sources/page/reader.js')).pageReader),
  feed: lazy(async () => (await import('../sources/feed/reader.js')).feedReader),
};

export interface Outcome {
  result: 'changed' | 'unchanged' | 'failed';
  /** The source has just begun, or ceased, to fail. */
  hasTurned: boolean;
  hold?: Reading['hold'];
  notBefore?: number;
  /** An error that is ours and not the source's. */
  bug?: unknown;
}

/** When to try again after an outcome, given the number of failures in a row. */
export type NextTry = (outcome: Outcome, failures: number) => number | undefined;

/** One source, with what it last said and how it has been doing. */
export class Holding {
  readonly name: string;
  readonly own: boolean;

  private constructor(
    readonly source: Source,
    private readonly store: Store,
    public health: Health,
    public reading: Reading | undefined,
  ) {
    this.name = source.name;
    this.own = source.kind !== 'peer';
  }

  static async restore(source: Source, store: Store, surroundings: Surroundings): Promise<Holding> {
    const { health = { failures: 0 }, snapshot } = (await store.load(source.id)) ?? {};
    try {
      const reading = snapshot && (await (await READERS[source.kind]()).restore(source, snapshot, surroundings));
      return new Holding(source, store, health, reading);
    } catch (error) {
      // Other settings, such as another charset, may not read what was stored. It stays until a good fetch.
      if (!(error instanceof HinadError)) throw error;
      return new Holding(source, store, { ...health, failures: health.failures + 1, error: error.message }, undefined);
    }
  }

  /** When the data of a failing peer stops counting. */
  get givenUpAt(): number {
    const { source, health } = this;
    const isSilentPeer = source.kind === 'peer' && health.failures > 0;
    return isSilentPeer ? (health.lastSuccess ?? 0) + source.keepFor : Number.POSITIVE_INFINITY;
  }

  /** Asks the source. What it says is used only once it is stored, so a restart never takes a step back. */
  async check(context: CheckContext, nextTry: NextTry = () => undefined): Promise<Outcome> {
    const { source, store, reading: last } = this;
    const hadFailed = this.health.failures > 0;
    try {
      const reading = await (await READERS[source.kind]()).check(source, last, context);
      context.signal?.throwIfAborted();
      const result = reading.content === last?.content ? 'unchanged' : 'changed';
      const outcome: Outcome = { result, hasTurned: hadFailed, hold: reading.hold };
      const now = Date.now();
      const notes = reading.notes?.map(tidy);
      const health = { lastTry: now, lastSuccess: now, nextTry: nextTry(outcome, 0), failures: 0, notes };
      await store.save(source.id, health, reading.snapshot, last?.snapshot);
      [this.reading, this.health] = [reading, health];
      return outcome;
    } catch (error) {
      context.signal?.throwIfAborted();
      return this.#fail(error, !hadFailed, nextTry);
    }
  }

  async #fail(error: unknown, hasTurned: boolean, nextTry: NextTry): Promise<Outcome> {
    const bug = error instanceof HinadError ? undefined : error;
    const notBefore = error instanceof FetchError ? error.notBefore : undefined;
    const outcome: Outcome = { result: 'failed', hasTurned, notBefore, bug };
    const failures = this.health.failures + 1;
    const message = bug ? 'hinad could not handle what it sent; the log has the details' : tidy(describeError(error));
    this.health = {
      ...this.health,
      lastTry: Date.now(),
      nextTry: nextTry(outcome, failures),
      failures,
      error: message,
    };
    // If the store cannot take this either, the health in memory still says why.
    await this.store.saveHealth(this.source.id, this.health).catch(() => {});
    return outcome;
  }
}

const tidy = (message: string) => truncate(oneLine(message), 400);
