import { isDeepStrictEqual } from 'node:util';
import { digestOf } from '../base/digest.js';
import { causeOf, HinadError } from '../base/errors.js';
import { HeapBudget, type NeedRoom } from '../base/heap.js';
import { lazy } from '../base/lazy.js';
import { oneLine, truncate, wordBriefly } from '../base/text.js';
import { DAY } from '../base/units.js';
import { FetchError } from '../fetch/types.js';
import { find, mapStrings, msg, type Text } from '../i18n/message.js';
import { AUTO, freshUntil, MAX_FRESHNESS, type Plan, planAfter } from '../model/schedule.js';
import type { Health, Source } from '../model/source.js';
import type { CheckContext, CheckResult, NodeContext, Reader } from '../sources/reader.js';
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
  healthChanged: boolean;
  hold?: CheckResult['hold'];
  tookDelta?: boolean;
  isPinged?: boolean;
  /** The source has asked to be left alone until this time. */
  notBefore?: number;
  dueBy?: CheckResult['dueBy'];
  /** An error that is ours and not the source's. */
  bug?: unknown;
}

/** When to try again after an outcome, given the number of failures in a row. */
export type NextTry = (outcome: Outcome, failures: number) => number | undefined;

type StateContext = Omit<CheckContext, 'wasMissing' | 'keptPage'> & { mayGather?: boolean };

/** One source, with what it last said and how it has been doing. */
export class SourceState {
  readonly name: string;
  readonly own: boolean;
  health: Health = { failures: 0 };
  latest: CheckResult | undefined;
  /** The operator waits for its next check, so no peer's block spares it. */
  isAskedFor = false;
  /** It is a peer that holds our request until it has news. */
  isListening = false;
  /** Says that what is stored of it could not be restored, and why. */
  restoreWarning: string | undefined;

  constructor(
    readonly source: Source,
    private readonly store: Store,
    private readonly budget = new HeapBudget(),
  ) {
    this.name = source.name;
    this.own = source.kind !== 'peer';
  }

  /** What cannot be read, under these settings or at all, fails only its source. It stays until a good fetch. */
  static async restore(
    source: Source,
    store: Store,
    nodeContext: NodeContext,
    budget?: HeapBudget,
  ): Promise<SourceState> {
    const state = new SourceState(source, store, budget);
    let error: Text | undefined;
    try {
      const { health = state.health, stored } = (await store.load(source.id)) ?? {};
      state.health = health;
      const read = async (needRoom: NeedRoom) =>
        stored && (await READERS[source.kind]()).restore(source, stored, { ...nodeContext, needRoom });
      state.latest = await state.budget.lend(source.id, read, true);
      error = state.latest?.error;
    } catch (cause) {
      nodeContext.signal?.throwIfAborted();
      error = cause instanceof HinadError ? cause.text : msg('stored-unreadable');
    }
    if (!error) return state;
    state.health = { ...state.health, failures: state.health.failures + 1, error: tidy(error) };
    state.restoreWarning = `${source.name}: its stored data is left out: ${wordBriefly(error)}`;
    return state;
  }

  /** When the data of a failing peer stops counting. */
  get givenUpAt(): number {
    const { source, health } = this;
    const isSilentPeer = source.kind === 'peer' && health.failures > 0;
    return isSilentPeer ? (health.lastSuccess ?? 0) + source.keepFor : Number.POSITIVE_INFINITY;
  }

  get isGone(): boolean {
    return this.health.goneFor !== undefined && this.health.goneFor === requestDigest(this.source);
  }

  /** A source that is gone is left alone until this time. A last try in the future was stored by a clock that ran ahead. */
  get restsUntil(): number {
    const { lastTry = 0 } = this.health;
    return this.isGone && lastTry <= Date.now() ? lastTry + DAY : 0;
  }

  /** Until when its last answer stays fresh, or 0. A time that is too far ahead was stored by a clock that ran ahead. */
  get freshUntil(): number {
    const { freshUntil = 0, failures } = this.health;
    return this.source.schedule === AUTO && failures === 0 && freshUntil <= Date.now() + MAX_FRESHNESS ? freshUntil : 0;
  }

  /** Its last check was left to a peer. */
  get isSpared(): boolean {
    const { source, health } = this;
    if (source.kind !== 'page' || source.paused) return false;
    const isNoted = health.failures === 0 && health.notes?.some((note) => find(note, 'peer-is-fresh'));
    return source.method === 'remote' || Boolean(isNoted);
  }

  /** How a feed's subscription at its WebSub hub stands, once that is known. */
  get hubNotes(): Text[] {
    const leases = this.latest?.content.hints?.hub ? this.store.leases.of(this.source.id) : [];
    const { expires = 0, error } = leases.find(({ isEnding }) => !isEnding) ?? {};
    return expires > Date.now() ? [msg('hub-subscribed')] : error ? [msg('hub-failed', { reason: tidy(error) })] : [];
  }

  /** What its schedule says of the check after one that starts at `start`. */
  planAfter(start: number, timezone: string): Plan {
    return planAfter(start, this.source.schedule, timezone, this.latest?.content.changeTimes);
  }

  async check(context: StateContext, nextTry: NextTry = () => undefined): Promise<Outcome> {
    const hadFailed = this.health.failures > 0;
    try {
      return await this.budget.lend(this.source.id, (needRoom) => this.#ask(context, needRoom, nextTry));
    } catch (error) {
      context.signal?.throwIfAborted();
      return this.#fail(error, !hadFailed, nextTry);
    }
  }

  /** News is used only once it is stored, so a restart loses none that was published. */
  async #ask(context: StateContext, needRoom: NeedRoom, nextTry: NextTry): Promise<Outcome> {
    const { source, store, latest: last } = this;
    const hadFailed = this.health.failures > 0;
    const { page, delta, files, ttl, dueBy, ...latest } = await (await READERS[source.kind]()).check(source, last, {
      needRoom,
      ...context,
      ...(this.isAskedFor && { isAskedFor: true, peerBlockFor: () => undefined }),
      wasMissing: this.health.isMissing ?? false,
      standInSince: this.health.standInSince,
      keptPage: () => store.texts.kept(source.id),
    });
    context.signal?.throwIfAborted();
    const result = latest.content === last?.content ? 'unchanged' : 'changed';
    const notBefore = freshUntil(source.schedule, context.fetcher.freshFor, ttl);
    const outcome: Outcome = {
      result,
      healthChanged: hadFailed,
      hold: latest.hold,
      tookDelta: delta !== undefined,
      notBefore,
      dueBy,
      isPinged: context.isPinged,
    };
    const now = Date.now();
    const notes = latest.notes?.map(tidy);
    const health = {
      lastTry: now,
      lastSuccess: now,
      nextTry: nextTry(outcome, 0),
      freshUntil: notBefore,
      failures: 0,
      notes,
    };
    // With nothing to store but its metadata, a check has no news.
    const isQuiet =
      last &&
      !page &&
      !delta &&
      hasSameFiles(files ?? latest.stored.files, last) &&
      !hadFailed &&
      isDeepStrictEqual(notes, this.health.notes);
    if (isQuiet && context.mayGather && !this.isAskedFor) store.gather(source.id, health, latest.stored);
    else await store.save(source.id, health, latest.stored, last?.stored, { page, delta, files });
    [this.latest, this.health] = [latest, health];
    return outcome;
  }

  async #fail(error: unknown, healthChanged: boolean, nextTry: NextTry): Promise<Outcome> {
    const bug = error instanceof HinadError ? undefined : error;
    const { status, notBefore }: Partial<FetchError> = error instanceof FetchError ? error : {};
    const [now, isGone] = [Date.now(), status === 410];
    const outcome: Outcome = { result: 'failed', healthChanged, notBefore: isGone ? now + DAY : notBefore, bug };
    const isNotFound = isGone || status === 404;
    const failures = this.health.failures + 1;
    const reason = bug ? msg('bug') : tidy(causeOf(error));
    this.health = {
      ...this.health,
      lastTry: now,
      nextTry: nextTry(outcome, failures),
      failures,
      httpStatus: status,
      error: isGone ? msg('gone', { reason }) : reason,
      goneFor: isGone ? requestDigest(this.source) : undefined,
      standInSince: find(reason, 'stand-in') && Math.min(this.health.standInSince ?? now, now),
      isMissing: this.health.isMissing || (isNotFound && this.health.lastSuccess === undefined) || undefined,
    };
    // If the store cannot take this either, the health in memory still says why.
    await this.store.saveHealth(this.source.id, this.health).catch(() => {});
    return outcome;
  }
}

const hasSameFiles = (files: ReadonlyMap<string, Buffer | undefined>, { stored }: CheckResult) =>
  [...files].every(([name, bytes]) => stored.files.get(name) === bytes);

const requestDigest = ({ location, headers, proxy }: Source) => digestOf(JSON.stringify([location, headers, proxy]));

/** A value keeps more than is ever shown, since the address of a move is of use only if it is whole. */
const tidy = (text: Text) => mapStrings(text, (value) => truncate(oneLine(value), 4000));
