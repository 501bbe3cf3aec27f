import { getOrCreate } from '../base/lazy.js';
import type { Block } from '../formats/antenna/hina-di/block.js';
import type { OriginCount } from '../model/status.js';
import { DROP_REASONS, type DropReason, type Sender } from './judge.js';

const MAX_ORIGINS = 1000;

type Counts = Partial<Record<DropReason, number>>;

const noCounts = (): Counts => ({});

/** Counts what a merge drops. */
export class DropCounts {
  readonly #bySender = new WeakMap<Sender, Counts>();
  readonly #total: Counts = {};
  readonly #untrusted = new Map<string, number>();

  /** A `change` of -1 undoes an earlier count. */
  count(block: Block, sender: Sender, reason: DropReason, change: 1 | -1 = 1): void {
    const counts = getOrCreate(this.#bySender, sender, noCounts);
    counts[reason] = (counts[reason] ?? 0) + change;
    this.#total[reason] = (this.#total[reason] ?? 0) + change;
    if (reason !== 'untrusted' || !block.origin) return;

    const { url } = block.origin;
    const blocks = (this.#untrusted.get(url) ?? 0) + change;
    if (blocks <= 0) this.#untrusted.delete(url);
    else if (this.#untrusted.has(url) || this.#untrusted.size < MAX_ORIGINS) this.#untrusted.set(url, blocks);
  }

  /** Returns the counts by reason, the commonest first, for one sender or for all. */
  drops(sender?: Sender): Record<string, number> {
    const counts = (sender ? this.#bySender.get(sender) : this.#total) ?? {};
    const entries = DROP_REASONS.map((reason) => [reason, counts[reason] ?? 0] as const);
    return Object.fromEntries(entries.filter(([, count]) => count > 0).sort(([, a], [, b]) => b - a));
  }

  /** The origins that no rule allows, the busiest first. */
  untrusted(): OriginCount[] {
    const origins = Array.from(this.#untrusted, ([url, blocks]) => ({ url, blocks }));
    return origins.sort((a, b) => b.blocks - a.blocks || (a.url < b.url ? -1 : 1));
  }
}
