import { writeAntennaRecords } from '../formats/antenna/file.js';
import { ANTENNA_FILES } from '../model/document-names.js';
import type { Candidate } from '../relay/choose.js';
import type { Winners } from '../relay/winners.js';
import type { Renderer } from '../site/document.js';
import type { Edition } from './edition.js';
import type { List } from './lists.js';

/** The bytes of each chunk of winners, by the file's name, for as long as some document or reader has them. */
const written = new WeakMap<readonly Candidate[], Map<string, WeakRef<Buffer>>>();

/** The antenna for other antennas, and again for each mutual peer. */
export function antennaFiles({ winners, winnersForPeers }: Edition): [string, Renderer][] {
  const forPeers = [...winnersForPeers].flatMap(([name, blocks]) => filesIn(`for/${name}/`, blocks));
  return [...filesIn('', winners), ...forPeers];
}

/** A folder has only the one file that every Hina-Di antenna reads. */
export const folderFile = ({ place, winners }: List): [string, Renderer][] => filesIn(place, winners, 'hina.di');

function filesIn(folder: string, winners: Winners, only?: string): [string, Renderer][] {
  const files = [...ANTENNA_FILES].filter(([name]) => name === (only ?? name));
  return files.map(([name, { format, charset }]) => [
    folder + name,
    {
      type: `text/plain; charset=${charset.toUpperCase()}`,
      render: () => sharedPieces(name, winners, (part) => writeAntennaRecords(format, charset, part)),
      blocks: format === 'hina-di' ? { winners, charset } : undefined,
    },
  ]);
}

/** Versions of a file share the pieces that did not change, so the next costs little time, and an old one little memory. */
function* sharedPieces(name: string, { chunks }: Winners, write: (part: readonly Candidate[]) => Iterable<Buffer>) {
  if (chunks.length === 0) yield* write([]);
  for (const chunk of chunks) {
    const pieces = written.get(chunk) ?? new Map<string, WeakRef<Buffer>>();
    const piece = pieces.get(name)?.deref() ?? Buffer.concat([...write(chunk)]);
    written.set(chunk, pieces.set(name, new WeakRef(piece)));
    yield piece;
  }
}
