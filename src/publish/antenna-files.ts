import { writeAntennaHeader, writeAntennaRecords } from '../formats/antenna.js';
import type { Charset } from '../formats/charset/sink.js';
import type { AntennaFormat } from '../formats/records/antenna-file.js';
import type { Recipe } from './document.js';
import type { Edition } from './edition.js';

/** The gzip files, and the document that each holds. */
export const PACKED_FILES = new Map([
  ['hina.di.gz', 'hina.di'],
  ['antenna.lirs.gz', 'antenna.lirs'],
]);

/** The antenna for other antennas. */
export function antennaFiles({ winners }: Edition): [string, Recipe][] {
  const recipe = (format: AntennaFormat, charset: Charset): Recipe => ({
    type: `text/plain; charset=${charset.toUpperCase()}`,
    header: (modified) => writeAntennaHeader(format, charset, modified),
    render: () => writeAntennaRecords(format, charset, winners),
  });
  return [
    ['hina.di', recipe('hina-di', 'euc-jp')],
    ['hina.utf8.di', recipe('hina-di', 'utf-8')],
    ['antenna.lirs', recipe('lirs', 'euc-jp')],
    ['hina.txt', recipe('hina-txt', 'euc-jp')],
  ];
}
