import { HinadError, UsageError } from '../base/errors.js';
import { hideCredentials } from '../base/url.js';
import { addRules, checkRules, type ListedRule, listRules, removeRules } from '../config/trust-files.js';
import { Fetcher } from '../fetch/fetcher.js';
import { plural } from '../i18n/numbers.js';
import type { OriginSeen } from '../model/origin.js';
import type { Settings } from '../model/settings.js';
import type { Warning } from '../model/warning.js';
import type { NodeView } from '../node/inspect.js';
import { policyOf } from '../node/setup.js';
import type { Sender } from '../relay/judge.js';
import { effectOfRule, type HeldPeer, type RuleEffect } from '../relay/rule-effect.js';
import type { TrustRule, Verb } from '../relay/trust-list.js';
import {
  coversOrigin,
  describeRule,
  isSameRule,
  isUnconditional,
  itemsIn,
  namesOrigin,
  trustOf,
} from '../relay/written-rules.js';
import { cardOfOrigin, isPlainOrigin, pinnedKeys, refuseOtherKey } from './origin-key.js';

/** A rule for one origin, or for a pattern of them. */
export interface OriginRule {
  url: string;
  via?: string[];
  key?: string;
}

export interface RuleOptions {
  /**
   * Fetches the origin's key into the rule. An origin that the operator `typed` may be at any address. One that was
   * only `seen` in a peer's blocks is fetched under the address guard.
   */
  pin?: 'typed' | 'seen';
  /** A list or folder in place of the node's own. */
  path?: string;
}

export interface AddedRule extends RuleEffect {
  rule: OriginRule;
  file: string;
  /** False if a list had the rule already. */
  isNew: boolean;
}

/** Each origin with the peers that bring it, the busiest first. The merge keeps the counts, so this is cheap. */
export function originsSeen(
  { edition }: Pick<NodeView, 'edition'>,
  includes?: (peer: Sender) => boolean,
): readonly OriginSeen[] {
  return edition?.origins.list(includes) ?? [];
}

/** Adds a rule, and tells what it does to the blocks held. One that matches none is added too: they may yet come. */
export async function addRule(
  { setup, states }: Pick<NodeView, 'setup' | 'states'>,
  verb: Verb,
  asked: OriginRule,
  { pin, path = setup.settings.trust }: RuleOptions = {},
): Promise<AddedRule> {
  const { url, via } = asked;
  const listed = listRules(path);
  const key = pin ? await fetchKey(url, pin, setup.settings) : asked.key;
  const rule = { url, ...(via?.length && { via }), ...(key !== undefined && { key }) };
  checkRules(verb, [rule]);
  if (pin && key) refuseOtherKey(listed, url, key);

  const peers = states.all.flatMap(({ source, latest }): HeldPeer[] =>
    source.kind === 'peer' ? [{ ...source, blocks: latest?.content.blocks ?? [] }] : [],
  );
  const effect = await effectOfRule(verb, rule, peers, policyOf(setup, Date.now()), rulesOf('deny', listed));
  if (pin) refuseUnprovenKey(rule, effect);

  const { file, added } = await addRules(path, verb, [rule]);
  const warnings =
    verb === 'allow'
      ? [...effect.warnings, ...clashesOf(rule, listed)]
      : warningsOfDenial(rule, effect, setup.settings);
  return { ...effect, warnings, rule, file, isNew: added > 0 };
}

export const rulesOf = (verb: Verb, listed: readonly ListedRule[]): TrustRule[] =>
  listed.flatMap((item) => (item.verb === verb ? item.rule : []));

async function fetchKey(url: string, pin: 'typed' | 'seen', { network, node }: Settings): Promise<string> {
  if (!isPlainOrigin(url))
    throw new UsageError(`a key can be fetched only from an exact http or https address, not ${hideCredentials(url)}`);
  const access = { location: url, home: pin === 'typed' ? url : 'about:blank', headers: {} };
  const card = await cardOfOrigin(url, access, new Fetcher(network, node.url));
  if (card) return card.key;
  throw new HinadError(
    `${url} serves no key. Give the origin, and not the address of its file. An older hinad prints its key with \`hinad key\`; any other antenna has none, so tie it to a peer with --via.`,
  );
}

/** Whoever answers at an address today need not be the one who signed the blocks. */
function refuseUnprovenKey({ url, key }: OriginRule, { held, verified, warnings }: RuleEffect): void {
  if (held === 0 || verified > 0) return;
  const reasons = warnings.filter(({ code }) => code === 'wrong-key' || code === 'unsigned');
  throw new HinadError(
    [
      `${url} serves the key ${key}, which signed none of the ${plural(held, 'block')} held from it. Nothing was changed.`,
      ...reasons.map(({ message }) => message),
    ].join(' '),
  );
}

/** A feed is the origin of its entries, so a denial may be meant for one, or hit one by surprise. */
function warningsOfDenial(rule: OriginRule, { held, warnings }: RuleEffect, { sources }: Settings): Warning[] {
  const trust = trustOf({ deny: [rule] });
  const feeds = sources.filter(({ kind, location }) => kind === 'feed' && trust.deniesFeed(location));
  if (feeds.length === 0) return warnings;
  const message = `It denies ${plural(feeds.length, 'feed')} of yours, such as ${feeds[0]?.label}. A denied feed is not fetched, and its entries are hidden, and kept for 30 days.`;
  return [...(held > 0 ? warnings : []), { code: 'feed-denied', message }];
}

/** How an allow rule sits with the others. Rules add up, so the loosest one decides. */
export function clashesOf(rule: OriginRule, listed: readonly ListedRule[]): Warning[] {
  const others = listed.filter((item) => item.verb === 'allow' && !isSameRule(item.rule, rule));
  const overlaps = (other: TrustRule) => coversOrigin(other, rule.url) || coversOrigin(rule, other.url ?? '');
  const warnings = others
    .filter((other) => Boolean(other.rule.key) !== Boolean(rule.key) && overlaps(other.rule))
    .map(({ rule: other, file }): Warning => {
      const message = rule.key
        ? `The rule ${describeRule(other)} in ${file} has no key, and admits unsigned blocks all the same. The key is pointless until you remove that rule.`
        : `This rule has no key, so it admits unsigned blocks, and makes the key of ${describeRule(other)} in ${file} pointless.`;
      return { code: 'key-pointless', message };
    });
  const pinned = pinnedKeys(listed, rule.url);
  if (rule.key && pinned.length > 0 && !pinned.includes(rule.key))
    warnings.push({ code: 'other-key', message: `It stays trusted under ${pinned.join(' and ')} too.` });
  return warnings;
}

/**
 * Removes the rules whose `url` is the one given, from every list at `path`: all of them, or only those with a `via`,
 * a `key` or a verb. The warnings name the rules that still hold for that origin.
 */
export async function removeRule(
  path: string,
  { url, via = [], key }: OriginRule,
  only?: Verb,
): Promise<{ removed: ListedRule[]; warnings: Warning[] }> {
  const removed = await removeRules(
    path,
    ({ verb, rule }) =>
      verb === (only ?? verb) &&
      namesOrigin(rule, url) &&
      via.every((name) => itemsIn(rule.via).includes(name)) &&
      (key === undefined || itemsIn(rule.key).includes(key)),
  );
  const warnings = listRules(path)
    .filter(({ rule }) => coversOrigin(rule, url))
    .map(({ verb, rule, file }): Warning => {
      const extent = isUnconditional(rule) ? '' : 'some blocks of ';
      const message = `The rule ${describeRule(rule)} in ${file} still ${verb === 'allow' ? 'allows' : 'denies'} ${extent}it.`;
      return { code: verb === 'allow' ? 'still-allowed' : 'still-denied', message };
    });
  if (removed.length > 0) return { removed, warnings };
  throw new UsageError([`${path} has no such rule for ${url}.`, ...warnings.map(({ message }) => message)].join(' '));
}
