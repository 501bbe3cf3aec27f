// The names of the documents that programs rely on.
import type { AntennaFormat } from '../formats/antenna/types.js';
import type { Charset } from '../formats/charset/sink.js';
import { FOLDER_STEM } from './folder.js';

export const ANTENNA_FILES = new Map<string, { format: AntennaFormat; charset: Charset; isAlsoPacked?: boolean }>([
  ['hina.di', { format: 'hina-di', charset: 'euc-jp', isAlsoPacked: true }],
  ['hina.utf8.di', { format: 'hina-di', charset: 'utf-8' }],
  ['antenna.lirs', { format: 'lirs', charset: 'euc-jp', isAlsoPacked: true }],
  ['hina.txt', { format: 'hina-txt', charset: 'euc-jp' }],
]);
const GZ = '.gz';

/** Matches a subfolder with antenna files in it: that of a mutual peer, or that of a folder of sources. */
export const ANTENNA_SUBFOLDER = `(?:for/[^/]+|${FOLDER_STEM})/`;
const LEADING_PLACE = new RegExp(`^${ANTENNA_SUBFOLDER}`);

const fileNamed = (name: string) => ANTENNA_FILES.get(name.replace(LEADING_PLACE, ''));

/** The document that a gzip file holds, if `name` is one. */
export function unpackedName(name: string): string | undefined {
  return name.endsWith(GZ) && fileNamed(name.slice(0, -GZ.length))?.isAlsoPacked
    ? name.slice(0, -GZ.length)
    : undefined;
}

/** These documents, and then the gzip files that go with them. */
export function withPackedNames(names: readonly string[]): string[] {
  return [...names, ...names.filter((name) => fileNamed(name)?.isAlsoPacked).map((name) => name + GZ)];
}

/** Whether a name is that of an antenna file, for everyone, for one peer or of one folder. */
export const isAntennaFile = (name: string): boolean => fileNamed(unpackedName(name) ?? name) !== undefined;

/** The antenna files at the top of a node, with their gzip forms. */
export function listAntennaFiles(): { name: string; format: AntennaFormat; charset: Charset }[] {
  return [...ANTENNA_FILES].flatMap(([file, { format, charset }]) =>
    withPackedNames([file]).map((name) => ({ name, format, charset })),
  );
}

/** Whether a name is one that no template or alias may take. */
export const isReservedName = (name: string): boolean =>
  /^(status|healthz|metrics|api\/(status|pages))$/.test(name) || isAntennaFile(name);
