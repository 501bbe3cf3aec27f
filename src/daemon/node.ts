import type { KeyObject } from 'node:crypto';
import { type Plan, planAfterNow } from '../formats/date/schedule.js';
import { describeError } from '../formats/errors.js';
import { turnToStart } from '../formats/pace.js';
import type { Status } from '../formats/records/status.js';
import { catalogueOf, LIVE_DOCUMENTS } from '../publish/catalogue.js';
import { deliverToLektor } from '../publish/lektor.js';
import { OutputFolder } from '../publish/output.js';
import { membersOf } from '../publish/planet.js';
import { Site } from '../publish/site.js';
import { pageKey } from '../relay/page-key.js';
import { Fetcher } from '../sources/fetch/fetcher.js';
import { Pauses } from '../sources/fetch/pauses.js';
import { Slots } from '../sources/fetch/slots.js';
import { loadKey } from '../store/key.js';
import { Store } from '../store/store.js';
import { type Composition, compose, type NodeSetup } from './compose.js';
import type { Holding, NextTry, Outcome } from './holding.js';
import { Holdings, surroundingsOf } from './holdings.js';
import { statusOf } from './status.js';

export interface CheckOptions {
  plan?: Plan;
  wait?: number;
  signal?: AbortSignal;
  nextTry?: NextTry;
}

/** A node's parts, wired together. It does nothing by itself: `sync` and the daemon say when. */
export class AntennaNode {
  readonly holdings: Holdings;
  /** The faults of the node itself that still hold, by what they concern. Strangers can read them. */
  readonly faults = new Map<string, string>();
  site!: Site;
  composition: Composition | undefined;
  readonly #turns = new Slots();
  #key!: KeyObject;
  #pauses!: Pauses;
  #output: OutputFolder | undefined;
  #retired: string[] = [];

  private constructor(
    public setup: NodeSetup,
    private readonly store: Store,
    private readonly onFault: (message: string) => void,
  ) {
    this.holdings = new Holdings(store);
  }

  /** Takes the data folder, and restores what the sources last said. */
  static async open(setup: NodeSetup, onFault: (message: string) => void): Promise<AntennaNode> {
    const store = await Store.open(setup.settings.data);
    const node = new AntennaNode(setup, store, onFault);
    try {
      node.#key = loadKey(setup.settings.data);
      node.#pauses = new Pauses(await store.pauses(), (scope, until) => store.savePause(scope, until));
      node.site = new Site(await store.stamps(), {
        saveStamp: (name, stamp) => store.saveStamp(name, stamp),
        onError: (name, error) => node.#noteFault('documents', `${name}: ${describeError(error)}`),
      });
      await node.apply(setup);
      return node;
    } catch (error) {
      store.close();
      throw error;
    }
  }

  /** Takes new settings and trust lists, with no fetch. If it throws, the old ones stay. */
  async apply(setup: NodeSetup): Promise<void> {
    const { output } = setup.settings;
    await this.holdings.reconcile(setup, this.#key);
    this.setup = setup;
    if (output !== this.#output?.folder) this.#output = output === undefined ? undefined : new OutputFolder(output);
    await this.#attempt('store', () => this.store.keepOnly(this.holdings.all.map(({ source }) => source.id)));
  }

  /** Pages and feeds take turns from start to end, or bodies would arrive faster than they are read, and pile up. */
  check(holding: Holding, options: CheckOptions = {}): Promise<Outcome> {
    const { location } = holding.source;
    const check = () => this.#check(holding, options);
    if (!holding.own || !URL.canParse(location)) return check();
    return this.#turns.run(new URL(location), false, () => turnToStart().then(check));
  }

  #check(holding: Holding, { plan, wait, signal, nextTry }: CheckOptions): Promise<Outcome> {
    const { settings } = this.setup;
    const context = {
      ...surroundingsOf(settings, this.#key),
      fetcher: new Fetcher(settings.network, settings.node.url, this.#pauses),
      plan: plan ?? planAfterNow(holding.source.schedule, settings.node.timezone),
      wait,
      signal,
      peerBlockFor: (url: string) => {
        const winner = this.composition?.edition.winnerFor(pageKey(url));
        return winner?.own ? undefined : winner?.block;
      },
    };
    return holding.check(context, nextTry);
  }

  /** Merges anew. Nothing is published yet. */
  async compose(): Promise<Composition> {
    this.composition = await compose(this.holdings.all, this.setup, this.composition);
    return this.composition;
  }

  async publish({ edition }: Composition): Promise<void> {
    this.faults.delete('documents');
    const retired = await this.site.publish(catalogueOf(edition, this.setup.theme, () => this.status()));
    if (this.#output) this.#retired.push(...retired);
  }

  /** Brings the output folder and the lektor-dir up to date. */
  async deliver(): Promise<void> {
    await this.#attempt('output', async () => {
      const retired = this.#retired.splice(0).filter((name) => !this.site.names().includes(name));
      await this.#output?.update(this.site, [...this.site.names(), ...LIVE_DOCUMENTS], retired);
    });
    await this.#attempt('lektor', async () => {
      const { lektor } = this.setup.settings;
      if (lektor === undefined || !this.composition) return;
      await deliverToLektor(lektor, membersOf(this.composition.edition), this.store.ledger('delivered'));
    });
  }

  status(): Status {
    return statusOf(this.setup.settings, this.holdings.all, this.composition, [...this.faults.values()]);
  }

  close(): void {
    this.store.close();
  }

  /** A full disk must not stop a node that can still serve. */
  async #attempt(concern: string, work: () => Promise<void>): Promise<void> {
    try {
      await work();
      this.faults.delete(concern);
    } catch (error) {
      this.#noteFault(concern, describeError(error));
    }
  }

  #noteFault(concern: string, message: string): void {
    if (this.faults.get(concern) !== message) this.onFault(message);
    this.faults.set(concern, message);
  }
}
