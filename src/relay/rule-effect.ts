// What one rule does to the blocks at hand, and why that may not be what was meant.

import { forEachPaced } from '../base/pace.js';
import { oneLine, truncate } from '../base/text.js';
import type { Block } from '../formats/antenna/hina-di/block.js';
import { plural } from '../i18n/numbers.js';
import type { OriginSeen } from '../model/origin.js';
import type { Warning } from '../model/warning.js';
import { type DropReason, Judge, type Policy } from './judge.js';
import { OriginCounts, verdictOf } from './origin-counts.js';
import { urlKey } from './page-key.js';
import type { TrustRule, Verb } from './trust-list.js';
import { coversOrigin, itemsIn, namesOrigin, trustOf } from './written-rules.js';

const MAX_NAMED = 3;
const ANTENNA_FILE = /(\.di|\.lirs|\/hina\.txt)(\.gz)?$|\/api\/node$/i;

/** A peer, with what it last said. */
export interface HeldPeer {
  name: string;
  location: string;
  blocks: Iterable<Block>;
}

export interface RuleEffect {
  /** The blocks held from the origins that the rule covers. */
  held: number;
  /** Those of them that it admits, or denies. */
  matched: number;
  /** Those of them that its key has signed. */
  verified: number;
  warnings: Warning[];
}

/** The result of judging under one rule. */
interface Trial {
  rule: TrustRule;
  peers: readonly HeldPeer[];
  origins: readonly OriginSeen[];
  covered: readonly OriginSeen[];
  /** Of the blocks that the rule allows: those dropped for another reason, by that reason. */
  dropped: Map<DropReason, number>;
}

/** Judges every block under this rule alone. An allow rule still gives way to `denials`. */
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
  const trial = { rule, peers, origins, covered, dropped };
  const [held, matched] = [sum(covered, ({ blocks }) => blocks), sum(covered, ({ verdicts }) => verdicts.allowed)];
  const warnings = [
    ...unknownPeers(trial),
    ...(policy.self !== undefined && namesOrigin(rule, policy.self)
      ? [OWN_ORIGIN]
      : held > 0
        ? []
        : [whyUnseen(trial, policy.self)]),
    ...otherPeers(trial),
    ...(verb === 'allow' ? [...signatureFaults(covered), ...otherLosses(trial)] : []),
  ];
  return { held, matched, verified: sum(covered, ({ signatures }) => signatures.matching), warnings };
}

const sum = <T>(items: readonly T[], countOf: (item: T) => number | undefined) =>
  items.reduce((total, item) => total + (countOf(item) ?? 0), 0);

/** Origins are strangers' text, and there may be thousands. */
function named(names: readonly string[]): string {
  const first = names.slice(0, MAX_NAMED).map((name) => truncate(oneLine(name), 200));
  return first.join(', ') + (names.length > MAX_NAMED ? ` and ${names.length - MAX_NAMED} more` : '');
}

const OWN_ORIGIN: Warning = {
  code: 'own-origin',
  message:
    "That is this node's own node.url. Our checks need no rule, and a peer's blocks with that origin are always dropped. If another node has it too, one of the two must set node.url to its own address.",
};

function unknownPeers({ rule, peers }: Trial): Warning[] {
  const names = peers.map(({ name }) => name);
  const known = names.length > 0 ? `The peers are: ${named(names)}.` : 'There are no peers yet.';
  return itemsIn(rule.via)
    .filter((name) => !names.includes(name))
    .map((name) => ({ code: 'no-such-peer', message: `There is no peer named "${name}". ${known}` }));
}

function whyUnseen({ rule: { url = '*' }, peers, origins }: Trial, self?: string): Warning {
  const peer = peers.find(({ location }) => urlKey(location) === urlKey(url));
  const hostOf = (address: string) => URL.parse(address)?.hostname.replace(/^www\./, '');
  const isNear = (origin: OriginSeen) => hostOf(origin.url) === hostOf(url);
  const bringsIt = (origin: OriginSeen) => origin.peers.some(({ name }) => name === peer?.name);
  const isOurs = (origin: OriginSeen) => self !== undefined && urlKey(origin.url) === urlKey(self);
  const likely = origins
    .filter(peer ? bringsIt : isNear)
    .filter((origin) => !isOurs(origin))
    .map((origin) => origin.url);
  if (peer || ANTENNA_FILE.test(url)) {
    const hint = likely.length > 0 ? ` Did you mean ${named(likely)}?` : '';
    return {
      code: 'file-for-origin',
      message: `That is the address of a file. A rule needs the origin, which blocks give as their Authorized-url.${hint}`,
    };
  }
  if (origins.length === 0) return { code: 'nothing-held', message: 'No peer has sent any blocks yet.' };
  const hint = likely.length > 0 ? `Did you mean ${named(likely)}?` : '`hinad trust` lists the origins seen.';
  return { code: 'origin-not-seen', message: `No peer has sent a block with that origin. ${hint}` };
}

function otherPeers({ rule, covered }: Trial): Warning[] {
  const [via, bringers] = [
    itemsIn(rule.via),
    [...new Set(covered.flatMap(({ peers }) => peers.map(({ name }) => name)))],
  ];
  if (via.length === 0 || bringers.length === 0 || bringers.some((name) => via.includes(name))) return [];
  return [{ code: 'other-peer', message: `Its blocks come from ${named(bringers)}, and not from ${named(via)}.` }];
}

function signatureFaults(covered: readonly OriginSeen[]): Warning[] {
  const wrong = sum(covered, ({ signatures }) => signatures.wrong);
  const missing = sum(covered, ({ signatures }) => signatures.missing);
  const warnings: Warning[] = [];
  if (wrong > 0) {
    const message = `The signature of ${plural(wrong, 'block')} does not match the key. Either the key is wrong, or the blocks were forged or altered on the way.`;
    warnings.push({ code: 'wrong-key', message });
  }
  if (missing > 0) {
    const message = `The signature is missing from ${plural(missing, 'block')}. Only hinad signs, and LIRS, hina.txt and some relays drop a signature.`;
    warnings.push({ code: 'unsigned', message });
  }
  return warnings;
}

function otherLosses({ covered, dropped }: Trial): Warning[] {
  const denied = sum(covered, ({ verdicts }) => verdicts.denied);
  const counts = Array.from(dropped, ([reason, count]) => `${count} ${reason}`).join(', ');
  const warnings: Warning[] = [];
  if (denied > 0)
    warnings.push({ code: 'denied', message: `A deny rule goes first, and keeps out ${plural(denied, 'block')}.` });
  if (counts) warnings.push({ code: 'dropped', message: `Trusted, but dropped for another reason: ${counts}.` });
  return warnings;
}
