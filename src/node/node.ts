import type { KeyObject } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { causeOf } from '../base/errors.js';
import { waitToStart } from '../base/pace.js';
import { Fetcher } from '../fetch/fetcher.js';
import { Pauses } from '../fetch/pauses.js';
import { RequestQueue } from '../fetch/request-queue.js';
import { Robots } from '../fetch/robots.js';
import { formatPublicKey } from '../formats/antenna/hina-di/signature.js';
import { at, type Text, word } from '../i18n/message.js';
import type { Status } from '../model/status.js';
import { NewsWatch } from '../notify/news/watch.js';
import { documentSetOf, LIVE_DOCUMENTS } from '../publish/document-set.js';
import type { Edition } from '../publish/edition.js';
import { followedAmong, publicOnly } from '../publish/followed.js';
import { deliverToLektor } from '../publish/planet/lektor.js';
import { membersOf } from '../publish/planet/members.js';
import { pageKey } from '../relay/page-key.js';
import { OutputFolder } from '../site/output.js';
import { Site } from '../site/site.js';
import type { CheckContext } from '../sources/reader.js';
import { loadKey } from '../store/key.js';
import type { Store } from '../store/store.js';
import { EditionBuilder } from './build-edition.js';
import { openStore } from './open-store.js';
import type { NodeSetup } from './setup.js';
import type { NextTry, Outcome, SourceState } from './source-state.js';
import { nodeContextOf, SourceStates } from './source-states.js';
import { statusOf } from './status.js';

type CheckOptions = Partial<Pick<CheckContext, 'plan' | 'wait' | 'signal' | 'isPinged'>> & { nextTry?: NextTry };

/** A node's parts, wired together. It starts no work by itself, but is driven by `sync` or the daemon. */
export class AntennaNode {
  readonly states: SourceStates;
  readonly news: NewsWatch;
  /** The node's own current faults, by the part that has failed. They appear in the public status. */
  readonly faults = new Map<string, Text>();
  site!: Site;
  edition: Edition | undefined;
  readonly #requestQueue = new RequestQueue();
  readonly #interruption = new AbortController();
  #builder: EditionBuilder | undefined;
  #key!: KeyObject;
  #pauses!: Pauses;
  readonly #robots: Robots;
  #output: OutputFolder | undefined;
  /** The settings or a live list have changed since the last delivery, so some documents may be gone. */
  #mayHaveLostDocuments = true;

  private constructor(
    public setup: NodeSetup,
    readonly store: Store,
    private readonly onFault: (message: string) => void,
    onWarning: (message: string) => void,
  ) {
    this.states = new SourceStates(store);
    this.#robots = new Robots(store.robots);
    this.news = new NewsWatch(store.notices, store.texts, onWarning, this.#interruption.signal);
  }

  /** Locks the data folder, and restores the sources from the store. */
  static async open(setup: NodeSetup, onFault: (message: string) => void, onWarning = onFault): Promise<AntennaNode> {
    const store = await openStore(setup.settings.data);
    const node = new AntennaNode(setup, store, onFault, onWarning);
    try {
      node.#key = loadKey(setup.settings.data);
      node.#pauses = new Pauses(await store.pauses(), (scope, until) => store.savePause(scope, until));
      node.site = new Site(await store.versions(), {
        saveVersion: (name, version) => store.saveVersion(name, version),
        onError: (name, error) => node.#recordFault('documents', at(name, causeOf(error))),
      });
      await node.apply(setup);
      return node;
    } catch (error) {
      store.close();
      throw error;
    }
  }

  /** Applies new settings and trust lists without a fetch. If it throws, the old ones stay in force. */
  async apply(setup: NodeSetup): Promise<void> {
    const { output } = setup.settings;
    await this.states.reconcile(setup, this.#key, this.#interruption.signal);
    this.setup = setup;
    this.#mayHaveLostDocuments = true;
    this.news.follow(setup, this.states.all);
    if (output !== this.#output?.folder) this.#output = output === undefined ? undefined : new OutputFolder(output);
    await this.#attempt('store', async () => {
      await this.store.follow(this.states.all.map(({ source }) => source.id));
      this.news.prune();
      this.store.robots.prune();
    });
  }

  /** Deletes what is stored of sources. One that is still followed starts afresh. */
  async forget(ids: readonly string[]): Promise<void> {
    await this.store.forget(ids);
    this.states.invalidate(({ source }) => ids.includes(source.id));
    await this.apply(this.setup);
  }

  /** Deletes the data of sources that were removed long enough ago, and old copies of robots.txt. */
  prune(): Promise<void> {
    return this.#attempt('store', () => this.store.forgetDeparted().then(() => this.store.robots.prune()));
  }

  /** Aborts an `apply` or a `collectNews` that is waiting for a worker. */
  interrupt(): void {
    this.#interruption.abort();
  }

  /** A page or feed holds its queue slot for the whole check. Otherwise bodies would pile up, waiting to be parsed. */
  check(state: SourceState, options: CheckOptions = {}): Promise<Outcome> {
    const url = URL.parse(state.source.location);
    if (!state.own || !url) return this.#check(state, options, this.fetcher());
    const check = () => this.#check(state, options, this.fetcher(this.#requestQueue.stepAside));
    return this.#requestQueue.run(url, state.isAskedFor || options.isPinged === true, () => waitToStart().then(check));
  }

  /** Makes a fetcher with the current settings. All fetchers share the node's pauses and its copies of robots.txt. */
  fetcher(stepAside?: RequestQueue['stepAside']): Fetcher {
    return Fetcher.forNode(this.setup.settings, { pauses: this.#pauses, robots: this.#robots, stepAside });
  }

  async #check(state: SourceState, { plan, nextTry, ...options }: CheckOptions, fetcher: Fetcher): Promise<Outcome> {
    const { settings } = this.setup;
    const context = {
      ...nodeContextOf(settings, this.#key),
      ...options,
      fetcher,
      plan: plan ?? state.planAfter(Date.now(), settings.node.timezone),
      // Only the daemon passes `nextTry`, and only it puts off storing quiet checks. A single round stores every check.
      mayGather: nextTry !== undefined,
      peerBlockFor: (url: string) => {
        const winner = this.edition?.winnerFor(pageKey(url));
        return winner?.own ? undefined : winner?.block;
      },
    };
    const outcome = await state.check(context, nextTry);
    this.news.noteCheck(state);
    return outcome;
  }

  /** Merges what has changed. Nothing is published yet. */
  async buildEdition(): Promise<Edition> {
    const builder = this.#builder?.canBuild(this.setup) ? this.#builder : new EditionBuilder(this.setup);
    // The builder is put back only on success, so that one that is busy or has failed half-way is never reused.
    this.#builder = undefined;
    const edition = await builder.build(this.states.all);
    this.edition = edition;
    await this.news.noteEdition(edition);
    this.#builder = builder;
    return edition;
  }

  /** Queues notices of what has changed, and returns whether there were any. It sends nothing. */
  async collectNews(): Promise<boolean> {
    if (this.setup.settings.notify.length === 0) return false;
    if (!this.edition) await this.buildEdition();
    return this.news.collect();
  }

  async publish(edition: Edition): Promise<void> {
    this.faults.delete('documents');
    await this.site.publish(documentSetOf(edition, this.setup.theme, formatPublicKey(this.#key), () => this.status()));
  }

  /** Brings the output folder and the lektor-dir up to date. */
  async deliver(): Promise<void> {
    // Without an output folder, the versions of removed documents do no harm, so they are not looked for every time.
    if (this.#output || this.#mayHaveLostDocuments) {
      this.#mayHaveLostDocuments = false;
      await this.#attempt('output', () =>
        this.site.retire((retired) =>
          this.#output?.update(this.site, [...this.site.names(), ...LIVE_DOCUMENTS], retired),
        ),
      );
    }
    // The lektor-dir is not public, so it gets the private feeds too.
    await this.#attempt('lektor', async () => {
      const { settings, trust } = this.setup;
      if (settings.lektor === undefined) return;
      const members = membersOf({ followed: followedAmong(this.states.all, trust), trust, now: Date.now() });
      await deliverToLektor(settings.lektor, members, this.store.entryLog('delivered'));
    });
  }

  /** The public status, which leaves out private sources. */
  status(): Status {
    return statusOf(this.setup.settings, publicOnly(this.states.all), this.edition, [...this.faults.values()]);
  }

  close(): void {
    this.store.close();
  }

  /** Records an error as a fault and does not throw, since a full disk must not stop a node that can still serve. */
  async #attempt(part: string, work: () => Promise<void>): Promise<void> {
    try {
      await work();
      this.faults.delete(part);
    } catch (error) {
      this.#recordFault(part, causeOf(error));
    }
  }

  #recordFault(part: string, fault: Text): void {
    if (!isDeepStrictEqual(this.faults.get(part), fault)) this.onFault(word(fault));
    this.faults.set(part, fault);
  }
}
