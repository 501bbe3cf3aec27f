import { HinadError, UsageError } from '../base/errors.js';
import { hideCredentials } from '../base/url.js';
import { type ListedRule, listRules } from '../config/trust-files.js';
import { Fetcher } from '../fetch/fetcher.js';
import { type Message, msg } from '../i18n/message.js';
import type { Settings } from '../model/settings.js';
import type { Source } from '../model/source.js';
import type { NodeView } from '../node/inspect.js';
import { policyOf } from '../node/setup.js';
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
import type { NodeHandle } from './handle.js';
import { cardOfOrigin, isPlainOrigin, pinnedKeys, refuseOtherKey, showOrigin } from './origin-key.js';
import { statesOf } from './records.js';
import { addRules, checkRules, removeRules } from './trust-lists.js';

/** A rule for one origin, or for a pattern of them. */
export interface OriginRule {
  url: string;
  via?: string[];
  key?: string;
}

interface RuleOptions {
  /** True if the key was fetched, not typed. If any blocks of the origin are held, it must then verify one. */
  isKeyFetched?: boolean;
  /** The trust list or folder to edit, if it is not the node's own. */
  path?: string;
}

/** Adds a rule, puts it in force, and returns its effect. A rule that matches no block yet is still added. */
export async function addRule(node: NodeHandle, verb: Verb, { url, via, key }: OriginRule, options: RuleOptions = {}) {
  const { isKeyFetched, path = node.settings.trust } = options;
  const listed = listRules(path);
  const rule = { url, ...(via?.length && { via }), ...(key !== undefined && { key }) };
  checkRules(verb, [rule]);
  if (isKeyFetched && key) refuseOtherKey(listed, url, key);

  const { effect, hits } = await node.read(async (view) => {
    const peers = view.states.all.flatMap(({ source, latest }): HeldPeer[] =>
      source.kind === 'peer' ? [{ ...source, blocks: latest?.content.blocks ?? [] }] : [],
    );
    const effect = await effectOfRule(verb, rule, peers, policyOf(view.setup, Date.now()), rulesOf('deny', listed));
    return { effect, hits: verb === 'deny' ? feedsHitBy(rule, view) : [] };
  });
  if (isKeyFetched) refuseUnprovenKey(rule, effect);

  const { file, added } = await addRules(path, verb, [rule]);
  // A deny rule for a feed is not expected to match any block, so that needs no warning.
  const blockWarnings = hits.length > 0 && effect.held === 0 ? [] : effect.warnings;
  const warnings = [...blockWarnings, ...(verb === 'allow' ? overlapWarnings(rule, listed) : [])];
  return { ...effect, warnings, hits, rule, file, isNew: added > 0, ...(await node.applyEdits()) };
}

/** Names the followed feeds that a deny rule would hide, since the operator may not expect it to apply to feeds. */
export function feedsHitBy(rule: OriginRule, view: NodeView): Message[] {
  checkRules('deny', [rule]);
  const trust = trustOf({ deny: [rule] });
  const hitOn = ({ name, label, location }: Source, urls: (string | undefined)[]) => {
    const feed = name === label ? label : `${name} (${label})`;
    if (trust.deniesFeed(location)) return msg('feed-denied', { feed });
    const site = urls.find((url) => url && trust.deniesFeed(url));
    return site ? msg('feed-site-denied', { feed, site: showOrigin(site) }) : [];
  };
  return statesOf(view).flatMap(({ source, latest }) =>
    source.kind === 'feed' ? hitOn(source, [latest?.content.feed?.link, latest?.content.feedUrl]) : [],
  );
}

export const rulesOf = (verb: Verb, listed: readonly ListedRule[]): TrustRule[] =>
  listed.flatMap((item) => (item.verb === verb ? item.rule : []));

export const trustUnder = (listed: readonly ListedRule[]) =>
  trustOf({ allow: rulesOf('allow', listed), deny: rulesOf('deny', listed) });

/** Fetches the key of an origin. The operator typed its address, so the address guard does not apply. */
export async function fetchKey(url: string, settings: Settings): Promise<string> {
  if (!isPlainOrigin(url)) throw new UsageError(msg('pin-inexact', { url: hideCredentials(url) }));
  const access = { location: url, home: url, headers: {} };
  const card = await cardOfOrigin(url, access, Fetcher.forNode(settings));
  if (card) return card.key;
  throw new HinadError(msg('serves-no-key', { url }));
}

/** Refuses a key that verifies none of the blocks held, since the origin's server may have a new owner. */
function refuseUnprovenKey({ url, key = '' }: OriginRule, { held, verified, warnings }: RuleEffect): void {
  if (held === 0 || verified > 0) return;
  const reasons = warnings.filter(({ code }) => code === 'wrong-key' || code === 'unsigned');
  throw new HinadError(joinSentences(msg('key-unproven', { url, key, held }), ...reasons));
}

const joinSentences = (...sentences: Message[]) => sentences.reduce((first, next) => msg('in-turn', { first, next }));

/** Warns of overlapping allow rules. Any one rule admits a block, so a rule with no key makes a key useless. */
export function overlapWarnings(rule: OriginRule, listed: readonly ListedRule[]): Message[] {
  const others = listed.filter((item) => item.verb === 'allow' && !isSameRule(item.rule, rule));
  const overlaps = (other: TrustRule) => coversOrigin(other, rule.url) || coversOrigin(rule, other.url ?? '');
  const warnings = others
    .filter((other) => Boolean(other.rule.key) !== Boolean(rule.key) && overlaps(other.rule))
    .map(({ rule: other, file }) => msg(rule.key ? 'key-pointless' : 'voids-key', { rule: describeRule(other), file }));
  const pinned = pinnedKeys(listed, rule.url);
  if (rule.key && pinned.length > 0 && !pinned.includes(rule.key)) warnings.push(msg('other-key', { pinned }));
  return warnings;
}

/** Removes the rules that pass `test` from the node's lists, and puts that in force. */
export async function removeNodeRules(node: NodeHandle, test: (listed: ListedRule) => boolean): Promise<ListedRule[]> {
  const removed = await removeRules(node.settings.trust, test);
  await node.applyEdits();
  return removed;
}

/**
 * Removes the rules for one `url` from every list at `path`. If `via`, `key` or `only` is given, a rule must match that
 * too. The warnings name the remaining rules that cover the origin. `node` is undefined for a standalone list.
 */
export async function removeOriginRules(
  path: string,
  { url, via = [], key }: OriginRule,
  only?: Verb,
  node?: NodeHandle,
) {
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
    .map(({ verb, rule, file }) => {
      const what = msg(isUnconditional(rule) ? 'all-of-it' : 'some-of-it');
      return msg(verb === 'allow' ? 'still-allowed' : 'still-denied', { rule: describeRule(rule), file, what });
    });
  if (removed.length === 0) throw new UsageError(joinSentences(msg('no-such-rule', { path, url }), ...warnings));
  return { removed, warnings, outcome: await node?.applyEdits() };
}
