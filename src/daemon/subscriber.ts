import { randomBytes } from 'node:crypto';
import type { Logger } from 'pino';
import { causeOf, describeError, ignoreHinadError } from '../base/errors.js';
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

/** The lease time that we ask for. A hub may grant more, but we never rely on more. */
const LEASE_TIME = 10 * DAY;
const RENEW_AFTER = 0.75;
/** However short a lease is, its hub is not asked more often than this. */
const MIN_RENEWAL = 2 * SECOND;
/** The least time between two passes over the leases, since feeds change one after another and each pass sees all. */
const RECONCILE_GAP = SECOND / 2;

/** The hub and topic that a feed should be subscribed to, if any. */
function subscriptionOf(state: SourceState, { settings, trust }: Setup): Pick<Lease, 'hub' | 'topic'> | undefined {
  const { hints, feedUrl } = state.latest?.content ?? {};
  const [hub, topic] = [hints?.hub, hints?.self ?? feedUrl];
  if (!settings.push || !hub || !topic || !isWebUrl(hub)) return undefined;
  // A hub must not learn what we read in private, and a public hub cannot call back to a private address.
  if (isPrivate(state.source) || hasCredentials(state.source) || isDeniedFeed(state, trust)) return undefined;
  return isPrivateHost(new URL(settings.node.url)) && !isPrivateHost(new URL(hub)) ? undefined : { hub, topic };
}

/** Keeps a lease at the WebSub hub of each feed that names one, and ends it when the feed goes. */
export class Subscriber {
  /** By token. */
  readonly #leases: Map<string, Lease>;
  /** A hub is reached in the same way as its feed. This is not stored, since a proxy may have a password. */
  readonly #routes = new WeakMap<Lease, Omit<Access, 'location' | 'headers'>>();
  readonly #requests = new Map<Lease, Promise<void>>();
  readonly #stopping = new AbortController();
  readonly #job: Job = new Job(
    async () => {
      const { rest } = this.#throttle;
      this.#job.triggerAt(rest > 0 ? Date.now() + rest : this.#reconcile());
    },
    (err) => this.log.error({ err }, `WebSub is held up: ${describeError(err)}`),
  );
  readonly #throttle = new Throttle(1);

  constructor(
    private readonly node: AntennaNode,
    private readonly log: Logger,
  ) {
    this.#leases = new Map(node.store.leases.all().map((lease) => [lease.token, lease]));
  }

  /** Must be called after the settings or a feed have changed. */
  update(): void {
    this.#job.trigger();
  }

  /** Makes the next `update` repeat the requests that failed, since an edit may have fixed the cause. */
  retry(): void {
    for (const lease of this.#leases.values()) if (lease.error && !lease.isEnding) lease.due = 0;
  }

  /** The id of the feed that a token belongs to, unless its lease is ending. */
  sourceOf(token: string): string | undefined {
    const lease = this.#leases.get(token);
    return lease?.isEnding ? undefined : lease?.source;
  }

  /** Handles a hub's verification of our request, or its denial of one. Returns whether the request was ours. */
  confirm(token: string, query: URLSearchParams): boolean {
    const [lease, mode] = [this.#leases.get(token), query.get('hub.mode')];
    if (!lease || query.get('hub.topic') !== lease.topic) return false;
    if (mode !== 'denied' && mode !== (lease.isEnding ? 'unsubscribe' : 'subscribe')) return false;
    if (lease.isEnding) this.#forget(lease);
    else if (mode === 'denied') {
      const error = msg('hub-denied', { reason: quote(query.get('hub.reason') ?? '') });
      this.#updateLease(lease, { expires: undefined, due: Date.now() + DAY, error });
    } else {
      const granted = Number(query.get('hub.lease_seconds')) * SECOND;
      const [time, now] = [granted > 0 ? Math.min(granted, LEASE_TIME) : LEASE_TIME, Date.now()];
      const due = now + Math.max(time * RENEW_AFTER, MIN_RENEWAL);
      this.#updateLease(lease, { expires: now + time, due, tries: 0, error: undefined });
    }
    this.update();
    return true;
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    await this.#job.stop();
    await Promise.all(this.#requests.values());
  }

  /** Subscribes, renews and unsubscribes as needed. Returns when the next lease is due. */
  #reconcile(): number {
    this.#throttle.restAfter(0, RECONCILE_GAP);
    const wanted = this.#wantedLeases();
    let next = Number.POSITIVE_INFINITY;
    for (const lease of this.#leases.values()) {
      if (this.#requests.has(lease)) continue;
      // We never set a time further ahead than this, so such a time came from a wrong clock.
      const isDue = lease.due <= Date.now() || lease.due > Date.now() + LEASE_TIME;
      if (wanted.has(lease) ? isDue : !lease.isEnding)
        this.#sendRequest(lease, wanted.has(lease) ? 'subscribe' : 'unsubscribe');
      else if (isDue) this.#forget(lease);
      else next = Math.min(next, lease.due);
    }
    return next;
  }

  /** Returns the lease of each feed that should have one, and creates those that are missing. */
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
      const subscription = subscriptionOf(state, setup);
      if (!subscription) continue;
      const { id: source, home, proxy, ca, timeout } = state.source;
      let lease = held.get(keyOf({ source, ...subscription }));
      if (!lease) {
        const token = randomBytes(24).toString('base64url');
        lease = { token, source, ...subscription, callback: callbackFor(token), due: 0, tries: 0 };
        this.#leases.set(token, lease);
      }
      lease.home = proxy === undefined ? home : undefined;
      this.#routes.set(lease, { home, proxy, ca, timeout });
      wanted.add(lease);
    }
    return wanted;
  }

  /** Sends a request to a hub. The lease is saved first, since a hub may verify it before it responds. */
  #sendRequest(lease: Lease, mode: 'subscribe' | 'unsubscribe'): void {
    const { hub, topic, callback, home, tries } = lease;
    const route = this.#routes.get(lease) ?? (home === undefined ? undefined : { home });
    // The feed was removed while the node was off. We must not bypass its unknown proxy, so the lease just expires.
    if (!route) {
      this.#forget(lease);
      return;
    }
    const wait = mode === 'subscribe' ? Math.min(MINUTE * 2 ** tries, DAY) : HOUR;
    this.#updateLease(lease, {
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
        if (lease.tries > 1) this.#updateLease(lease, { error: msg('hub-silent') });
      } catch (cause) {
        if (signal.aborted) return;
        this.#updateLease(lease, { error: causeOf(cause) });
        this.log[levelOfFailure(tries + 1)](`cannot ${mode} to ${topic} at ${hub}: ${wordBriefly(causeOf(cause))}`);
      }
    };
    const request = send().finally(() => {
      this.#requests.delete(lease);
      this.update();
    });
    this.#requests.set(lease, request);
  }

  #updateLease(lease: Lease, changes: Partial<Lease>): void {
    Object.assign(lease, changes);
    if (this.#leases.has(lease.token)) this.#tryToStore(() => this.node.store.leases.save(lease));
  }

  #forget(lease: Lease): void {
    this.#leases.delete(lease.token);
    this.#tryToStore(() => this.node.store.leases.remove(lease));
  }

  /** A failed write is ignored, since on a full disk the leases in memory still work. */
  #tryToStore(write: () => void): void {
    try {
      write();
    } catch (error) {
      ignoreHinadError(error);
    }
  }
}
