import { DAY, HOUR } from '../base/units.js';
import type { Block, Origin } from '../formats/antenna/hina-di/block.js';
import { hasRules, type PageSource, type Source } from '../model/source.js';
import { pageKey, pageKeyOf, urlKey } from './page-key.js';
import type { Trust, Verdict } from './trust.js';

export const DEFAULT_MAX_HOPS = 16;
/** How far ahead another antenna's clock may run. */
export const CLOCK_SLACK = HOUR;
/** LIRS has neither an expiry nor a hop count, so without this a ring would pass a record round for ever. */
const RELAYED_RECORD_LIFETIME = 7 * DAY;

const MAX_ORIGINS = 4096;

/** Why a block is not published, in the order of judging. */
export const DROP_REASONS = [
  'malformed',
  'duplicate-field',
  'no-url',
  'bad-url',
  'no-authorized',
  'own',
  'denied',
  'untrusted',
  'expired',
  'future',
  'too-many-hops',
  'checked-here',
  'superseded',
] as const;

export type DropReason = (typeof DROP_REASONS)[number];

export interface Policy {
  trust: Trust;
  now: number;
  /** This node's `Authorized-url`. */
  self?: string;
  maxHops?: number;
  keepExpired?: boolean;
  /** The public pages that we check ourselves, by page key. */
  checked?: ReadonlyMap<string | undefined, PageSource>;
}

/** Where blocks come from: a peer, or one of our own checks. */
export interface Sender {
  readonly name: string;
  readonly own?: boolean;
  readonly source?: Pick<Source, 'kind' | 'folder'>;
}

/** What is wrong with a block whatever the trust lists and the clock say. */
export function formFault(block: Block): DropReason | undefined {
  if (block.fault) return block.fault.reason;
  if (pageKeyOf(block) === undefined) return block.url === undefined ? 'no-url' : 'bad-url';
  return block.origin ? undefined : 'no-authorized';
}

/** When a LIRS record that its peer only relays stops counting. The peer's own last while it lists them. */
function lapseOf({ listedBy, origin, detected = 0 }: Block): number | undefined {
  if (listedBy === undefined) return undefined;
  const peer = pageKey(listedBy);
  return peer !== undefined && peer === pageKey(origin?.url ?? '') ? undefined : detected + RELAYED_RECORD_LIFETIME;
}

/** Judges the blocks of one sender. */
export class Judge {
  /** When the clock alone would change the last verdict. */
  nextChange = Number.POSITIVE_INFINITY;
  /** Only a peer's judge has these, and a node may have thousands of the others. */
  #tests: WeakMap<Origin, (block: Block) => Verdict | 'own'> | undefined;
  #testsMade = 0;

  constructor(
    private readonly policy: Policy,
    private readonly sender: Sender,
  ) {}

  /** The first reason that applies, or undefined for a block that is admitted. */
  judge(block: Block): DropReason | undefined {
    const { now, keepExpired, maxHops = DEFAULT_MAX_HOPS } = this.policy;
    this.nextChange = Number.POSITIVE_INFINITY;
    const fault = formFault(block);
    if (fault || !block.origin) return fault;

    const verdict = this.sender.own ? this.#verdictOnOurs(block) : this.#testFor(block.origin)(block);
    if (verdict !== 'allowed') return verdict;

    const expires = keepExpired ? undefined : (block.expires ?? lapseOf(block));
    if (expires !== undefined && expires <= now) return 'expired';
    const believableFrom = Math.max(block.modified ?? 0, block.detected ?? 0) - CLOCK_SLACK;
    this.nextChange = Math.min(believableFrom > now ? believableFrom : this.nextChange, expires ?? this.nextChange);
    if (believableFrom > now) return 'future';
    if (!this.sender.own && block.hops >= maxHops) return 'too-many-hops';
    return this.#yieldToOurCheck(block);
  }

  #yieldToOurCheck(block: Block): DropReason | undefined {
    const page = this.policy.checked?.get(block.pageKey);
    if (!page) return undefined;
    // A peer does not know what the operator counts as a change.
    if (!this.sender.own) return hasRules(page) ? 'checked-here' : undefined;
    // A feed may name any site as its own.
    return this.sender.source?.kind === 'feed' ? 'superseded' : undefined;
  }

  #verdictOnOurs({ url = '' }: Block): Verdict {
    return this.policy.trust.deniesPage(url) ? 'denied' : 'allowed';
  }

  #testFor(origin: Origin): (block: Block) => Verdict | 'own' {
    this.#tests ??= new WeakMap();
    let test = this.#tests.get(origin);
    if (!test) {
      const { self, trust } = this.policy;
      const isOurs = self !== undefined && urlKey(origin.url) === urlKey(self);
      test = isOurs ? () => 'own' : trust.forOrigin(origin, this.sender.name);
      // A peer can make up an origin for every block.
      if (++this.#testsMade % MAX_ORIGINS === 0) this.#tests = new WeakMap();
      this.#tests.set(origin, test);
    }
    return test;
  }
}
