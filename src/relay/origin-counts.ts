import { getOrCreate } from '../base/lazy.js';
import type { Block } from '../formats/antenna/hina-di/block.js';
import type { BlockCounts, OriginSeen, OriginVerdict } from '../model/origin.js';
import { DROP_REASONS, type DropReason, type Sender } from './judge.js';
import { urlKey } from './page-key.js';
import { isUnrelayed } from './peer-origins.js';
import type { Trust } from './trust.js';

/**
 * Derives the trust lists' verdict from a drop reason. A malformed block has none, since it is dropped before trust.
 */
export function verdictOf(reason: DropReason | undefined): OriginVerdict | undefined {
  if (reason === 'own' || reason === 'denied' || reason === 'untrusted') return reason;
  return reason && DROP_REASONS.indexOf(reason) < DROP_REASONS.indexOf('own') ? undefined : 'allowed';
}

/** Keeps running counts of the blocks of each peer by origin, so that a report needs no pass over the blocks. */
export class OriginCounts {
  readonly #byPeer = new Map<Sender, Map<string, BlockCounts>>();
  /** These cache the results of `list` and `broughtBy` until a count changes. */
  #cachedList: OriginSeen[] | undefined;
  readonly #cachedByPeer = new WeakMap<Sender, OriginSeen[]>();

  constructor(private readonly trust: Trust) {}

  /** A `change` of -1 undoes an earlier count. */
  count(block: Block, sender: Sender, reason: DropReason | undefined, change: 1 | -1 = 1): void {
    const verdict = verdictOf(reason);
    if (sender.own || !block.origin || !verdict) return;
    const { url } = block.origin;
    const origins = this.#byPeer.get(sender) ?? new Map<string, BlockCounts>();
    const counts = origins.get(url) ?? emptyCounts();
    if (counts.blocks === 0) this.#byPeer.set(sender, origins.set(url, counts));

    const signature = this.trust.signatureOf(block);
    counts.blocks += change;
    if (isUnrelayed(block)) counts.unrelayed += change;
    counts.verdicts[verdict] = (counts.verdicts[verdict] ?? 0) + change;
    counts.signatures[signature] = (counts.signatures[signature] ?? 0) + change;
    if (signature === 'wrong' && hasPassedTamatebako(block)) counts.altered = (counts.altered ?? 0) + change;

    if (counts.blocks === 0) origins.delete(url);
    if (origins.size === 0) this.#byPeer.delete(sender);
    this.#cachedList = undefined;
    this.#cachedByPeer.delete(sender);
  }

  /** The origins that all peers bring. The busiest comes first. */
  list(): readonly OriginSeen[] {
    this.#cachedList ??= this.#summarise([...this.#byPeer.keys()]);
    return this.#cachedList;
  }

  /** The origins that one peer brings. */
  broughtBy(peer: Sender): readonly OriginSeen[] {
    return getOrCreate(this.#cachedByPeer, peer, () => this.#summarise([peer]));
  }

  #summarise(peers: Sender[]): OriginSeen[] {
    const seen = new Map<string, OriginSeen>();
    for (const sender of peers.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      for (const [url, counts] of this.#byPeer.get(sender) ?? []) {
        // All spellings of an origin count as one, as they do in a trust rule.
        const origin = getOrCreate(seen, urlKey(url), () => ({ url, ...emptyCounts(), peers: [] }));
        if (url < origin.url) origin.url = url;
        if (origin.peers.at(-1)?.name !== sender.name) origin.peers.push({ name: sender.name, ...emptyCounts() });
        for (const sum of [origin, ...origin.peers.slice(-1)]) addTo(sum, counts);
      }
    }
    return [...seen.values()].sort((a, b) => b.blocks - a.blocks || (a.url < b.url ? -1 : 1));
  }
}

/** TAMATEBAKO adds `X-TAMA-` fields to every block that it relays, which breaks the signature. */
const hasPassedTamatebako = (block: Block) => block.fields().some(([name]) => /^x-tama-/i.test(name));

const emptyCounts = (): BlockCounts => ({ blocks: 0, unrelayed: 0, verdicts: {}, signatures: {} });

function addTo(sum: BlockCounts, counts: BlockCounts): void {
  sum.blocks += counts.blocks;
  sum.unrelayed += counts.unrelayed;
  if (counts.altered) sum.altered = (sum.altered ?? 0) + counts.altered;
  for (const group of ['verdicts', 'signatures'] as const) {
    const totals: Record<string, number> = sum[group];
    for (const [name, count] of Object.entries(counts[group]))
      if (count > 0) totals[name] = (totals[name] ?? 0) + count;
  }
}
