import { collectPaced, forEachPaced } from '../formats/pace.js';
import type { Settings } from '../formats/records/settings.js';
import type { Edition, Followed } from '../publish/edition.js';
import type { Theme } from '../publish/theme.js';
import { Ordering } from '../relay/choose.js';
import type { Policy } from '../relay/judge.js';
import { type Candidate, Merger } from '../relay/merger.js';
import { PageNumbers } from '../relay/page-numbers.js';
import { Tally } from '../relay/tally.js';
import type { Trust } from '../relay/trust.js';
import type { Holding } from './holding.js';

/** What the operator has decided. */
export interface Setup {
  settings: Settings;
  trust: Trust;
}

/** What a node that publishes needs besides. */
export interface NodeSetup extends Setup {
  theme: Theme;
}

export interface Composition {
  edition: Edition;
  tally: Tally;
  pages: PageNumbers;
  /** How many blocks of each holding were judged. */
  judged: Map<Holding, number>;
  /** When the clock alone will next change the result. */
  nextChange: number;
}

export function policyOf({ settings, trust }: Setup, now: number): Policy {
  return { ...settings.relay, trust, now, self: settings.node.url };
}

/** The antenna that follows from what the sources said, the trust lists and the time. */
export async function compose(holdings: readonly Holding[], setup: Setup, last?: Composition): Promise<Composition> {
  const now = Date.now();
  // Numbers are never taken back, so they start afresh once most are of pages that have gone.
  const pages = last && last.pages.size <= 2 * last.edition.winners.length ? last.pages : new PageNumbers();
  const tally = new Tally();
  const merger = new Merger<Holding>(policyOf(setup, now), tally.count, pages);
  const judged = new Map<Holding, number>();
  const followed: Followed[] = [];
  let nextChange = Number.POSITIVE_INFINITY;

  for (const holding of holdings) {
    const { source, reading, health, givenUpAt } = holding;
    const { blocks = [], feed, feedUrl, subscriptions } = reading?.content ?? {};
    if (givenUpAt <= now || [feed?.link, feedUrl].some((url) => url && setup.trust.deniesFeed(url))) continue;
    nextChange = Math.min(nextChange, givenUpAt, nextAgeingOut(holding, now));
    await forEachPaced(blocks, merger.intake(holding));
    judged.set(holding, blocks.length);
    if (source.kind === 'peer' || subscriptions) continue;
    followed.push({ source, block: blocks[0], feed, feedUrl, isFailing: health.failures > 0 });
  }

  const ordering = new Ordering<Candidate>();
  await forEachPaced(merger.best, ordering.add);
  const winnerFor = (key: string | undefined) => merger.winnerFor(key);
  const edition = {
    settings: setup.settings,
    trust: setup.trust,
    now,
    winners: await collectPaced(ordering),
    winnerFor,
    followed,
  };
  return { edition, tally, pages, judged, nextChange: Math.min(nextChange, merger.nextChange) };
}

/** When the next of a feed's entries passes its `maxAge`. */
function nextAgeingOut({ source, reading }: Holding, now: number): number {
  const maxAge = (source.kind === 'feed' && source.maxAge) || Number.POSITIVE_INFINITY;
  const oldest = reading?.content.feed?.entries.findLast(({ date }) => date + maxAge > now);
  return (oldest?.date ?? Number.POSITIVE_INFINITY) + maxAge;
}
