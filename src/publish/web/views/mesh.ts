// Lays out the status page's drawing of the mesh: origins, then the peers that bring their blocks, then this node.
import { type BlockCounts, type OriginSeen, overallVerdict } from '../../../model/origin.js';
import type { Source } from '../../../model/source.js';

const MAX_ORIGINS = 50;
/** More lines than this from one origin could not be told apart. */
const MAX_LINES = 3;
const [TOP, ROW] = [44, 28];
/** Where the lines leave the origins, meet and leave the peers, and meet the node. */
const X = { origin: 580, peerIn: 680, peerOut: 840, node: 900 };

/** A smooth line from left to right, as an SVG path. */
function curve(x1: number, y1: number, x2: number, y2: number): string {
  const middle = (x1 + x2) / 2;
  return `M${x1} ${y1}C${middle} ${y1} ${middle} ${y2} ${x2} ${y2}`;
}

/** The worst signature state among the blocks. */
const worstSignature = ({ signatures }: BlockCounts) =>
  (['wrong', 'missing', 'unsigned', 'signed', 'matching'] as const).find((state) => signatures[state]);

/** `seen` has the busiest origins first. */
export function meshView(seen: readonly OriginSeen[], failingPeers: readonly string[], sources: readonly Source[]) {
  const titles = new Map<string | undefined, string | undefined>(
    sources.flatMap(({ kind, name, title }) => (kind === 'peer' ? [[name, title]] : [])),
  );
  const isFailing = (name = '') => failingPeers.includes(name);
  const shown = seen.slice(0, MAX_ORIGINS).map((origin) => ({
    origin,
    // The peer that is the origin itself comes first, so that a friend's line runs straight.
    peers: origin.peers.toSorted((a, b) => b.unrelayed - a.unrelayed || b.blocks - a.blocks).slice(0, MAX_LINES),
  }));
  const firstPeers = shown.map(({ peers }) => peers[0]?.name);
  const names = [...new Set([...firstPeers, ...shown.flatMap(({ peers }) => peers.map(({ name }) => name))])];
  // The origins of one peer are kept together, so that few lines cross.
  shown.sort((a, b) => names.indexOf(a.peers[0]?.name) - names.indexOf(b.peers[0]?.name));

  const rows = Math.max(shown.length, names.length);
  const yOf = (index: number, count: number) => TOP + Math.round(((index + 0.5) * rows * ROW) / count);
  const [peerY, nodeY] = [(name?: string) => yOf(names.indexOf(name), names.length), yOf(0, 1)];
  const blocksByPeer = new Map<string | undefined, number>();
  for (const { name, blocks } of seen.flatMap(({ peers }) => peers))
    blocksByPeer.set(name, (blocksByPeer.get(name) ?? 0) + blocks);

  return {
    height: TOP + rows * ROW + 4,
    nodeY,
    further: seen.length - shown.length,
    hasFailing: names.some(isFailing),
    hasFurtherLines: shown.some(({ origin }) => origin.peers.length > MAX_LINES),
    origins: shown.map(({ origin, peers }, index) => {
      const y = yOf(index, shown.length);
      return {
        y,
        url: origin.url,
        label: origin.url.replace(/^https?:\/\/|\/$/g, ''),
        blocks: origin.blocks,
        trust: overallVerdict(origin),
        // Our own blocks need no key in a trust rule, so no signature state is shown.
        signature: origin.verdicts.own ? null : worstSignature(origin),
        lines: peers.map((peer) => ({
          peer: peer.name,
          blocks: peer.blocks,
          trust: overallVerdict(peer),
          path: curve(X.origin, y, X.peerIn, peerY(peer.name)),
        })),
      };
    }),
    peers: names.map((name) => ({
      name,
      title: titles.get(name) ?? name,
      y: peerY(name),
      isFailing: isFailing(name),
      blocks: blocksByPeer.get(name),
      path: curve(X.peerOut, peerY(name), X.node, nodeY),
    })),
  };
}
