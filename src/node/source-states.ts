import type { KeyObject } from 'node:crypto';
import { HeapBudget } from '../base/heap.js';
import { giveWay } from '../base/pace.js';
import { membersOf } from '../config/list-members.js';
import type { Settings } from '../model/settings.js';
import type { Source } from '../model/source.js';
import { hasDeniedAddress } from '../publish/followed.js';
import type { NodeContext } from '../sources/reader.js';
import type { Store } from '../store/store.js';
import type { Setup } from './setup.js';
import { SourceState } from './source-state.js';

export function nodeContextOf({ node, planet, antenna }: Settings, key?: KeyObject): NodeContext {
  return {
    nodeUrl: node.url,
    timezone: node.timezone,
    keepEntriesFor: planet.keepFor,
    excerpts: antenna.excerpts,
    key,
  };
}

const isSame = (a: unknown, b: unknown) => a === b || JSON.stringify(a) === JSON.stringify(b);

/** Every source of a node. */
export class SourceStates {
  all: SourceState[] = [];
  /** Those that get checks. */
  active: readonly SourceState[] = [];
  readonly #budget = new HeapBudget();
  #byId = new Map<string, SourceState>();
  /** The node's settings that the states were restored under. */
  #context: NodeContext | undefined;

  constructor(private readonly store: Store) {}

  /** Has the next `reconcile` restore these sources again. */
  invalidate(test: (state: SourceState) => boolean): void {
    for (const [id, state] of this.#byId) if (test(state)) this.#byId.delete(id);
  }

  /** Makes the states match the settings, from the store alone. One whose settings are the same is left as it is. */
  async reconcile({ settings, trust }: Setup, key?: KeyObject, signal?: AbortSignal): Promise<void> {
    const nodeContext = { ...nodeContextOf(settings, key), signal };
    const isSameNode = isSame(this.#context, nodeContextOf(settings));
    this.#budget.mutualPeers = settings.sources.filter((source) => source.kind === 'peer' && source.mutual).length;
    const next = new Map<string, SourceState>();
    const hold = async (source: Source) => {
      if (hasDeniedAddress(source, trust)) return;
      const held = this.#byId.get(source.id);
      // What a peer said does not depend on this node's settings.
      const stays = held && isSame(held.source, source) && (isSameNode || source.kind === 'peer');
      next.set(source.id, stays ? held : await SourceState.restore(source, this.store, nodeContext, this.#budget));
      await giveWay();
    };
    for (const source of settings.sources) await hold(source);
    for (const { source, latest } of [...next.values()]) {
      const members =
        source.kind === 'feed' ? membersOf(source, latest?.content.subscriptions ?? [], settings.node.timezone) : [];
      for (const member of members) if (!next.has(member.id)) await hold(member);
    }
    this.#byId = next;
    for (const { source } of this.all) if (!next.get(source.id)?.latest) this.#budget.release(source.id);
    this.#context = nodeContextOf(settings);
    this.all = [...next.values()];
    this.active = this.all.filter(({ source }) => !source.paused);
  }
}
