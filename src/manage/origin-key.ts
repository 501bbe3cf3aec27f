import { HinadError } from '../base/errors.js';
import { oneLine, truncate } from '../base/text.js';
import { hideCredentials, isWebUrl } from '../base/url.js';
import type { ListedRule } from '../config/trust-files.js';
import type { Fetcher } from '../fetch/fetcher.js';
import { msg } from '../i18n/message.js';
import type { Access } from '../model/access.js';
import { NODE_CARD } from '../model/node-card.js';
import { publicUrlOf } from '../model/settings.js';
import { urlKey } from '../relay/page-key.js';
import { isExactUrl } from '../relay/url-pattern.js';
import { itemsIn, namesOrigin } from '../relay/written-rules.js';
import { type Card, fetchCard } from '../sources/peer/card.js';

const MAX_ORIGIN = 500;

/** Whether an origin that a stranger wrote is safe in a rule: one exact web address with no invisible characters. */
export const isPlainOrigin = (url: string): boolean =>
  url.length <= MAX_ORIGIN &&
  isWebUrl(url) &&
  isExactUrl(url) &&
  hideCredentials(url) === url &&
  !/[\s\p{C}\\]/u.test(url);

/** An origin that a stranger wrote, made safe to display. */
export const showOrigin = (url: string): string => truncate(oneLine(url.replace(/\p{Cf}/gu, ' ')), 200);

/** Fetches an origin's card, if it has one. The address guard applies unless the origin is `access.home`. */
export async function cardOfOrigin(origin: string, access: Access, fetcher: Fetcher): Promise<Card | undefined> {
  const card = await fetchCard(publicUrlOf(origin, NODE_CARD), access, fetcher);
  if (!card || urlKey(card.url) === urlKey(origin)) return card;
  throw new HinadError(msg('other-origin', { origin, claimed: showOrigin(card.url) }));
}

/** The keys that allow rules name for exactly this origin. */
export const pinnedKeys = (rules: readonly ListedRule[], origin: string): string[] =>
  rules.flatMap(({ verb, rule }) => (verb === 'allow' && namesOrigin(rule, origin) ? itemsIn(rule.key) : []));

/** Refuses a fetched key if the origin is trusted under another one, since the change may be an attack. */
export function refuseOtherKey(rules: readonly ListedRule[], origin: string, key: string): void {
  const pinned = pinnedKeys(rules, origin);
  if (pinned.length === 0 || pinned.includes(key)) return;
  throw new HinadError(msg('key-changed', { origin, pinned, key }));
}
