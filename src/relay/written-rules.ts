// These helpers work on trust rules as they are written in a list, before they are compiled.

import { isDeepStrictEqual } from 'node:util';
import { parseAddress, urlKey } from './page-key.js';
import { Trust } from './trust.js';
import { compileTrustList, type TrustList, type TrustRule } from './trust-list.js';
import { compileUrlPattern } from './url-pattern.js';

/** Returns the values of a rule part such as `via`, which may be written as one value or as a list. */
export const itemsIn = (part: string | string[] | undefined): string[] =>
  [part ?? []].flat().map((item) => String(item).trim());

export const trustOf = (list: TrustList): Trust => new Trust([compileTrustList(list)]);

/** Whether a rule's `url` is the same address or pattern as `url`, in any spelling. */
export const namesOrigin = (rule: TrustRule, url: string): boolean =>
  rule.url !== undefined && urlKey(rule.url.trim()) === urlKey(url.trim());

/** Whether a rule's `url` matches an origin, either exactly or as a pattern. */
export const coversOrigin = (rule: TrustRule, url: string): boolean =>
  namesOrigin(rule, url) || (compileUrlPattern(rule.url?.trim() ?? '')?.(parseAddress(url)) ?? false);

/** Whether a rule holds for every block of the origins that it covers. */
export const isUnconditional = ({ agent, via, pages, key }: TrustRule): boolean => !agent && !via && !pages && !key;

export function isSameRule(a: TrustRule, b: TrustRule): boolean {
  const normal = ({ url, agent, via, pages, key }: TrustRule) =>
    [url && urlKey(url.trim()), agent, via, pages, key].map((part) => itemsIn(part).sort());
  return isDeepStrictEqual(normal(a), normal(b));
}

/** Describes a rule for a message, such as `http://a.example.jp/ (via hoshi)`. */
export function describeRule({ url = '*', agent, via, pages, key }: TrustRule): string {
  const parts = Object.entries({ agent, via, pages, key }).filter(([, part]) => part !== undefined);
  const conditions = parts.map(([name, part]) => `${name} ${itemsIn(part).join(' or ')}`);
  return conditions.length > 0 ? `${url} (${conditions.join(', ')})` : url;
}
