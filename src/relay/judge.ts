import { DAY, HOUR } from '../base/units.js';
import type { Block, Origin } from '../formats/antenna/hina-di/block.js';
import { hasRules, type PageSource, type Source } from '../model/source.js';
import { pageKey, pageKeyOf, urlKey } from './page-key.js';
import type { Trust, Verdict } from './trust.js';

export const DEFAULT_MAX_HOPS = 16;
/** How far ahead another antenna's clock may run. */
export const CLOCK_SLACK = HOUR;
/** LIRS has no expiry and no hop count, so without this limit a ring of antennas would relay a record for ever. */
const RELAYED_RECORD_LIFETIME = 7 * DAY;

const MAX_CACHED_TESTS = 4096;

/** The reasons why a block is not published, in the order in which they are checked. */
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

/** Finds a fault in the block itself, which no trust list or passing of time can change. */
export function blockFault(block: Block): DropReason | undefined {
  if (block.fault) return block.fault.reason;
  if (pageKeyOf(block) === undefined) return block.url === undefined ? 'no-url' : 'bad-url';
  return block.origin ? undefined : 'no-authorized';
}

/** Returns when a relayed LIRS record expires. A peer's own records do not expire while it lists them. */
function lirsExpiry({ listedBy, origin, detected = 0 }: Block): number | undefined {
  if (listedBy === undefined) return undefined;
  const peer = pageKey(listedBy);
  return peer !== undefined && peer === pageKey(origin?.url ?? '') ? undefined : detected + RELAYED_RECORD_LIFETIME;
}

/** Judges the blocks of one sender. */
export class Judge {
  /** The time at which the latest verdict will change by itself, because the block expires or its date arrives. */
  nextChange = Number.POSITIVE_INFINITY;
  /** The cache is created on demand, since only peers need one and a node may have thousands of other senders. */
  #testCache: WeakMap<Origin, (block: Block) => Verdict | 'own'> | undefined;
  #testsMade = 0;

  constructor(
    private readonly policy: Policy,
    private readonly sender: Sender,
  ) {}

  /** Returns the first reason to drop the block, or undefined if it is admitted. */
  judge(block: Block): DropReason | undefined {
    const { now, keepExpired, maxHops = DEFAULT_MAX_HOPS } = this.policy;
    this.nextChange = Number.POSITIVE_INFINITY;
    const fault = blockFault(block);
    if (fault || !block.origin) return fault;

    const verdict = this.sender.own ? this.#verdictOnOwnBlock(block) : this.#testFor(block.origin)(block);
    if (verdict !== 'allowed') return verdict;

    const expires = keepExpired ? undefined : (block.expires ?? lirsExpiry(block));
    if (expires !== undefined && expires <= now) return 'expired';
    const validFrom = Math.max(block.modified ?? 0, block.detected ?? 0) - CLOCK_SLACK;
    this.nextChange = Math.min(validFrom > now ? validFrom : this.nextChange, expires ?? this.nextChange);
    if (validFrom > now) return 'future';
    if (!this.sender.own && block.hops >= maxHops) return 'too-many-hops';
    return this.#conflictWithOwnCheck(block);
  }

  #conflictWithOwnCheck(block: Block): DropReason | undefined {
    const page = this.policy.checked?.get(block.pageKey);
    if (!page) return undefined;
    // If the operator set rules for what counts as a change, a peer's check cannot replace ours.
    if (!this.sender.own) return hasRules(page) ? 'checked-here' : undefined;
    // A feed may claim any site as its own, so our check of that page takes precedence.
    return this.sender.source?.kind === 'feed' ? 'superseded' : undefined;
  }

  #verdictOnOwnBlock({ url = '' }: Block): Verdict {
    return this.policy.trust.deniesPage(url) ? 'denied' : 'allowed';
  }

  #testFor(origin: Origin): (block: Block) => Verdict | 'own' {
    this.#testCache ??= new WeakMap();
    let test = this.#testCache.get(origin);
    if (!test) {
      const { self, trust } = this.policy;
      const isOurs = self !== undefined && urlKey(origin.url) === urlKey(self);
      test = isOurs ? () => 'own' : trust.forOrigin(origin, this.sender.name);
      // The cache is reset now and then, since a peer can invent an origin for every block.
      if (++this.#testsMade % MAX_CACHED_TESTS === 0) this.#testCache = new WeakMap();
      this.#testCache.set(origin, test);
    }
    return test;
  }
}
