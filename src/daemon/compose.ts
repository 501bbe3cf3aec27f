import { forEachPaced } from '../formats/pace.js';
import type { Settings } from '../formats/records/settings.js';
import type { Edition, Followed } from '../publish/edition.js';
import type { Policy } from '../relay/judge.js';
import { Merger } from '../relay/merger.js';
import { Tally } from '../relay/tally.js';
import type { Trust } from '../relay/trust.js';
import type { Holding } from './holding.js';

/** What the operator has decided. */
export interface Setup {
  settings: Settings;
  trust: Trust;
}

export interface Composition {
  edition: Edition;
  tally: Tally;
  /** How many blocks of each holding were judged. */
  judged: Map<Holding, number>;
  /** When the clock alone will next change the result. */
  nextChange: number;
}

export function policyOf({ settings, trust }: Setup, now: number): Policy {
  return { ...settings.relay, trust, now, self: settings.node.url };
}

/** The antenna that follows from what the sources said, the trust lists and the time. */
export async function compose(holdings: readonly Holding[], setup: Setup, now = Date.now()): Promise<Composition> {
  const tally = new Tally();
  const merger = new Merger<Holding>(policyOf(setup, now), tally.count);
  const judged = new Map<Holding, number>();
  const followed: Followed[] = [];
  let nextChange = Number.POSITIVE_INFINITY;

  for (const holding of holdings) {
    const { source, reading, health, givenUpAt } = holding;
    if (givenUpAt <= now) continue;
    nextChange = Math.min(nextChange, givenUpAt);
    const { blocks = [], feed } = reading?.content ?? {};
    await forEachPaced(blocks, merger.intake(holding));
    judged.set(holding, blocks.length);
    if (source.kind !== 'peer') followed.push({ source, block: blocks[0], feed, isFailing: health.failures > 0 });
  }

  const winnerFor = (key: string | undefined) => merger.winnerFor(key);
  const edition = { settings: setup.settings, now, winners: merger.winners(), winnerFor, followed };
  return { edition, tally, judged, nextChange: Math.min(nextChange, merger.nextChange) };
}
