import { forEachPaced } from '../base/pace.js';
import type { Block, Origin } from '../formats/antenna/hina-di/block.js';
import { folderOrigin } from '../model/access.js';
import type { PeerSource } from '../model/source.js';
import { urlKey } from './page-key.js';

/** Whether a block is as the antenna that checked the page wrote it. */
export const isUnrelayed = ({ hops, hasWholeChain }: Block): boolean => hops === 0 && hasWholeChain;

/** The origins that are a peer itself, sorted. A block in its file that no relay has touched shows what it calls itself. */
export async function originsOfPeer(peer: PeerSource, blocks: Iterable<Block>): Promise<string[]> {
  const origins = new Set<Origin | undefined>();
  await forEachPaced(blocks, (block) => isUnrelayed(block) && origins.add(block.origin));
  const urls = [peer.origin ?? folderOrigin(peer.location), ...[...origins].flatMap((origin) => origin?.url ?? [])];
  // Every local file has this origin by default, so it names no one peer.
  return [...new Set(urls.filter((url) => url !== 'file:///').map(urlKey))].sort();
}
