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
import type { Edition } from '../publish/edition.js';
import type { Sender } from '../relay/judge.js';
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
  /** The source has just started or stopped failing. */
  healthChanged: boolean;
  hold?: CheckResult['hold'];
  tookDelta?: boolean;
  isPinged?: boolean;
  /** The source has asked to be left alone until this time. */
  notBefore?: number;
  dueBy?: CheckResult['dueBy'];
  /** An unexpected error, which means a bug in hinad and not a fault of the source. */
  bug?: unknown;
}

/** When to try again after an outcome, given the number of failures in a row. */
export type NextTry = (outcome: Outcome, failures: number) => number | undefined;

type StateContext = Omit<CheckContext, 'wasMissing' | 'keptPage'> & { mayGather?: boolean };

/** One source, with the result of its last good check and its health. */
export class SourceState {
  readonly name: string;
  readonly own: boolean;
  health: Health = { failures: 0 };
  latest: CheckResult | undefined;
  /** The operator has asked for the next check, so it is made even if a peer has a fresh block. */
  isAskedFor = false;
  /** The source is a peer that holds our request open until it has news. */
  isListening = false;
  /** The warning to log if its stored data could not be restored. */
  restoreWarning: string | undefined;

  constructor(
    readonly source: Source,
    private readonly store: Store,
    private readonly budget = new HeapBudget(),
  ) {
    this.name = source.name;
    this.own = source.kind !== 'peer';
  }

  /** If the stored data cannot be read, only this source fails. The data stays in the store until a good fetch. */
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
    state.health = { ...state.health, failures: state.health.failures + 1, error: cleanText(error) };
    state.restoreWarning = `${source.name}: its stored data is left out: ${wordBriefly(error)}`;
    return state;
  }

  /** When the blocks of a failing peer are dropped from the merge. */
  get givenUpAt(): number {
    const { source, health } = this;
    const isSilentPeer = source.kind === 'peer' && health.failures > 0;
    return isSilentPeer ? (health.lastSuccess ?? 0) + source.keepFor : Number.POSITIVE_INFINITY;
  }

  get isGone(): boolean {
    return this.health.goneFor !== undefined && this.health.goneFor === requestDigest(this.source);
  }

  /** A source that is gone is not checked before this time. A last try in the future came from a wrong clock. */
  get restsUntil(): number {
    const { lastTry = 0 } = this.health;
    return this.isGone && lastTry <= Date.now() ? lastTry + DAY : 0;
  }

  /** Until when its last response is fresh, or 0. A time too far ahead came from a wrong clock, and is ignored. */
  get freshUntil(): number {
    const { freshUntil = 0, failures } = this.health;
    return this.source.schedule === AUTO && failures === 0 && freshUntil <= Date.now() + MAX_FRESHNESS ? freshUntil : 0;
  }

  /** It is a page whose last check made no request, since we rely on a peer's block for it. */
  get isSpared(): boolean {
    const { source, health } = this;
    if (source.kind !== 'page' || source.paused) return false;
    const isNoted = health.failures === 0 && health.notes?.some((note) => find(note, 'peer-is-fresh'));
    return source.method === 'remote' || Boolean(isNoted);
  }

  /** The peer whose block we now rely on for this page, if the page is public and spared. */
  sparingPeer(edition: Edition | undefined): Sender | undefined {
    const { source } = this;
    const winner =
      this.isSpared && source.kind === 'page' && !source.private ? edition?.winnerFor(source.key) : undefined;
    return winner?.own ? undefined : winner?.sender;
  }

  /** The state of a feed's WebSub subscription, as a note for the status. */
  get hubNotes(): Text[] {
    const leases = this.latest?.content.hints?.hub ? this.store.leases.of(this.source.id) : [];
    const { expires = 0, error } = leases.find(({ isEnding }) => !isEnding) ?? {};
    return expires > Date.now()
      ? [msg('hub-subscribed')]
      : error
        ? [msg('hub-failed', { reason: cleanText(error) })]
        : [];
  }

  /** When its schedule puts the check that follows one at `start`. */
  planAfter(start: number, timezone: string): Plan {
    return planAfter(start, this.source.schedule, timezone, this.latest?.content.changeTimes);
  }

  async check(context: StateContext, nextTry: NextTry = () => undefined): Promise<Outcome> {
    const hadFailed = this.health.failures > 0;
    try {
      return await this.budget.lend(this.source.id, (needRoom) => this.#readAndStore(context, needRoom, nextTry));
    } catch (error) {
      context.signal?.throwIfAborted();
      return this.#fail(error, !hadFailed, nextTry);
    }
  }

  /** The result is used only after it is stored, so a restart loses nothing that was published. */
  async #readAndStore(context: StateContext, needRoom: NeedRoom, nextTry: NextTry): Promise<Outcome> {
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
    const notes = latest.notes?.map(cleanText);
    const health = {
      lastTry: now,
      lastSuccess: now,
      nextTry: nextTry(outcome, 0),
      freshUntil: notBefore,
      failures: 0,
      notes,
    };
    // A quiet check has only metadata to store, so writing it can wait.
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
    const reason = bug ? msg('bug') : cleanText(causeOf(error));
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
    // If this write fails too, the health in memory still shows the error.
    await this.store.saveHealth(this.source.id, this.health).catch(() => {});
    return outcome;
  }
}

const hasSameFiles = (files: ReadonlyMap<string, Buffer | undefined>, { stored }: CheckResult) =>
  [...files].every(([name, bytes]) => stored.files.get(name) === bytes);

const requestDigest = ({ location, headers, proxy }: Source) => digestOf(JSON.stringify([location, headers, proxy]));

/** The limit is well above what is shown, since a note may hold the address of a redirect, which must stay whole. */
const cleanText = (text: Text) => mapStrings(text, (value) => truncate(oneLine(value), 4000));
