import type { Block, Origin } from '../formats/hina-di/block.js';
import { HOUR } from '../formats/units.js';
import { pageKey, pageKeyOf } from './page-key.js';
import type { Trust, Verdict } from './trust.js';

export const DEFAULT_MAX_HOPS = 16;
/** How far ahead another antenna's clock may run. */
const CLOCK_SLACK = HOUR;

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
}

/** Where blocks come from: a peer, or one of our own checks. */
export interface Sender {
  readonly name: string;
  readonly own?: boolean;
}

/** What is wrong with a block whatever the trust lists and the clock say. */
export function formFault(block: Block): DropReason | undefined {
  if (block.fault) return block.fault.reason;
  if (pageKeyOf(block) === undefined) return block.url === undefined ? 'no-url' : 'bad-url';
  return block.origin ? undefined : 'no-authorized';
}

/** Judges the blocks of one sender. */
export class Judge {
  /** The first moment at which a verdict given so far would change by the clock alone. */
  nextChange = Number.POSITIVE_INFINITY;
  readonly #tests = new Map<Origin, (block: Block) => Verdict | 'own'>();

  constructor(
    private readonly policy: Policy,
    private readonly sender: Sender,
  ) {}

  /** The first reason that applies, or undefined for a block that is admitted. */
  judge(block: Block): DropReason | undefined {
    const { now, keepExpired, maxHops = DEFAULT_MAX_HOPS } = this.policy;
    const fault = formFault(block);
    if (fault || !block.origin) return fault;

    const verdict = this.#testFor(block.origin)(block);
    if (verdict !== 'allowed') return verdict;

    const expires = keepExpired ? undefined : block.expires;
    if (expires !== undefined && expires <= now) return 'expired';
    const believableFrom = Math.max(block.modified ?? 0, block.detected ?? 0) - CLOCK_SLACK;
    const change = believableFrom > now ? believableFrom : expires;
    if (change !== undefined && change < this.nextChange) this.nextChange = change;
    if (believableFrom > now) return 'future';
    return !this.sender.own && block.hops >= maxHops ? 'too-many-hops' : undefined;
  }

  #testFor(origin: Origin): (block: Block) => Verdict | 'own' {
    let test = this.#tests.get(origin);
    if (!test) {
      const { self, trust } = this.policy;
      if (this.sender.own) test = (block) => (trust.deniesPage(block.url ?? '') ? 'denied' : 'allowed');
      else if (self !== undefined && (pageKey(origin.url) ?? origin.url) === (pageKey(self) ?? self))
        test = () => 'own';
      else test = trust.forOrigin(origin, this.sender.name);
      this.#tests.set(origin, test);
    }
    return test;
  }
}
