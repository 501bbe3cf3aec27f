import { writeAntennaRecords } from '../formats/antenna/file.js';
import { ANTENNA_FILES } from '../model/document-names.js';
import type { Candidate } from '../relay/choose.js';
import type { Winners } from '../relay/winners.js';
import type { NamedRenderer } from '../site/document.js';
import type { Edition } from './edition.js';
import type { List } from './lists.js';

/** The rendered bytes of each chunk of winners, by file name. They last while some document or download holds them. */
const renderedChunks = new WeakMap<readonly Candidate[], Map<string, WeakRef<Buffer>>>();

/** The antenna files for everyone, and a further set for each mutual peer. */
export function antennaFiles({ winners, winnersForPeers }: Edition): NamedRenderer[] {
  const forPeers = [...winnersForPeers].flatMap(([name, blocks]) => filesIn(`for/${name}/`, blocks));
  return [...filesIn('', winners), ...forPeers];
}

/** A folder has only `hina.di`, the one file that every Hina-Di antenna reads. */
export const folderFile = ({ place, winners }: List): NamedRenderer[] => filesIn(place, winners, 'hina.di');

function filesIn(folder: string, winners: Winners, only?: string): NamedRenderer[] {
  const files = [...ANTENNA_FILES].filter(([name]) => name === (only ?? name));
  return files.map(([name, { format, charset }]) => [
    folder + name,
    {
      type: `text/plain; charset=${charset.toUpperCase()}`,
      render: () => renderChunks(name, winners, (part) => writeAntennaRecords(format, charset, part)),
      blocks: format === 'hina-di' ? { winners, charset } : undefined,
    },
  ]);
}

/** Versions of a file share the chunks that did not change, so a new version is quick and an old one is small. */
function* renderChunks(name: string, { chunks }: Winners, write: (part: readonly Candidate[]) => Iterable<Buffer>) {
  if (chunks.length === 0) yield* write([]);
  for (const chunk of chunks) {
    const pieces = renderedChunks.get(chunk) ?? new Map<string, WeakRef<Buffer>>();
    const piece = pieces.get(name)?.deref() ?? Buffer.concat([...write(chunk)]);
    renderedChunks.set(chunk, pieces.set(name, new WeakRef(piece)));
    yield piece;
  }
}
