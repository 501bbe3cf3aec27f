import { randomBytes } from 'node:crypto';
import type { Logger } from 'pino';
import { causeOf, describeError, ignoreFault } from '../base/errors.js';
import { quote, wordBriefly } from '../base/text.js';
import { Throttle } from '../base/throttle.js';
import { DAY, HOUR, MINUTE, SECOND } from '../base/units.js';
import { isWebUrl } from '../base/url.js';
import { isPrivateHost } from '../fetch/guard.js';
import { msg } from '../i18n/message.js';
import type { Access } from '../model/access.js';
import { hasCredentials } from '../model/credentials.js';
import type { Lease } from '../model/lease.js';
import { publicUrlOf } from '../model/settings.js';
import type { AntennaNode } from '../node/node.js';
import type { Setup } from '../node/setup.js';
import type { SourceState } from '../node/source-state.js';
import { isDeniedFeed, isPrivate } from '../publish/followed.js';
import { Job } from './job.js';
import { levelOfFailure } from './log.js';

/** What we ask for, and the most that we count on. A hub may grant any time. */
const LEASE_TIME = 10 * DAY;
const RENEW_AFTER = 0.75;
/** However short a lease is, its hub is not asked more often than this. */
const MIN_RENEWAL = 2 * SECOND;
/** Feeds change one after another in a round, and each look goes through them all. */
const LOOK_GAP = SECOND / 2;

/** The hub and topic that a feed should be subscribed to, if any. */
function wishOf(state: SourceState, { settings, trust }: Setup): Pick<Lease, 'hub' | 'topic'> | undefined {
  const { hints, feedUrl } = state.latest?.content ?? {};
  const [hub, topic] = [hints?.hub, hints?.self ?? feedUrl];
  if (!settings.push || !hub || !topic || !isWebUrl(hub)) return undefined;
  // A hub would learn what we read in private, and a public one cannot reach a private address.
  if (isPrivate(state.source) || hasCredentials(state.source) || isDeniedFeed(state, trust)) return undefined;
  return isPrivateHost(new URL(settings.node.url)) && !isPrivateHost(new URL(hub)) ? undefined : { hub, topic };
}

/** Keeps a lease at the WebSub hub of each feed that names one, and ends it when the feed goes. */
export class Subscriber {
  /** By token. */
  readonly #leases: Map<string, Lease>;
  /** The way to each lease's hub, which is its feed's. It is not stored, since a proxy may have a password. */
  readonly #routes = new WeakMap<Lease, Omit<Access, 'location' | 'headers'>>();
  readonly #requests = new Map<Lease, Promise<void>>();
  readonly #stopping = new AbortController();
  readonly #job = new Job(
    () => this.#look(),
    (err) => this.log.error({ err }, `WebSub is held up: ${describeError(err)}`),
  );
  readonly #throttle = new Throttle(1);

  constructor(
    private readonly node: AntennaNode,
    private readonly log: Logger,
  ) {
    this.#leases = new Map(node.store.leases.all().map((lease) => [lease.token, lease]));
  }

  /** After a change of the settings or of a feed. */
  update(): void {
    this.#job.ask();
  }

  /** Has the next `update` ask again for what failed, since an edit may be the cure. */
  retry(): void {
    for (const lease of this.#leases.values()) if (lease.error && !lease.isEnding) lease.due = 0;
  }

  /** The id of the feed that a token is for, while we want its news. */
  sourceOf(token: string): string | undefined {
    const lease = this.#leases.get(token);
    return lease?.isEnding ? undefined : lease?.source;
  }

  /** Answers a hub that asks whether a request was ours, or that says that it denies one. */
  confirm(token: string, query: URLSearchParams): boolean {
    const [lease, mode] = [this.#leases.get(token), query.get('hub.mode')];
    if (!lease || query.get('hub.topic') !== lease.topic) return false;
    if (mode !== 'denied' && mode !== (lease.isEnding ? 'unsubscribe' : 'subscribe')) return false;
    if (lease.isEnding) this.#forget(lease);
    else if (mode === 'denied') {
      const error = msg('hub-denied', { reason: quote(query.get('hub.reason') ?? '') });
      this.#change(lease, { expires: undefined, due: Date.now() + DAY, error });
    } else {
      const granted = Number(query.get('hub.lease_seconds')) * SECOND;
      const [time, now] = [granted > 0 ? Math.min(granted, LEASE_TIME) : LEASE_TIME, Date.now()];
      const due = now + Math.max(time * RENEW_AFTER, MIN_RENEWAL);
      this.#change(lease, { expires: now + time, due, tries: 0, error: undefined });
    }
    this.update();
    return true;
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    await this.#job.stop();
    await Promise.all(this.#requests.values());
  }

  async #look(): Promise<void> {
    const { rest } = this.#throttle;
    this.#job.askAt(rest > 0 ? Date.now() + rest : this.#reconcile());
  }

  /** Returns when it is next needed. */
  #reconcile(): number {
    this.#throttle.restAfter(0, LOOK_GAP);
    const wanted = this.#wantedLeases();
    let next = Number.POSITIVE_INFINITY;
    for (const lease of this.#leases.values()) {
      if (this.#requests.has(lease)) continue;
      // A time that is further ahead than any that we set was stored by a clock that ran ahead.
      const isDue = lease.due <= Date.now() || lease.due > Date.now() + LEASE_TIME;
      if (wanted.has(lease) ? isDue : !lease.isEnding)
        this.#ask(lease, wanted.has(lease) ? 'subscribe' : 'unsubscribe');
      else if (isDue) this.#forget(lease);
      else next = Math.min(next, lease.due);
    }
    return next;
  }

  /** One for each feed that should have one. Those that are missing are made. */
  #wantedLeases(): Set<Lease> {
    const { setup, states } = this.node;
    const callbackFor = (token: string) => publicUrlOf(setup.settings.node.url, `websub/${token}`);
    const keyOf = ({ source, hub, topic }: Pick<Lease, 'source' | 'hub' | 'topic'>) => `${source} ${hub} ${topic}`;
    const usable = [...this.#leases.values()].filter(
      ({ isEnding, token, callback }) => !isEnding && callback === callbackFor(token),
    );
    const held = new Map(usable.map((lease) => [keyOf(lease), lease]));
    const wanted = new Set<Lease>();
    for (const state of states.active) {
      const wish = wishOf(state, setup);
      if (!wish) continue;
      const { id: source, home, proxy, ca, timeout } = state.source;
      let lease = held.get(keyOf({ source, ...wish }));
      if (!lease) {
        const token = randomBytes(24).toString('base64url');
        lease = { token, source, ...wish, callback: callbackFor(token), due: 0, tries: 0 };
        this.#leases.set(token, lease);
      }
      lease.home = proxy === undefined ? home : undefined;
      this.#routes.set(lease, { home, proxy, ca, timeout });
      wanted.add(lease);
    }
    return wanted;
  }

  /** The lease is saved first, since a hub may ask for our confirmation before it answers. */
  #ask(lease: Lease, mode: 'subscribe' | 'unsubscribe'): void {
    const { hub, topic, callback, home, tries } = lease;
    const route = this.#routes.get(lease) ?? (home === undefined ? undefined : { home });
    // Its feed went while the node was stopped, and nothing may go round that feed's proxy. The lease will lapse.
    if (!route) {
      this.#forget(lease);
      return;
    }
    const wait = mode === 'subscribe' ? Math.min(MINUTE * 2 ** tries, DAY) : HOUR;
    this.#change(lease, {
      due: Date.now() + wait,
      tries: tries + 1,
      isEnding: mode === 'unsubscribe' || undefined,
    });

    const form = new URLSearchParams({ 'hub.mode': mode, 'hub.topic': topic, 'hub.callback': callback });
    if (mode === 'subscribe') form.set('hub.lease_seconds', String(LEASE_TIME / SECOND));
    const { signal } = this.#stopping;
    const send = async () => {
      try {
        await this.node.fetcher().fetch({ ...route, location: hub, headers: {} }, { form, signal });
        if (lease.tries > 1) this.#change(lease, { error: msg('hub-silent') });
      } catch (cause) {
        if (signal.aborted) return;
        this.#change(lease, { error: causeOf(cause) });
        this.log[levelOfFailure(tries + 1)](`cannot ${mode} to ${topic} at ${hub}: ${wordBriefly(causeOf(cause))}`);
      }
    };
    const request = send().finally(() => {
      this.#requests.delete(lease);
      this.update();
    });
    this.#requests.set(lease, request);
  }

  #change(lease: Lease, changes: Partial<Lease>): void {
    Object.assign(lease, changes);
    if (this.#leases.has(lease.token)) this.#store(() => this.node.store.leases.save(lease));
  }

  #forget(lease: Lease): void {
    this.#leases.delete(lease.token);
    this.#store(() => this.node.store.leases.remove(lease));
  }

  /** On a full disk the leases in memory still serve. */
  #store(write: () => void): void {
    try {
      write();
    } catch (error) {
      ignoreFault(error);
    }
  }
}
