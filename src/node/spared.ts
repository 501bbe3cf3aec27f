import type { Edition } from '../publish/edition.js';
import type { Sender } from '../relay/judge.js';
import type { SourceState } from './source-state.js';

/** The peer that a public page is now left to, if any. */
export function sparingPeerOf({ source, isSpared }: SourceState, edition: Edition | undefined): Sender | undefined {
  const winner = isSpared && source.kind === 'page' && !source.private ? edition?.winnerFor(source.key) : undefined;
  return winner?.own ? undefined : winner?.sender;
}

/** How many of our pages are left to each peer. */
export function countSpared(states: readonly SourceState[], edition: Edition | undefined): Map<Sender, number> {
  const counts = new Map<Sender, number>();
  for (const state of states) {
    const peer = sparingPeerOf(state, edition);
    if (peer) counts.set(peer, (counts.get(peer) ?? 0) + 1);
  }
  return counts;
}
