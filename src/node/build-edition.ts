import type { Collection } from '../base/collection.js';
import type { Block } from '../formats/antenna/hina-di/block.js';
import type { PeerSource } from '../model/source.js';
import { stateOf } from '../model/status.js';
import type { Edition } from '../publish/edition.js';
import { FolderTable } from '../publish/folder-table.js';
import { followedAmong, isDeniedFeed, publicOnly } from '../publish/followed.js';
import { OriginCounts } from '../relay/origin-counts.js';
import { urlKey } from '../relay/page-key.js';
import { PageTable } from '../relay/page-table.js';
import { originsOfPeer } from '../relay/peer-origins.js';
import { policyOf, type Setup } from './setup.js';
import type { SourceState } from './source-state.js';

/** Each mutual peer gets its own merge, so that the next best block can replace one that came from that peer. */
interface MutualMerge {
  blocks: Collection<Block> | undefined;
  origins: string;
  table: PageTable;
}

/** Builds the editions of one setup. Each build works only on what has changed since the last. */
export class EditionBuilder {
  readonly #table: PageTable;
  readonly #origins: OriginCounts;
  readonly #folders: FolderTable;
  #mutual = new Map<SourceState, MutualMerge>();

  constructor(private readonly setup: Setup) {
    this.#origins = new OriginCounts(setup.trust);
    this.#folders = new FolderTable(setup.settings);
    this.#table = new PageTable(policyOf(setup, Date.now()), { origins: this.#origins });
  }

  /** A builder is of no more use once the setup has changed or the clock has gone back. */
  canBuild(setup: Setup): boolean {
    return setup === this.setup && Date.now() >= this.#table.now;
  }

  /** Merges the blocks of the public sources under the trust lists, as of now. */
  async build(all: readonly SourceState[]): Promise<Edition> {
    const [{ settings, trust }, table] = [this.setup, this.#table];
    const [states, now] = [publicOnly(all), Date.now()];
    const blocksBySource = new Map<SourceState, Collection<Block>>();
    let nextChange = Number.POSITIVE_INFINITY;
    for (const state of states) {
      const { latest, givenUpAt } = state;
      if (givenUpAt <= now || isDeniedFeed(state, trust)) continue;
      nextChange = Math.min(nextChange, givenUpAt, nextEntryExpiry(state, now), turnsQuietAt(state, this.setup, now));
      if (latest) blocksBySource.set(state, latest.content.blocks);
    }
    const followed = followedAmong(states, trust);
    await table.update(blocksBySource, now);

    const mutual = new Map<SourceState, MutualMerge>();
    for (const state of states) {
      if (state.source.kind !== 'peer' || !state.source.mutual) continue;
      const merge = await this.#mutualMerge(state, state.source, now);
      await merge.table.update(new Map([...blocksBySource].filter(([sender]) => sender !== state)), now);
      mutual.set(state, merge);
    }
    this.#mutual = mutual;

    const merged = { winners: table.winners, winnerFor: (key: string | undefined) => table.winnerFor(key), followed };
    return {
      settings,
      trust,
      now,
      ...merged,
      winnersForPeers: new Map(Array.from(mutual, ([{ name }, merge]) => [name, merge.table.winners])),
      folders: await this.#folders.update(merged),
      failingPeers: states.filter((state) => !state.own && stateOf(state) === 'failing').map(({ name }) => name),
      dropCounts: table.dropCounts,
      origins: this.#origins,
      judged: new Map(Array.from(blocksBySource, ([state, { length }]) => [state, length])),
      nextChange: Math.min(nextChange, table.nextChange),
    };
  }

  async #mutualMerge(state: SourceState, peer: PeerSource, now: number): Promise<MutualMerge> {
    const [last, blocks] = [this.#mutual.get(state), state.latest?.content.blocks];
    if (last && last.blocks === blocks) return last;
    const keys = new Set(await originsOfPeer(peer, blocks ?? []));
    const origins = [...keys].join('\n');
    if (last?.origins === origins) return { ...last, blocks };
    const table = new PageTable(policyOf(this.setup, now), {
      takes: ({ origin }, { own }) => own || !origin || !keys.has(urlKey(origin.url)),
    });
    return { blocks, origins, table };
  }
}

/** Builds a single edition, for a command that needs no second one. */
export const buildEdition = (all: readonly SourceState[], setup: Setup): Promise<Edition> =>
  new EditionBuilder(setup).build(all);

/** When the next of a feed's entries passes its `maxAge`. */
function nextEntryExpiry({ source, latest }: SourceState, now: number): number {
  const maxAge = (source.kind === 'feed' && source.maxAge) || Number.POSITIVE_INFINITY;
  const oldest = latest?.content.feed?.entries.findLast(({ date }) => date + maxAge > now);
  return (oldest?.date ?? Number.POSITIVE_INFINITY) + maxAge;
}

/** When a feed will have had no new entry for `planet.quietAfter`. */
function turnsQuietAt({ latest }: SourceState, { settings }: Setup, now: number): number {
  const time = (latest?.content.feed?.entries[0]?.date ?? 0) + (settings.planet.quietAfter ?? 0);
  return settings.planet.quietAfter && time > now ? time : Number.POSITIVE_INFINITY;
}
