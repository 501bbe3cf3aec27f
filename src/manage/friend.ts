// Finds and identifies the antenna at an address. Nothing that it says about itself is trusted until it is checked
// here.

import { FormatError, HinadError, ignoreHinadError } from '../base/errors.js';
import { groupBy } from '../base/group.js';
import { SECOND } from '../base/units.js';
import { isLocal, isWebUrl } from '../base/url.js';
import { STARTER_URL } from '../config/starter.js';
import type { Fetcher } from '../fetch/fetcher.js';
import type { Fetched } from '../fetch/types.js';
import type { Block } from '../formats/antenna/hina-di/block.js';
import { formatPublicKey } from '../formats/antenna/hina-di/signature.js';
import { looksLike, sniff } from '../formats/sniff.js';
import { type Message, msg, type Text } from '../i18n/message.js';
import { type Access, folderOrigin } from '../model/access.js';
import { ANTENNA_SUBFOLDER, isAntennaFile } from '../model/document-names.js';
import { NODE_CARD } from '../model/node-card.js';
import { publicUrlOf, type Settings } from '../model/settings.js';
import type { PeerSource } from '../model/source.js';
import { urlKey } from '../relay/page-key.js';
import { isUnrelayed } from '../relay/peer-origins.js';
import { type Card, displayName, fetchCard } from '../sources/peer/card.js';
import { antennaIn, type FoundAntenna, firstAntenna, isAbsent, isAntenna, linksIn } from '../sources/peer/find.js';
import { loadKey } from '../store/key.js';
import { cardOfOrigin, isPlainOrigin, showOrigin } from './origin-key.js';

/** The addresses to try when a home page does not link to its antenna file. */
const usualFilesIn = (folder: string) =>
  ['hina.di', 'hina.di.gz', 'hina.txt'].map((name) => new URL(name, folder).href);

const DISTANT_ORIGIN_TIMEOUT = 10 * SECOND;

/** An antenna's file, and the title of the page that led to it. */
type TitledAntenna = FoundAntenna & { title?: string };

interface AntennaIdentity {
  antenna: FoundAntenna;
  name: string;
  origin: string;
  /** It is set only if the origin's own server gives this key. */
  key?: string;
  warnings: Message[];
}

interface LookUp {
  /** The address that the operator typed. Requests to any other server must pass the address guard. */
  access: Access;
  fetcher: Fetcher;
  settings: Settings;
}

/** The antenna whose home page, file or card is at an address. */
export async function findAntenna(access: Access, fetcher: Fetcher): Promise<TitledAntenna> {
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
export async function identifyAntenna(found: TitledAntenna, lookUp: LookUp): Promise<AntennaIdentity> {
  const folder = nodeFolderOf(found.url);
  const card = folder && (await cardIn(folder, lookUp));
  return folder && card ? identifyByCard(found, folder, card, lookUp) : identifyByBlocks(found, lookUp);
}

/** Throws if an antenna's file is this node's own. */
export async function refuseOwnFile(file: string, lookUp: LookUp): Promise<void> {
  const folder = isLocal(file) ? undefined : nodeFolderOf(file);
  if (!folder) return;
  const card = await cardIn(folder, lookUp).catch(ignoreHinadError);
  if (card) refuseOwnCard(card, folder, lookUp.settings);
}

const cardIn = (folder: string, { access, fetcher }: LookUp) =>
  fetchCard(new URL(NODE_CARD, folder).href, access, fetcher);

function refuseOwnCard({ url, key }: Card, folder: string, { node, data }: Settings): void {
  if (urlKey(url) === urlKey(node.url) && key === formatPublicKey(loadKey(data)))
    throw new HinadError(msg('own-node', { folder }));
}

/** If a file has the name of one of hinad's antenna files, this is the top folder of the node that would serve it. */
function nodeFolderOf(file: string): string | undefined {
  const { pathname } = new URL(file);
  const [, name = ''] = new RegExp(`/((?:${ANTENNA_SUBFOLDER})?[^/]+)$`).exec(pathname) ?? [];
  return isAntennaFile(name) ? new URL(file).origin + pathname.slice(0, -name.length) : undefined;
}

const isHomeOf = (origin: string, folder: string) => urlKey(publicUrlOf(origin, '.')) === urlKey(folder);

/** Whether `url` is a peer's own origin: the one in its settings, or else the folder that its file is in. */
export function isOriginOf({ origin, location }: Pick<PeerSource, 'origin' | 'location'>, url: string): boolean {
  if (origin !== undefined) return urlKey(origin) === urlKey(url);
  return isWebUrl(url) && !isLocal(location) && isHomeOf(url, nodeFolderOf(location) ?? folderOrigin(location));
}

async function identifyByCard(
  found: TitledAntenna,
  folder: string,
  card: Card,
  lookUp: LookUp,
): Promise<AntennaIdentity> {
  const { access, fetcher, settings } = lookUp;
  const { url: origin, key } = card;
  const refuse = (fault: Text) => new HinadError(msg('origin-refused', { folder, origin: showOrigin(origin), fault }));
  if (!isPlainOrigin(origin)) throw refuse(msg('origin-inexact'));
  refuseOwnCard(card, folder, settings);
  refuseMistakenUrl(origin, folder, settings);

  // A node could claim any origin, so the origin's own server must give the same key.
  const originCard = isHomeOf(origin, folder)
    ? card
    : await cardOfOrigin(origin, access, fetcher).catch((error) =>
        Promise.reject(error instanceof HinadError ? refuse(msg('origin-silent', { reason: error.text })) : error),
      );
  if (originCard?.key !== key) throw refuse(msg(originCard ? 'origin-other-key' : 'origin-no-key'));

  // LIRS and hina.txt carry no signatures.
  const signedFile = new URL('hina.di', folderOrigin(found.url)).href;
  const antenna = found.format === 'hina-di' ? found : await firstAntenna([signedFile], access, fetcher);
  if (!antenna) throw new HinadError(msg('no-signed-file', { folder, file: signedFile }));
  return { antenna, name: originCard.name, origin, key, warnings: [] };
}

/** Refuses two common mistakes of a new node: `node.url` is still the placeholder, or was copied from the friend. */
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

/** The origin of an antenna with no key is the one that its own blocks name, or else the folder of its file. */
async function identifyByBlocks(antenna: TitledAntenna, lookUp: LookUp): Promise<AntennaIdentity> {
  const folder = nodeFolderOf(antenna.url) ?? folderOrigin(antenna.url);
  const byOrigin = blocksByOrigin(antenna.blocks);
  const claimed = [...byOrigin.keys()].filter(isPlainOrigin);
  const atHome = claimed.find((url) => isHomeOf(url, folder));
  const elsewhere = atHome ? undefined : claimed.find((url) => byOrigin.get(url)?.some(isUnrelayed));

  const origin = atHome ?? elsewhere ?? folder;
  if (!isPlainOrigin(origin)) throw new HinadError(msg('origin-unusable', { origin: showOrigin(origin) }));
  refuseMistakenUrl(origin, folder, lookUp.settings);
  const warnings = elsewhere ? [await checkDistantOrigin(elsewhere, folder, lookUp)] : [];
  if (byOrigin.size > 0 && !byOrigin.has(origin)) warnings.push(msg('origin-guessed', { folder }));
  if (byOrigin.get(origin)?.some((block) => block.hasSignature)) warnings.push(msg('key-unpublished'));
  return { antenna, name: displayName(antenna.title ?? ''), origin, warnings };
}

/**
 * An antenna's file may be on another server than its home page, so this only returns a warning. But it throws if the
 * origin has a key, or anyone could pose as that node by serving none.
 */
async function checkDistantOrigin(origin: string, folder: string, { access, fetcher }: LookUp): Promise<Message> {
  const card = await cardOfOrigin(origin, { ...access, timeout: DISTANT_ORIGIN_TIMEOUT }, fetcher).catch(
    ignoreHinadError,
  );
  if (card) throw new HinadError(msg('origin-has-key', { folder, origin }));
  return msg('origin-unproven', { origin });
}

/** Groups blocks by the origin that they name. The origin with the most blocks comes first. */
export function blocksByOrigin(blocks: readonly Block[]): Map<string, Block[]> {
  const groups = groupBy(blocks, ({ origin }) => origin?.url ?? '').filter(([url]) => url);
  return new Map(groups.sort(([, a], [, b]) => b.length - a.length));
}
