// Reads another node's card, which is its `/api/node`.

import { HinadError, LimitError, rethrowAt } from '../../base/errors.js';
import { oneLine, truncate } from '../../base/text.js';
import { KIB } from '../../base/units.js';
import type { Fetcher } from '../../fetch/fetcher.js';
import { parsePublicKey } from '../../formats/antenna/hina-di/signature.js';
import { decodeText } from '../../formats/charset/decode.js';
import { at, msg } from '../../i18n/message.js';
import type { Access } from '../../model/access.js';
import type { NodeCard } from '../../model/node-card.js';
import { isAbsent } from './find.js';

const MAX_SIZE = 256 * KIB;

/** What another node says of itself. Only its form has been checked. */
export type Card = Omit<NodeCard, 'files'>;

/** Makes another node's name safe to show. Format characters are removed, since they could reorder nearby text. */
export const displayName = (name: string): string => truncate(oneLine(name.replace(/\p{Cf}/gu, '')), 80);

/**
 * The card at `url`, or undefined if the server has none. Any other failure is thrown, so that a failing node is
 * not mistaken for one that has no key.
 */
export async function fetchCard(url: string, access: Access, fetcher: Fetcher): Promise<Card | undefined> {
  let body: Buffer;
  try {
    ({ body } = await fetcher.read(access, { url, accept: 'application/json', maxSize: MAX_SIZE }));
  } catch (error) {
    // Some servers answer every address with their home page, or with a redirect to itself.
    if (error instanceof LimitError || isAbsent(error)) return undefined;
    return rethrowAt(url)(error);
  }
  const { url: origin, name, key } = objectIn(body, url);
  if (typeof origin !== 'string' || key === undefined || key === null) return undefined;
  if (typeof key !== 'string' || !parsePublicKey(key)) throw new HinadError(at(url, msg('card-bad-key')));
  return { url: origin, name: displayName(typeof name === 'string' ? name : ''), key: key.trim() };
}

function objectIn(body: Buffer, url: string): Record<string, unknown> {
  const { text } = decodeText(body, { usual: 'utf-8' });
  try {
    return Object(JSON.parse(text));
  } catch {
    if (/"key"\s*:\s*"ed25519:/.test(text)) throw new HinadError(at(url, msg('card-not-json')));
    return {};
  }
}
