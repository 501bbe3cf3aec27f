// Who is at an address. All that the other side says is a claim until it is checked here.

import { FormatError, HinadError, ignoreFault } from '../base/errors.js';
import { SECOND } from '../base/units.js';
import { isLocal, isWebUrl } from '../base/url.js';
import { STARTER_URL } from '../config/starter.js';
import type { Fetcher } from '../fetch/fetcher.js';
import type { Fetched } from '../fetch/types.js';
import { formatPublicKey } from '../formats/antenna/hina-di/signature.js';
import { looksLike, sniff } from '../formats/sniff.js';
import { type Message, msg, type Text } from '../i18n/message.js';
import { type Access, folderOrigin } from '../model/access.js';
import { INNER_PLACE, isAntennaFile } from '../model/document-names.js';
import { NODE_CARD } from '../model/node-card.js';
import { publicUrlOf, type Settings } from '../model/settings.js';
import type { PeerSource } from '../model/source.js';
import { urlKey } from '../relay/page-key.js';
import { isUnrelayed } from '../relay/peer-origins.js';
import { type Card, displayName, fetchCard } from '../sources/peer/card.js';
import { antennaIn, type FoundAntenna, firstAntenna, isAbsent, isAntenna, linksIn } from '../sources/peer/find.js';
import { loadKey } from '../store/key.js';
import { cardOfOrigin, isPlainOrigin, showOrigin } from './origin-key.js';

/** Where antennas that link to no file keep theirs. */
const usualFilesIn = (folder: string) =>
  ['hina.di', 'hina.di.gz', 'hina.txt'].map((name) => new URL(name, folder).href);

const VETTING_TIME = 10 * SECOND;

/** An antenna's file, and the title of the page that led to it. */
export type Sighting = FoundAntenna & { title?: string };

export interface Identified {
  antenna: FoundAntenna;
  name: string;
  origin: string;
  /** Only if the origin itself serves it. */
  key?: string;
  warnings: Message[];
}

/** The antenna whose home page, file or card is at an address. */
export async function findAntenna(access: Access, fetcher: Fetcher): Promise<Sighting> {
  let page: Fetched & { body: Buffer };
  try {
    page = await fetcher.read(access);
  } catch (error) {
    // A folder with no index page may still hold the file.
    const isFolder = isAbsent(error) && !/\.\w+$/.test(new URL(access.location).pathname);
    const files = isFolder ? usualFilesIn(publicUrlOf(access.location, '.')) : [];
    return (await firstAntenna(files, access, fetcher)) ?? Promise.reject(error);
  }
  if (isAntenna(page.body)) return antennaIn(page.body, access.location);
  const isCard = new URL(page.url).pathname.endsWith(`/${NODE_CARD}`);
  if (!isCard && sniff(page.body) !== 'html')
    throw new FormatError(msg('not-antenna-site', { content: looksLike(page.body) }));

  const { title, announced, linked } = await linksIn(page);
  const folder = isCard ? new URL('..', page.url).href : publicUrlOf(page.url, '.');
  const antenna = await firstAntenna(
    announced.length > 0 ? announced : [...linked, ...usualFilesIn(folder)],
    access,
    fetcher,
  );
  if (antenna) return { ...antenna, title };
  throw new FormatError(msg('no-antenna-file'));
}

/** Finds an antenna's origin, and its key if it has one. */
export async function identifyAntenna(sighting: Sighting, meeting: Meeting): Promise<Identified> {
  const { access, fetcher } = meeting;
  const folder = nodeFolderOf(sighting.url);
  const card = folder && (await fetchCard(new URL(NODE_CARD, folder).href, access, fetcher));
  return folder && card ? withKey(sighting, folder, card, meeting) : withoutKey(sighting, meeting);
}

/** Throws if an antenna's file is this node's own. */
export async function refuseOwnFile(file: string, { access, fetcher, settings }: Meeting): Promise<void> {
  const folder = isLocal(file) ? undefined : nodeFolderOf(file);
  if (!folder) return;
  const card = await fetchCard(new URL(NODE_CARD, folder).href, access, fetcher).catch(ignoreFault);
  if (card) refuseOwnCard(card, folder, settings);
}

function refuseOwnCard({ url, key }: Card, folder: string, { node, data }: Settings): void {
  if (urlKey(url) === urlKey(node.url) && key === formatPublicKey(loadKey(data)))
    throw new HinadError(msg('own-node', { folder }));
}

interface Meeting {
  /** The address that the operator typed. Any other server is reached under the address guard. */
  access: Access;
  fetcher: Fetcher;
  settings: Settings;
}

/** The folder of the node that a file would be from, if it has the name of one of hinad's. */
function nodeFolderOf(file: string): string | undefined {
  const { pathname } = new URL(file);
  const [, name = ''] = new RegExp(`/((?:${INNER_PLACE})?[^/]+)$`).exec(pathname) ?? [];
  return isAntennaFile(name) ? new URL(file).origin + pathname.slice(0, -name.length) : undefined;
}

const isHomeOf = (origin: string, folder: string) => urlKey(publicUrlOf(origin, '.')) === urlKey(folder);

/** Whether an origin is a peer's own, as its settings say or else as the place of its file does. */
export function isOriginOf({ origin, location }: Pick<PeerSource, 'origin' | 'location'>, url: string): boolean {
  if (origin !== undefined) return urlKey(origin) === urlKey(url);
  return isWebUrl(url) && !isLocal(location) && isHomeOf(url, nodeFolderOf(location) ?? folderOrigin(location));
}

async function withKey(sighting: Sighting, folder: string, card: Card, meeting: Meeting): Promise<Identified> {
  const { access, fetcher, settings } = meeting;
  const { url: origin, key } = card;
  const refuse = (fault: Text) => new HinadError(msg('origin-refused', { folder, origin: showOrigin(origin), fault }));
  if (!isPlainOrigin(origin)) throw refuse(msg('origin-inexact'));
  refuseOwnCard(card, folder, settings);
  refuseMistakenUrl(origin, folder, settings);

  const proof = isHomeOf(origin, folder)
    ? card
    : await cardOfOrigin(origin, access, fetcher).catch((error) =>
        Promise.reject(error instanceof HinadError ? refuse(msg('origin-silent', { reason: error.text })) : error),
      );
  if (proof?.key !== key) throw refuse(msg(proof ? 'origin-other-key' : 'origin-no-key'));

  // LIRS and hina.txt carry no signatures.
  const signedFile = new URL('hina.di', folderOrigin(sighting.url)).href;
  const antenna = sighting.format === 'hina-di' ? sighting : await firstAntenna([signedFile], access, fetcher);
  if (!antenna) throw new HinadError(msg('no-signed-file', { folder, file: signedFile }));
  return { antenna, name: proof.name, origin, key, warnings: [] };
}

/** The two slips of a new node: a `node.url` that is still the placeholder, and one that is copied from the other's. */
function refuseMistakenUrl(origin: string, folder: string, { node, file }: Settings): void {
  const isOurs = urlKey(origin) === urlKey(node.url);
  const isPlaceholder = urlKey(origin) === urlKey(STARTER_URL);
  if (isHomeOf(origin, folder)) {
    if (isOurs) throw new HinadError(msg('our-url-taken', { url: node.url, file }));
  } else if (isOurs || isPlaceholder) {
    const fault = msg(isPlaceholder ? 'url-placeholder' : 'url-copied');
    throw new HinadError(msg('friend-url-wrong', { folder, origin, fault }));
  }
}

/** Its origin is what its own blocks say, or else its folder, as for records that name none. */
async function withoutKey(antenna: Sighting, meeting: Meeting): Promise<Identified> {
  const folder = nodeFolderOf(antenna.url) ?? folderOrigin(antenna.url);
  const claims = new Map<string, { blocks: number; isUnrelayed: boolean; isSigned: boolean }>();
  for (const block of antenna.blocks) {
    if (!block.origin) continue;
    const claim = claims.get(block.origin.url) ?? { blocks: 0, isUnrelayed: false, isSigned: false };
    claims.set(block.origin.url, claim);
    claim.blocks++;
    claim.isUnrelayed ||= isUnrelayed(block);
    claim.isSigned ||= block.hasSignature;
  }
  const plain = [...claims].filter(([url]) => isPlainOrigin(url)).sort(([, a], [, b]) => b.blocks - a.blocks);
  const [atHome] = plain.find(([url]) => isHomeOf(url, folder)) ?? [];
  const [elsewhere] = atHome ? [] : (plain.find(([, claim]) => claim.isUnrelayed) ?? []);

  const origin = atHome ?? elsewhere ?? folder;
  if (!isPlainOrigin(origin)) throw new HinadError(msg('origin-unusable', { origin: showOrigin(origin) }));
  refuseMistakenUrl(origin, folder, meeting.settings);
  const warnings = elsewhere ? [await vetDistantOrigin(elsewhere, folder, meeting)] : [];
  if (claims.size > 0 && !claims.has(origin)) warnings.push(msg('origin-guessed', { folder }));
  if (claims.get(origin)?.isSigned) warnings.push(msg('key-unpublished'));
  return { antenna, name: displayName(antenna.title ?? ''), origin, warnings };
}

/** An antenna's file may well be on another server than its home page. But leaving out a key must not pass for a node that has one. */
async function vetDistantOrigin(origin: string, folder: string, { access, fetcher }: Meeting): Promise<Message> {
  const card = await cardOfOrigin(origin, { ...access, timeout: VETTING_TIME }, fetcher).catch(ignoreFault);
  if (card) throw new HinadError(msg('origin-has-key', { folder, origin }));
  return msg('origin-unproven', { origin });
}
