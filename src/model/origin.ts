/**
 * A block's signature, by the keys that allow rules name for its origin. With no such key, a block is `signed` or
 * `unsigned`. With one, its signature is `matching`, `wrong` or `missing`.
 */
export type SignatureState = 'unsigned' | 'signed' | 'matching' | 'wrong' | 'missing';

/** What the trust lists make of a block. `own` is one with our own origin. */
export type OriginVerdict = 'allowed' | 'untrusted' | 'denied' | 'own';

/** Some blocks of one origin. A verdict or state that no block has is left out. */
export interface BlockCounts {
  blocks: number;
  /** Those that no relay has touched: the peer that brought them says that it is this origin. */
  unrelayed: number;
  verdicts: Partial<Record<OriginVerdict, number>>;
  signatures: Partial<Record<SignatureState, number>>;
  /** Of the wrong signatures, those on blocks that TAMATEBAKO has added its fields to. */
  altered?: number;
}

/** One word for how the trust lists stand to some blocks. */
export function overallVerdict({
  blocks,
  verdicts: { allowed = 0, denied, own },
}: BlockCounts): OriginVerdict | 'partly' {
  if (allowed > 0) return allowed === blocks ? 'allowed' : 'partly';
  return own ? 'own' : denied ? 'denied' : 'untrusted';
}

/** Where a rule names a key that these blocks fail, a new rule without it would admit the very blocks that it keeps out. */
export const failsPinnedKey = ({ signatures }: BlockCounts): boolean => Boolean(signatures.wrong || signatures.missing);

/** An origin, with its blocks from all peers together and from each. */
export interface OriginSeen extends BlockCounts {
  url: string;
  peers: (BlockCounts & { name: string })[];
}

/** The name of the peer that brings most of an origin's blocks. */
export const busiestPeer = ({ peers }: OriginSeen): string =>
  peers.toSorted((a, b) => b.blocks - a.blocks)[0]?.name ?? '';
