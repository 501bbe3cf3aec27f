// Finds an antenna's file from an address that someone typed.

import { FormatError, HinadError } from '../../base/errors.js';
import { HeapBudget, type NeedRoom } from '../../base/heap.js';
import { collectPaced } from '../../base/pace.js';
import type { Fetcher } from '../../fetch/fetcher.js';
import { FetchError, type FetchedBody } from '../../fetch/types.js';
import { readAntenna } from '../../formats/antenna/file.js';
import type { Block } from '../../formats/antenna/hina-di/block.js';
import { ANTENNA_FORMATS, type AntennaFormat } from '../../formats/antenna/types.js';
import { MAX_FEED_SIZE } from '../../formats/feed/types.js';
import type { AntennaLinks } from '../../formats/html/antenna-links.js';
import { looksLike, sniff } from '../../formats/sniff.js';
import { at, msg } from '../../i18n/message.js';
import { type Access, folderOrigin } from '../../model/access.js';
import { downloadOf } from '../reader.js';
import { workers } from '../workers.js';
import { HeapEstimate } from './heap-estimate.js';

export interface FoundAntenna {
  /** The address of its file. */
  url: string;
  format: AntennaFormat;
  blocks: Block[];
}

export const isAntenna = (body: Buffer): boolean => ANTENNA_FORMATS.includes(sniff(body) as AntennaFormat);

export async function antennaIn(body: Buffer, url: string): Promise<FoundAntenna> {
  if (!isAntenna(body)) throw new FormatError(msg('no-antenna', { content: looksLike(body) }));
  const { format, blocks } = readAntenna(body, { origin: folderOrigin(url) });
  const read = (needRoom: NeedRoom) => collectPaced(new HeapEstimate(needRoom).addEach(blocks));
  return { url, format, blocks: await new HeapBudget().lend(url, read) };
}

/** The title of a page, and its links to antenna files. Anything but HTML has none. */
export async function linksIn(page: FetchedBody): Promise<AntennaLinks> {
  if (sniff(page.body) !== 'html') return { title: '', announced: [], linked: [] };
  const download = downloadOf({ ...page, body: page.body.subarray(0, MAX_FEED_SIZE) });
  return workers.run('findAntennaLinks', download, { size: download.body.length });
}

/**
 * The first of the URLs that has an antenna file. The operator did not write them, so the address guard applies.
 * If none has one, the first failure that does not mean "no such file" is thrown.
 */
export async function firstAntenna(
  urls: readonly string[],
  access: Access,
  fetcher: Fetcher,
): Promise<FoundAntenna | undefined> {
  let failure: HinadError | undefined;
  for (const url of new Set(urls)) {
    try {
      return await antennaIn((await fetcher.read(access, { url })).body, url);
    } catch (error) {
      if (!(error instanceof HinadError)) throw error;
      if (!(error instanceof FormatError) && !isAbsent(error)) failure ??= new HinadError(at(url, error.text));
    }
  }
  if (failure) throw failure;
  return undefined;
}

/** Whether an error is what web servers answer for a file that they do not have. */
export const isAbsent = (error: unknown): boolean =>
  error instanceof FetchError && [400, 401, 403, 404, 405, 410].includes(error.status ?? 0);
