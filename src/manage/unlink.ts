// Parting from a friend: the peer goes, and so do the rules that came with it.
import { UsageError } from '../base/errors.js';
import { forEachPaced } from '../base/pace.js';
import { loadSettings } from '../config/settings.js';
import { type ListedRule, listRules } from '../config/trust-files.js';
import type { Block } from '../formats/antenna/hina-di/block.js';
import { type Message, msg } from '../i18n/message.js';
import { folderOrigin } from '../model/access.js';
import type { Settings } from '../model/settings.js';
import type { PeerSource } from '../model/source.js';
import type { NodeView } from '../node/inspect.js';
import { policyOf } from '../node/setup.js';
import type { SourceState } from '../node/source-state.js';
import { publicOnly } from '../publish/followed.js';
import { Judge, type Policy } from '../relay/judge.js';
import { headlineOf } from '../relay/offers.js';
import { urlKey } from '../relay/page-key.js';
import { originsOfPeer } from '../relay/peer-origins.js';
import { coversOrigin, describeRule, itemsIn } from '../relay/written-rules.js';
import { notInSettings, sourcesNamed } from './choose.js';
import { removeSources } from './edit.js';
import { isOriginOf } from './friend.js';
import type { NodeHandle } from './handle.js';
import { withoutPassword } from './remote.js';
import { editRules, type RuleEdit } from './trust-lists.js';
import { trustUnder } from './trust-rules.js';

const MAX_NAMED = 10;

/** What unlinking would do. */
export interface Parting {
  /** The rules that go, or that lose the peer's name. */
  rules: (ListedRule & { stays: boolean })[];
  /** How many pages leave the antenna, and the titles of the newest. */
  lost: number;
  titles: string[];
  /** How many more would leave, but are pages that we follow and will check ourselves. */
  returned: number;
  warnings: Message[];
}

const peersOf = ({ sources }: Settings) => sources.filter((source) => source.kind === 'peer');

/** The one peer that goes by this name, address or id, or that has this title or origin. */
export function peerNamed(choice: string, settings: Settings): PeerSource {
  const peers = peersOf(settings);
  const named = sourcesNamed(choice, settings, peers) as PeerSource[];
  const [peer, ...others] =
    named.length > 0 ? named : peers.filter((one) => one.title === choice || isOriginOf(one, choice));
  if (peer && others.length === 0) return peer;
  if (peer)
    throw new UsageError(msg('ambiguous', { typed: choice, meanings: [peer, ...others].map(({ name }) => name) }));
  const known = peers.length > 0 ? msg('peers-are', { names: peers.map(({ name }) => name) }) : msg('no-peers');
  throw new UsageError(msg('no-such-peer', { name: withoutPassword(choice), known }));
}

/** The rules for a peer's own origin go, unless they are tied to another peer, and every `via` loses its name. */
async function ruleEditFor(peer: PeerSource, { setup, states }: NodeView, listed: ListedRule[]): Promise<RuleEdit> {
  const others = peersOf(setup.settings).filter(({ id }) => id !== peer.id);
  const isKnown = listed.some(({ rule }) => rule.url && isOriginOf(peer, rule.url));
  // Older releases did not write down an origin that is away from its file, so then the peer's own blocks must say.
  const blocks = states.all.find(({ source }) => source.id === peer.id)?.latest?.content.blocks;
  const claimed = isKnown ? [] : await originsOfPeer(peer, blocks ?? []);
  const isItsOwn = (url: string) =>
    (isOriginOf(peer, url) || claimed.includes(urlKey(url))) && !others.some((other) => isOriginOf(other, url));
  return ({ verb, rule }) => {
    const via = itemsIn(rule.via);
    if (via.includes(peer.name))
      return via.some((name) => name !== peer.name) && via.filter((name) => name !== peer.name);
    return verb === 'allow' && via.length === 0 && isItsOwn(rule.url?.trim() ?? '') ? false : undefined;
  };
}

/** An admitted block of each page. */
async function admittedFrom(states: readonly SourceState[], policy: Policy): Promise<Map<string | undefined, Block>> {
  const pages = new Map<string | undefined, Block>();
  for (const state of publicOnly(states).filter(({ givenUpAt }) => givenUpAt > policy.now)) {
    const judge = new Judge(policy, state);
    await forEachPaced(state.latest?.content.blocks ?? [], (block) => {
      if (!judge.judge(block)) pages.set(block.pageKey, pages.get(block.pageKey) ?? block);
    });
  }
  return pages;
}

/** Works out what unlinking would do, from what the sources last said. It changes nothing. */
export function planUnlink(node: NodeHandle, peer: PeerSource): Promise<Parting> {
  return node.look(async (view) => {
    const listed = listRules(view.setup.settings.trust);
    const edit = await ruleEditFor(peer, view, listed);
    const left = listed.flatMap((item) => {
      const via = edit(item);
      return via === false ? [] : { ...item, rule: { ...item.rule, ...(via && { via }) } };
    });
    const policy = policyOf(view.setup, Date.now());
    const trust = trustUnder(left);
    const others = view.states.all.filter(({ source }) => source.id !== peer.id);
    const [before, after] = [
      await admittedFrom(view.states.all, policy),
      await admittedFrom(others, { ...policy, trust }),
    ];

    const gone = [...before.values()].filter(({ pageKey }) => !after.has(pageKey));
    const lost = gone.filter(({ pageKey }) => {
      const ours = policy.checked?.get(pageKey);
      return !ours || ours.paused;
    });
    const newest = lost.sort((a, b) => (b.modified ?? 0) - (a.modified ?? 0)).slice(0, MAX_NAMED);
    const origin = peer.origin ?? folderOrigin(peer.location);
    const lasting = left.filter(({ verb, rule }) => verb === 'allow' && coversOrigin(rule, origin));
    return {
      rules: listed.flatMap((item) => (edit(item) === undefined ? [] : { ...item, stays: edit(item) !== false })),
      lost: lost.length,
      titles: newest.map(headlineOf),
      returned: gone.length - lost.length,
      warnings: lasting.map(({ rule, file }) => msg('comes-round', { rule: describeRule(rule), file })),
    };
  });
}

/** The rules go first. If that is all that gets done, the peer is still there to be unlinked again. */
export async function unlinkFriend(node: NodeHandle, { id, name }: PeerSource) {
  // The operator may have edited the settings while the question stood.
  const peer = peersOf(loadSettings(node.settings.file)).find((one) => one.id === id && one.name === name);
  if (!peer) throw new UsageError(notInSettings(name, node.settings));
  const { trust } = node.settings;
  await editRules(trust, await node.look((view) => ruleEditFor(peer, view, listRules(trust))));
  return removeSources(node, [id]);
}
