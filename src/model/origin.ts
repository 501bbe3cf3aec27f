/**
 * The state of a block's signature. If no allow rule names a key for its origin, the block is `signed` or `unsigned`.
 * Otherwise its signature is `matching`, `wrong` or `missing`.
 */
export type SignatureState = 'unsigned' | 'signed' | 'matching' | 'wrong' | 'missing';

/** How the trust lists judge a block. `own` means that the block has our own origin. */
export type OriginVerdict = 'allowed' | 'untrusted' | 'denied' | 'own';

/** Counts of one origin's blocks. A verdict or state that no block has is left out. */
export interface BlockCounts {
  blocks: number;
  /** How many were not relayed, which means that the peer that sent them claims to be this origin. */
  unrelayed: number;
  verdicts: Partial<Record<OriginVerdict, number>>;
  signatures: Partial<Record<SignatureState, number>>;
  /** How many of the wrong signatures are on blocks to which TAMATEBAKO has added fields. */
  altered?: number;
}

/** Sums up the verdicts on some blocks in one word. */
export function overallVerdict({
  blocks,
  verdicts: { allowed = 0, denied, own },
}: BlockCounts): OriginVerdict | 'partly' {
  if (allowed > 0) return allowed === blocks ? 'allowed' : 'partly';
  return own ? 'own' : denied ? 'denied' : 'untrusted';
}

/** Whether any block lacks a valid signature by the key that a rule names. A rule with no key would let it in. */
export const failsPinnedKey = ({ signatures }: BlockCounts): boolean => Boolean(signatures.wrong || signatures.missing);

/** An origin, with its blocks from all peers together and from each. */
export interface OriginSeen extends BlockCounts {
  url: string;
  peers: (BlockCounts & { name: string })[];
}
