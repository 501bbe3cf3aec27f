import { writeAntennaRecords } from '../formats/antenna/file.js';
import { ANTENNA_FILES } from '../model/document-names.js';
import type { Winners } from '../relay/winners.js';
import type { Renderer } from '../site/document.js';
import type { Edition } from './edition.js';

/** The antenna for other antennas, and again for each mutual peer. */
export function antennaFiles({ winners, winnersForPeers }: Edition): [string, Renderer][] {
  const forPeers = [...winnersForPeers].flatMap(([name, blocks]) => filesIn(`for/${name}/`, blocks));
  return [...filesIn('', winners), ...forPeers];
}

function filesIn(folder: string, winners: Winners): [string, Renderer][] {
  return Array.from(ANTENNA_FILES, ([name, { format, charset }]) => [
    folder + name,
    {
      type: `text/plain; charset=${charset.toUpperCase()}`,
      render: () => writeAntennaRecords(format, charset, winners),
      blocks: format === 'hina-di' ? { winners, charset } : undefined,
    },
  ]);
}
