import { HinadError, ValueError } from '../base/errors.js';
import { forEachPaced } from '../base/pace.js';
import { hideCredentials } from '../base/url.js';
import { loadSettings } from '../config/settings.js';
import { STARTER_URL } from '../config/starter.js';
import { type ListedRule, listRules } from '../config/trust-files.js';
import { Fetcher } from '../fetch/fetcher.js';
import type { Block } from '../formats/antenna/hina-di/block.js';
import { type Message, msg } from '../i18n/message.js';
import type { OriginSeen } from '../model/origin.js';
import type { Settings } from '../model/settings.js';
import type { Source } from '../model/source.js';
import { Judge } from '../relay/judge.js';
import type { Offer } from '../relay/offers.js';
import { OriginCounts } from '../relay/origin-counts.js';
import { urlKey } from '../relay/page-key.js';
import { effectOfRule } from '../relay/rule-effect.js';
import type { TrustRule } from '../relay/trust-list.js';
import {
  coversOrigin,
  describeRule,
  isSameRule,
  isUnconditional,
  itemsIn,
  namesOrigin,
} from '../relay/written-rules.js';
import { appendSource } from './add.js';
import { changeSources } from './edit.js';
import { findAntenna, identifyAntenna, isOriginOf } from './friend.js';
import type { NodeHandle } from './handle.js';
import { isPlainOrigin, pinnedKeys, refuseOtherKey } from './origin-key.js';
import { offersIn } from './origins.js';
import { webAddress } from './remote.js';
import { samePeer } from './same-source.js';
import { addRules, removeRules } from './trust-lists.js';
import { type OriginRule, overlapWarnings, rulesOf, trustUnder } from './trust-rules.js';
import { candidatesFor, checkedCaFile, tryCandidates, writtenLike, writtenPath } from './typed-address.js';

const MAX_NAME = 32;

/** The antenna at an address, and what linking with it would do. */
export interface Friend {
  /** The name that it gives itself, or else its host. */
  name: string;
  /** False if `name` is only its host. */
  hasName: boolean;
  origin: string;
  /** Undefined for an antenna with no key. */
  key?: string;
  /** The address of its file, with any credentials that were typed. Pages and logs must show `label` in its place. */
  file: string;
  label: string;
  /** The file of certificates that it was reached with, as a path for the settings. */
  ca?: string;
  /** The name that the peer has, or would get. */
  peerName: string;
  /** How many blocks in its file have its own origin, and how many of those the new rule admits. */
  blocks: number;
  admitted: number;
  offer?: Offer;
  /** The other origins in its file that a rule could name, with the verdicts of the present trust lists. */
  relays: OriginSeen[];
  /** True if both the peer and its rule exist already. */
  isLinked: boolean;
  warnings: Message[];
}

/** Identifies the antenna at an address and checks its claims, but changes nothing. `name` is the peer's name. */
export async function lookUpFriend(node: NodeHandle, typed: string, name?: string, caFile?: string): Promise<Friend> {
  const { settings, isRemote } = node;
  if (isRemote) webAddress(typed);
  const ca = caFile && (await checkedCaFile(caFile));
  const fetcher = Fetcher.forNode(settings);
  const candidates = candidatesFor(typed, false).map(({ written, access }) => ({ written, access: { ...access, ca } }));
  const [address, found] = await tryCandidates(candidates, ({ access }) => findAntenna(access, fetcher));
  const lookUp = { access: address.access, fetcher, settings };
  const { antenna, origin, key, ...identity } = await identifyAntenna(found, lookUp);
  const file = writtenLike(address, antenna.url);
  const friend = { name: identity.name || new URL(origin).host, origin, key, file, label: hideCredentials(file) };

  const { listed, peer, peerName, rule, hasRule } = planLink(settings, { ...friend, peerName: name });
  const policy = { ...settings.relay, now: Date.now(), self: settings.node.url };
  const held = { name: peerName, location: antenna.url, blocks: antenna.blocks };
  const effect = await effectOfRule('allow', rule, [held], policy, rulesOf('deny', listed));
  const seen = await judgeOrigins(antenna.blocks, peerName, listed, policy);
  const [offer] = await node.read((view) => offersIn(view, [origin], [antenna.blocks]));
  return {
    ...friend,
    hasName: identity.name !== '',
    ca: caFile && writtenPath(caFile, settings.file),
    offer,
    peerName,
    blocks: effect.held,
    admitted: effect.matched,
    relays: seen.filter(({ url, verdicts }) => urlKey(url) !== urlKey(origin) && !verdicts.own && isPlainOrigin(url)),
    isLinked: peer !== undefined && hasRule,
    warnings: [
      // If the operator has pinned a key by hand, the warnings about an antenna with no key do not apply.
      ...(rule.key && !key ? [] : identity.warnings),
      ...(effect.held > 0 ? effect.warnings : []),
      ...overlapWarnings(rule, listed),
      ...ourUrlWarnings(settings, origin),
    ],
  };
}

/**
 * Adds the peer and its allow rule, if they are missing. `friend` must come from `lookUpFriend`, never from a form. The
 * peer is added first: it is harmless without a rule, but a `via` rule without its peer would trust the next peer that
 * gets the name.
 */
export async function linkFriend(node: NodeHandle, friend: Friend) {
  // The operator may have edited the files while being asked to confirm.
  const settings = loadSettings(node.settings.file);
  const { file } = settings;
  const { peer, peerName, rule, hasRule, staleRules } = planLink(settings, friend);
  // Stale rules are removed first, since the new peer may get a name that one of them has under `via`.
  await removeRules(
    settings.trust,
    ({ verb, rule }) => verb === 'allow' && staleRules.some((stale) => isSameRule(stale, rule)),
  );
  const keys = keysOfPeer(friend, peerName);
  const source = peer ?? (await appendSource(file, 'peer', { ...keys, url: friend.file })).source;
  const missing = Object.entries(keys).filter(
    ([name]) => peer && settings.written.get(source.id)?.[name] === undefined,
  );
  if (missing.length > 0) await changeSources(node, [source.id], { keys: Object.fromEntries(missing) });
  const added = await addRules(settings.trust, 'allow', hasRule ? [] : [rule]).catch((error) => {
    throw error instanceof HinadError
      ? new HinadError(msg('half-linked', { peerName, file, reason: error.text }))
      : error;
  });
  // `ruleFile` is undefined if a list had the rule already.
  const ruleFile = hasRule ? undefined : added.file;
  return { peerName, isNewPeer: !peer, rule, ruleFile, ...(await node.applyEdits([source])) };
}

/** `origin` is written only if it is not the folder of the file, so that unlinking can still find the peer's rule. */
function keysOfPeer({ name: title, hasName, origin, label, ca }: Friend, name: string) {
  const isElsewhere = !isOriginOf({ origin: undefined, location: label }, origin);
  return { name, ...(hasName && title !== name && { title }), ...(isElsewhere && { origin }), ...(ca && { ca }) };
}

/** Works out the peer and the rule that linking needs under these settings. It throws if linking is not allowed. */
function planLink(
  settings: Settings,
  friend: Pick<Friend, 'name' | 'origin' | 'key' | 'label'> & { peerName?: string },
) {
  const { origin } = friend;
  const all = listRules(settings.trust);
  const denial = all.find(({ verb, rule }) => verb === 'deny' && isUnconditional(rule) && coversOrigin(rule, origin));
  if (denial) throw new HinadError(msg('link-denied', { origin, rule: describeRule(denial.rule), file: denial.file }));
  if (friend.key) refuseOtherKey(all, origin, friend.key);
  // A stale rule is left from an earlier link whose peer was removed without unlinking.
  const isStale = ({ verb, rule }: ListedRule) =>
    verb === 'allow' &&
    namesOrigin(rule, origin) &&
    rule.via &&
    !rule.key &&
    !rule.pages &&
    !rule.agent &&
    !itemsIn(rule.via).some((name) => peerNames(settings.sources).includes(name));
  const listed = all.filter((item) => !isStale(item));

  const peer = samePeer(settings.sources, friend.label);
  const peerName =
    peer?.name ?? checkedName(friend.peerName, settings.sources) ?? unusedName(friend, settings.sources, listed);
  // If the origin is already trusted under a key, the rule keeps that key even when the antenna now coversLink none.
  const [pinned] = pinnedKeys(listed, origin);
  const key = friend.key ?? pinned;
  const rule: OriginRule = key ? { url: origin, key } : { url: origin, via: [peerName] };
  // A narrower rule, such as one for some pages only, also counts, so that linking again does not widen it.
  const coversLink = (other: TrustRule) => {
    const isForPeer = itemsIn(other.via).includes(peerName);
    return (
      namesOrigin(other, origin) && (key ? itemsIn(other.key).includes(key) && (isForPeer || !other.via) : isForPeer)
    );
  };
  const hasRule = rulesOf('allow', listed).some(coversLink);
  return { listed, peer, peerName, rule, hasRule, staleRules: rulesOf('allow', all.filter(isStale)) };
}

const peerNames = (sources: readonly Source[]) => sources.flatMap(({ kind, name }) => (kind === 'peer' ? name : []));

function checkedName(name: string | undefined, sources: readonly Source[]): string | undefined {
  if (name === undefined) return undefined;
  if (name === '' || name !== name.trim()) throw new ValueError(['name'], msg('bad-name'));
  if (peerNames(sources).includes(name)) throw new ValueError(['name'], msg('name-taken'));
  return name;
}

/**
 * Makes a peer's name from the friend's own name, or else from its host. A stranger chooses both, so the result has
 * only letters, digits and hyphens, and differs from every peer's name and every name under `via`.
 */
function unusedName(
  { name, origin }: Pick<Friend, 'name' | 'origin'>,
  sources: readonly Source[],
  listed: readonly ListedRule[],
): string {
  const slug = (text: string) => {
    const unaccented = text.normalize('NFKD').replace(/\p{M}/gu, '');
    const words = unaccented.toLowerCase().match(/[a-z\d]+/g) ?? [];
    return words.join('-').slice(0, MAX_NAME).replace(/-$/, '');
  };
  const stem = [name, new URL(origin).host].map(slug).find((text) => /[a-z]{2}/.test(text)) ?? 'friend';
  const used = [...peerNames(sources), ...listed.flatMap(({ rule }) => itemsIn(rule.via))];
  const taken = new Set(used.map((other) => other.toLowerCase()));
  let free = stem;
  for (let number = 2; taken.has(free); number++) free = `${stem}-${number}`;
  return free;
}

async function judgeOrigins(
  blocks: readonly Block[],
  name: string,
  listed: readonly ListedRule[],
  policy: { now: number; self: string },
) {
  const trust = trustUnder(listed);
  const sender = { name };
  const counts = new OriginCounts(trust);
  const judge = new Judge({ ...policy, trust }, sender);
  await forEachPaced(blocks, (block) => counts.count(block, sender, judge.judge(block)));
  return counts.list();
}

/** Warns if `node.url` is still the placeholder, unless the friend is on this machine and we really listen there. */
function ourUrlWarnings({ node, listen, file }: Settings, origin: string): Message[] {
  const { hostname, port } = new URL(STARTER_URL);
  const isReachable = String(listen.port) === port && [hostname, 'localhost'].includes(new URL(origin).hostname);
  return node.url !== STARTER_URL || isReachable ? [] : [msg('our-url', { url: STARTER_URL, file })];
}
