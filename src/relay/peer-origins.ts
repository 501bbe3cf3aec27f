import { forEachPaced } from '../base/pace.js';
import type { Block, Origin } from '../formats/antenna/hina-di/block.js';
import { folderOrigin } from '../model/access.js';
import type { PeerSource } from '../model/source.js';
import { urlKey } from './page-key.js';

/** Whether a block comes straight from the antenna that checked the page. */
export const isUnrelayed = ({ hops, hasWholeChain }: Block): boolean => hops === 0 && hasWholeChain;

/** Returns the peer's own origins, sorted: its configured or default origin, and those of its unrelayed blocks. */
export async function originsOfPeer(peer: PeerSource, blocks: Iterable<Block>): Promise<string[]> {
  const origins = new Set<Origin | undefined>();
  await forEachPaced(blocks, (block) => isUnrelayed(block) && origins.add(block.origin));
  const urls = [peer.origin ?? folderOrigin(peer.location), ...[...origins].flatMap((origin) => origin?.url ?? [])];
  // Every local file has the origin `file:///` by default, so that does not identify a peer.
  return [...new Set(urls.filter((url) => url !== 'file:///').map(urlKey))].sort();
}
