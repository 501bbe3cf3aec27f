import type { KeyObject } from 'node:crypto';
import { HeapBudget } from '../base/heap.js';
import { giveWay } from '../base/pace.js';
import { listMembersOf } from '../config/list-members.js';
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
  /** The sources that are not paused. */
  active: readonly SourceState[] = [];
  readonly #budget = new HeapBudget();
  #byId = new Map<string, SourceState>();
  /** The node-wide settings under which the states were restored. */
  #context: NodeContext | undefined;

  constructor(private readonly store: Store) {}

  /** Makes the next `reconcile` restore these sources from the store again. */
  invalidate(test: (state: SourceState) => boolean): void {
    for (const [id, state] of this.#byId) if (test(state)) this.#byId.delete(id);
  }

  /** Makes the states match the settings without a fetch. A source whose settings are unchanged keeps its state. */
  async reconcile({ settings, trust }: Setup, key?: KeyObject, signal?: AbortSignal): Promise<void> {
    const nodeContext = { ...nodeContextOf(settings, key), signal };
    const isSameNode = isSame(this.#context, nodeContextOf(settings));
    this.#budget.mutualPeers = settings.sources.filter((source) => source.kind === 'peer' && source.mutual).length;
    const next = new Map<string, SourceState>();
    const add = async (source: Source) => {
      if (hasDeniedAddress(source, trust)) return;
      const old = this.#byId.get(source.id);
      // A peer's blocks do not depend on the node-wide settings.
      const canKeep = old && isSame(old.source, source) && (isSameNode || source.kind === 'peer');
      next.set(source.id, canKeep ? old : await SourceState.restore(source, this.store, nodeContext, this.#budget));
      await giveWay();
    };
    for (const source of settings.sources) await add(source);
    for (const { source, latest } of [...next.values()]) {
      const members =
        source.kind === 'feed'
          ? listMembersOf(source, latest?.content.subscriptions ?? [], settings.node.timezone)
          : [];
      for (const member of members) if (!next.has(member.id)) await add(member);
    }
    this.#byId = next;
    for (const { source } of this.all) if (!next.get(source.id)?.latest) this.#budget.release(source.id);
    this.#context = nodeContextOf(settings);
    this.all = [...next.values()];
    this.active = this.all.filter(({ source }) => !source.paused);
  }
}
