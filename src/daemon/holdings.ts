import type { KeyObject } from 'node:crypto';
import type { Settings } from '../formats/records/settings.js';
import type { Source } from '../formats/records/source.js';
import { membersOf } from '../sources/feed/members.js';
import type { Surroundings } from '../sources/reader.js';
import type { Store } from '../store/store.js';
import type { Setup } from './compose.js';
import { Holding } from './holding.js';

export function surroundingsOf({ node, planet }: Settings, key?: KeyObject): Surroundings {
  return { nodeUrl: node.url, timezone: node.timezone, keepEntriesFor: planet.keepFor, key };
}

/** Every source of a node. */
export class Holdings {
  all: Holding[] = [];
  /** By id, each with the settings that it was made under. */
  #held = new Map<string, { holding: Holding; madeUnder: string }>();

  constructor(private readonly store: Store) {}

  /** Makes the holdings match the settings, from the store alone. One whose settings are the same is left as it is. */
  async reconcile({ settings, trust }: Setup, key?: KeyObject): Promise<void> {
    const surroundings = surroundingsOf(settings, key);
    const next = new Map<string, { holding: Holding; madeUnder: string }>();
    const hold = async (source: Source) => {
      if (source.kind === 'feed' && trust.deniesFeed(source.location)) return;
      // What a peer said does not depend on who we are.
      const madeUnder = JSON.stringify([source, source.kind === 'peer' || { ...surroundings, key: undefined }]);
      const held = this.#held.get(source.id);
      const holding =
        held?.madeUnder === madeUnder ? held.holding : await Holding.restore(source, this.store, surroundings);
      next.set(source.id, { holding, madeUnder });
    };
    for (const source of settings.sources) await hold(source);
    for (const { source, reading } of Array.from(next.values(), ({ holding }) => holding)) {
      const members = source.kind === 'feed' ? membersOf(source, reading?.content.subscriptions ?? []) : [];
      for (const member of members) if (!next.has(member.id)) await hold(member);
    }
    this.#held = next;
    this.all = Array.from(next.values(), ({ holding }) => holding);
  }
}
