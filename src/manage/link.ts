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
import { clashesOf, type OriginRule, rulesOf, trustUnder } from './trust-rules.js';
import { atFirstAnswering, checkedCaFile, readingsOf, writtenLike, writtenPath } from './typed-address.js';

const MAX_NAME = 32;

/** Who is at an address, and what linking would do. */
export interface Friend {
  /** What it calls itself, on one line, or else its host. */
  name: string;
  /** Whether `name` is its own, and not its host. */
  hasName: boolean;
  origin: string;
  /** Undefined for an antenna with no key. */
  key?: string;
  /** The address of its file. It has the credentials that were typed, so pages and logs must show `label`. */
  file: string;
  label: string;
  /** The certificates that it was reached with, as the settings name them. */
  ca?: string;
  /** The name that the peer has, or would get. */
  peerName: string;
  /** The blocks of its own origin that its file has now, and how many of them the rule admits. */
  blocks: number;
  admitted: number;
  offer?: Offer;
  /** The other origins in its file that a rule can name, as the lists now judge them. */
  relays: OriginSeen[];
  /** The settings and the lists have all of it already. */
  isLinked: boolean;
  warnings: Message[];
}

/** Finds out who is at an address, and checks what they claim. It changes nothing. `name` is for the peer. */
export async function meetFriend(node: NodeHandle, typed: string, name?: string, caFile?: string): Promise<Friend> {
  const { settings, isRemote } = node;
  if (isRemote) webAddress(typed);
  const ca = caFile && (await checkedCaFile(caFile));
  const fetcher = new Fetcher(settings.network, settings.node.url);
  const [address, sighting] = await atFirstAnswering(
    readingsOf(typed, false).map(({ written, access }) => ({ written, access: { ...access, ca } })),
    async (address) => [address, await findAntenna(address.access, fetcher)] as const,
  );
  const meeting = { access: address.access, fetcher, settings };
  const { antenna, origin, key, ...found } = await identifyAntenna(sighting, meeting);
  const file = writtenLike(address, antenna.url);
  const who = { name: found.name || new URL(origin).host, origin, key, file, label: hideCredentials(file) };

  const { listed, peer, peerName, rule, hasRule } = planLink(settings, { ...who, peerName: name });
  const policy = { ...settings.relay, now: Date.now(), self: settings.node.url };
  const held = { name: peerName, location: antenna.url, blocks: antenna.blocks };
  const effect = await effectOfRule('allow', rule, [held], policy, rulesOf('deny', listed));
  const seen = await originsIn(antenna.blocks, peerName, listed, policy);
  const [offer] = await node.look((view) => offersIn(view, [origin], [antenna.blocks]));
  return {
    ...who,
    hasName: found.name !== '',
    ca: caFile && writtenPath(caFile, settings.file),
    offer,
    peerName,
    blocks: effect.held,
    admitted: effect.matched,
    relays: seen.filter(({ url, verdicts }) => urlKey(url) !== urlKey(origin) && !verdicts.own && isPlainOrigin(url)),
    isLinked: peer !== undefined && hasRule,
    warnings: [
      // A key that was given by hand makes up for one that is not served.
      ...(rule.key && !key ? [] : found.warnings),
      ...(effect.held > 0 ? effect.warnings : []),
      ...clashesOf(rule, listed),
      ...ourUrlWarnings(settings, origin),
    ],
  };
}

/**
 * Adds the peer and the rule, where they are missing. `friend` must come from `meetFriend`, and never from a form.
 * The peer goes first, since it is harmless without a rule, while a rule's `via` could pass to another peer.
 */
export async function linkFriend(node: NodeHandle, friend: Friend) {
  // The operator may have edited both while the question stood.
  const settings = loadSettings(node.settings.file);
  const { file } = settings;
  const { peer, peerName, rule, hasRule, deadRules } = planLink(settings, friend);
  // Before the peer comes, since it may take a name that one of them has.
  await removeRules(
    settings.trust,
    ({ verb, rule }) => verb === 'allow' && deadRules.some((dead) => isSameRule(dead, rule)),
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
  return { peerName, isNewPeer: !peer, rule, ruleFile, ...(await node.takeUp([source])) };
}

/** An origin that is away from its file is written down, so that unlinking knows which rule came with the peer. */
function keysOfPeer({ name: title, hasName, origin, label, ca }: Friend, name: string) {
  const isElsewhere = !isOriginOf({ origin: undefined, location: label }, origin);
  return { name, ...(hasName && title !== name && { title }), ...(isElsewhere && { origin }), ...(ca && { ca }) };
}

/** What linking comes to under the settings and lists as they stand. It throws what forbids it. */
function planLink(
  settings: Settings,
  friend: Pick<Friend, 'name' | 'origin' | 'key' | 'label'> & { peerName?: string },
) {
  const { origin } = friend;
  const all = listRules(settings.trust);
  const denial = all.find(({ verb, rule }) => verb === 'deny' && isUnconditional(rule) && coversOrigin(rule, origin));
  if (denial) throw new HinadError(msg('link-denied', { origin, rule: describeRule(denial.rule), file: denial.file }));
  if (friend.key) refuseOtherKey(all, origin, friend.key);
  // An earlier link with this origin leaves such a rule behind if only its peer is removed.
  const isDead = ({ verb, rule }: ListedRule) =>
    verb === 'allow' &&
    namesOrigin(rule, origin) &&
    rule.via &&
    !rule.key &&
    !rule.pages &&
    !rule.agent &&
    !itemsIn(rule.via).some((name) => peerNames(settings.sources).includes(name));
  const listed = all.filter((item) => !isDead(item));

  const peer = samePeer(settings.sources, friend.label);
  const peerName =
    peer?.name ?? checkedName(friend.peerName, settings.sources) ?? freeName(friend, settings.sources, listed);
  // Whoever leaves out the key of an origin that is trusted under one gets no looser rule for it.
  const [pinned] = pinnedKeys(listed, origin);
  const key = friend.key ?? pinned;
  const rule: OriginRule = key ? { url: origin, key } : { url: origin, via: [peerName] };
  // A rule that the operator has narrowed, such as to some pages, is not widened again.
  const serves = (other: TrustRule) => {
    const isForPeer = itemsIn(other.via).includes(peerName);
    return (
      namesOrigin(other, origin) && (key ? itemsIn(other.key).includes(key) && (isForPeer || !other.via) : isForPeer)
    );
  };
  const hasRule = rulesOf('allow', listed).some(serves);
  return { listed, peer, peerName, rule, hasRule, deadRules: rulesOf('allow', all.filter(isDead)) };
}

const peerNames = (sources: readonly Source[]) => sources.flatMap(({ kind, name }) => (kind === 'peer' ? name : []));

function checkedName(name: string | undefined, sources: readonly Source[]): string | undefined {
  if (name === undefined) return undefined;
  if (name === '' || name !== name.trim()) throw new ValueError(['name'], msg('bad-name'));
  if (peerNames(sources).includes(name)) throw new ValueError(['name'], msg('name-taken'));
  return name;
}

/**
 * A name from what the friend calls itself, or else from its host. A stranger chooses both, so it is made of
 * letters, digits and hyphens, and is no name that a peer has or that any `via` rule would trust.
 */
function freeName(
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

async function originsIn(
  blocks: readonly Block[],
  name: string,
  listed: readonly ListedRule[],
  policy: { now: number; self: string },
) {
  const trust = trustUnder(listed);
  const [sender, counts] = [{ name }, new OriginCounts(trust)];
  const judge = new Judge({ ...policy, trust }, sender);
  await forEachPaced(blocks, (block) => counts.count(block, sender, judge.judge(block)));
  return counts.list();
}

/** The placeholder is a true address only for a friend on this machine, and only while we listen there. */
function ourUrlWarnings({ node, listen, file }: Settings, origin: string): Message[] {
  const { hostname, port } = new URL(STARTER_URL);
  const isTrue = String(listen.port) === port && [hostname, 'localhost'].includes(new URL(origin).hostname);
  return node.url !== STARTER_URL || isTrue ? [] : [msg('our-url', { url: STARTER_URL, file })];
}
