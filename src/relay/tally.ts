import type { Block } from '../formats/hina-di/block.js';
import type { OriginCount } from '../formats/records/status.js';
import type { DropReason, Sender } from './judge.js';

const MAX_ORIGINS = 1000;

/** Counts what a merge drops. */
export class Tally {
  readonly #drops = new Map<Sender, Partial<Record<DropReason, number>>>();
  readonly #untrusted = new Map<string, number>();

  readonly count = (block: Block, sender: Sender, reason: DropReason): void => {
    let drops = this.#drops.get(sender);
    if (!drops) {
      drops = {};
      this.#drops.set(sender, drops);
    }
    drops[reason] = (drops[reason] ?? 0) + 1;
    if (reason !== 'untrusted' || !block.origin) return;
    const seen = this.#untrusted.get(block.origin.url) ?? 0;
    if (seen > 0 || this.#untrusted.size < MAX_ORIGINS) this.#untrusted.set(block.origin.url, seen + 1);
  };

  /** By reason, for one sender or for all. */
  drops(sender?: Sender): Record<string, number> {
    if (sender) return this.#drops.get(sender) ?? {};
    const total: Record<string, number> = {};
    for (const [reason, count] of [...this.#drops.values()].flatMap(Object.entries)) {
      total[reason] = (total[reason] ?? 0) + count;
    }
    return total;
  }

  /** The origins that no rule allows, the busiest first. */
  untrusted(): OriginCount[] {
    const origins = Array.from(this.#untrusted, ([url, blocks]) => ({ url, blocks }));
    return origins.sort((a, b) => b.blocks - a.blocks || (a.url < b.url ? -1 : 1));
  }
}
