// Works out what one trust rule does to the stored blocks, and warns if that may not be what the operator meant.

import { forEachPaced } from '../base/pace.js';
import { oneLine, truncate } from '../base/text.js';
import type { Block } from '../formats/antenna/hina-di/block.js';
import { type Code, type Message, msg, type Text } from '../i18n/message.js';
import type { OriginSeen } from '../model/origin.js';
import { type DropReason, Judge, type Policy } from './judge.js';
import { OriginCounts, verdictOf } from './origin-counts.js';
import { urlKey } from './page-key.js';
import type { TrustRule, Verb } from './trust-list.js';
import { coversOrigin, itemsIn, namesOrigin, trustOf } from './written-rules.js';

const MAX_NAMED = 3;
const ANTENNA_FILE = /(\.di|\.lirs|\/hina\.txt)(\.gz)?$|\/api\/node$/i;

/** A peer and its stored blocks. */
export interface HeldPeer {
  name: string;
  location: string;
  blocks: Iterable<Block>;
}

export interface RuleEffect {
  /** The number of stored blocks from the origins that the rule covers. */
  held: number;
  /** How many of those blocks the rule allows or denies. */
  matched: number;
  /** How many of those blocks are signed with the rule's key. */
  verified: number;
  warnings: Message[];
}

/** Judges every block under this rule alone. The rules in `denials` still override an allow rule. */
export async function effectOfRule(
  verb: Verb,
  rule: TrustRule,
  peers: readonly HeldPeer[],
  policy: Omit<Policy, 'trust'>,
  denials: TrustRule[],
): Promise<RuleEffect> {
  const trust = trustOf({ allow: [{ url: '*', ...rule }], deny: verb === 'allow' ? denials : [] });
  const [counts, dropped] = [new OriginCounts(trust), new Map<DropReason, number>()];
  for (const peer of peers) {
    const judge = new Judge({ ...policy, trust }, peer);
    await forEachPaced(peer.blocks, (block) => {
      const reason = judge.judge(block);
      counts.count(block, peer, reason);
      if (reason && verdictOf(reason) === 'allowed') dropped.set(reason, (dropped.get(reason) ?? 0) + 1);
    });
  }

  const origins = counts.list();
  const covered = origins.filter(({ url }) => coversOrigin({ url: '*', ...rule }, url));
  const [held, matched] = [sum(covered, ({ blocks }) => blocks), sum(covered, ({ verdicts }) => verdicts.allowed)];
  const warnings = unknownPeerWarnings(rule, peers);
  if (policy.self !== undefined && namesOrigin(rule, policy.self)) warnings.push(msg('own-origin'));
  else if (held === 0) warnings.push(unseenOriginWarning(rule.url ?? '*', peers, origins, policy.self));
  warnings.push(...wrongPeerWarnings(rule, covered));
  if (verb === 'allow') warnings.push(...signatureWarnings(covered), ...dropWarnings(covered, dropped));
  return { held, matched, verified: sum(covered, ({ signatures }) => signatures.matching), warnings };
}

const sum = <T>(items: readonly T[], countOf: (item: T) => number | undefined) =>
  items.reduce((total, item) => total + (countOf(item) ?? 0), 0);

/** Lists a few names, each shortened, since peers control them and there may be thousands. */
function listNames(names: readonly string[]): Text {
  const first = names.slice(0, MAX_NAMED).map((name) => truncate(oneLine(name), 200));
  return names.length > MAX_NAMED ? msg('and-more', { first, count: names.length - MAX_NAMED }) : first.join(', ');
}

function unknownPeerWarnings(rule: TrustRule, peers: readonly HeldPeer[]): Message[] {
  const names = peers.map(({ name }) => name);
  const known = names.length > 0 ? msg('peers-are', { names: listNames(names) }) : msg('no-peers');
  return itemsIn(rule.via)
    .filter((name) => !names.includes(name))
    .map((name) => msg('no-such-peer', { name, known }));
}

function unseenOriginWarning(
  url: string,
  peers: readonly HeldPeer[],
  origins: readonly OriginSeen[],
  self?: string,
): Message {
  const peer = peers.find(({ location }) => urlKey(location) === urlKey(url));
  const hostOf = (address: string) => URL.parse(address)?.hostname.replace(/^www\./, '');
  const hasSameHost = (origin: OriginSeen) => hostOf(origin.url) === hostOf(url);
  const comesFromPeer = (origin: OriginSeen) => origin.peers.some(({ name }) => name === peer?.name);
  const isOurs = (origin: OriginSeen) => self !== undefined && urlKey(origin.url) === urlKey(self);
  const likely = origins
    .filter(peer ? comesFromPeer : hasSameHost)
    .filter((origin) => !isOurs(origin))
    .map((origin) => origin.url);
  const hint = likely.length > 0 ? msg('did-you-mean', { names: listNames(likely) }) : msg('see-origins');
  if (peer || ANTENNA_FILE.test(url)) return msg('file-for-origin', { hint });
  return origins.length === 0 ? msg('nothing-held') : msg('origin-not-seen', { hint });
}

function wrongPeerWarnings(rule: TrustRule, covered: readonly OriginSeen[]): Message[] {
  const via = itemsIn(rule.via);
  const senders = [...new Set(covered.flatMap(({ peers }) => peers.map(({ name }) => name)))];
  if (via.length === 0 || senders.length === 0 || senders.some((name) => via.includes(name))) return [];
  return [msg('other-peer', { bringers: listNames(senders), via: listNames(via) })];
}

function signatureWarnings(covered: readonly OriginSeen[]): Message[] {
  const wrong = sum(covered, ({ signatures }) => signatures.wrong);
  const missing = sum(covered, ({ signatures }) => signatures.missing);
  return [...(wrong > 0 ? [msg('wrong-key', { wrong })] : []), ...(missing > 0 ? [msg('unsigned', { missing })] : [])];
}

const DROP_MESSAGES: Partial<Record<DropReason, Code>> = {
  expired: 'n-expired',
  future: 'n-future',
  'too-many-hops': 'n-hops',
};

/** `dropped` counts, by reason, the blocks that the rule allows but that are dropped anyway. */
function dropWarnings(covered: readonly OriginSeen[], dropped: Map<DropReason, number>): Message[] {
  const denied = sum(covered, ({ verdicts }) => verdicts.denied);
  const counts = Array.from(dropped, ([reason, count]) => ({
    code: DROP_MESSAGES[reason] ?? 'n-checked',
    values: { count },
  }));
  return [...(denied > 0 ? [msg('denied', { denied })] : []), ...(counts[0] ? [msg('dropped', { counts })] : [])];
}
