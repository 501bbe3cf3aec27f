// Unlinking removes a peer together with the trust rules that were added for it.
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
import { notInSettings, refuseSeveral, sourcesNamed } from './choose.js';
import { removeSources } from './edit.js';
import { isOriginOf } from './friend.js';
import type { NodeHandle } from './handle.js';
import { withoutPassword } from './remote.js';
import { editRules, type RuleEdit } from './trust-lists.js';
import { trustUnder } from './trust-rules.js';

const MAX_TITLES = 10;

/** What unlinking would do. */
export interface UnlinkPlan {
  /** The rules that are removed. One that `stays` only loses the peer's name from its `via`. */
  rules: (ListedRule & { stays: boolean })[];
  /** How many pages leave the antenna, and the titles of the newest. */
  lost: number;
  titles: string[];
  /** How many more pages the peer now checks for us, which stay because this node will check them again. */
  checkedAgain: number;
  warnings: Message[];
  /** The origins that the peer's own blocks name. */
  claimedOrigins: string[];
}

const peersOf = ({ sources }: Settings) => sources.filter((source) => source.kind === 'peer');

/** The one peer that has this name, address, id, title or origin. */
export function peerNamed(choice: string, settings: Settings): PeerSource {
  const peers = peersOf(settings);
  const named = sourcesNamed(choice, settings, peers, (peer) => isOriginOf(peer, choice));
  const [peer] = refuseSeveral(named, choice);
  if (peer?.kind === 'peer') return peer;
  const known = peers.length > 0 ? msg('peers-are', { names: peers.map(({ name }) => name) }) : msg('no-peers');
  throw new UsageError(msg('no-such-peer', { name: withoutPassword(choice), known }));
}

function originsClaimedBy(peer: PeerSource, { states }: NodeView): Promise<string[]> {
  return originsOfPeer(peer, states.all.find(({ source }) => source.id === peer.id)?.latest?.content.blocks ?? []);
}

/** Removes the peer's name from every `via`, and removes the allow rules for its own origin that have no `via`. */
function ruleEditFor(peer: PeerSource, claimedOrigins: string[], settings: Settings, listed: ListedRule[]): RuleEdit {
  const others = peersOf(settings).filter(({ id }) => id !== peer.id);
  // Older releases did not write `origin` for a peer whose file is elsewhere. Only then are its own claims used.
  const claimed = listed.some(({ rule }) => rule.url && isOriginOf(peer, rule.url)) ? [] : claimedOrigins;
  const isItsOwn = (url: string) =>
    (isOriginOf(peer, url) || claimed.includes(urlKey(url))) && !others.some((other) => isOriginOf(other, url));
  return ({ verb, rule }) => {
    const via = itemsIn(rule.via);
    if (via.includes(peer.name))
      return via.some((name) => name !== peer.name) && via.filter((name) => name !== peer.name);
    return verb === 'allow' && via.length === 0 && isItsOwn(rule.url?.trim() ?? '') ? false : undefined;
  };
}

/** The pages that these sources would bring under a policy, with one admitted block for each. */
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
export function planUnlink(node: NodeHandle, peer: PeerSource): Promise<UnlinkPlan> {
  return node.read(async (view) => {
    const listed = listRules(view.setup.settings.trust);
    const claimedOrigins = await originsClaimedBy(peer, view);
    const edit = ruleEditFor(peer, claimedOrigins, view.setup.settings, listed);
    const remaining = listed.flatMap((item) => {
      const via = edit(item);
      return via === false ? [] : { ...item, rule: { ...item.rule, ...(via && { via }) } };
    });
    const policy = policyOf(view.setup, Date.now());
    const others = view.states.all.filter(({ source }) => source.id !== peer.id);
    const before = await admittedFrom(view.states.all, policy);
    const after = await admittedFrom(others, { ...policy, trust: trustUnder(remaining) });

    const gone = [...before.values()].filter(({ pageKey }) => !after.has(pageKey));
    const lost = gone.filter(({ pageKey }) => {
      const ours = policy.checked?.get(pageKey);
      return !ours || ours.paused;
    });
    const newest = lost.sort((a, b) => (b.modified ?? 0) - (a.modified ?? 0)).slice(0, MAX_TITLES);
    const origin = peer.origin ?? folderOrigin(peer.location);
    const stillAllowing = remaining.filter(({ verb, rule }) => verb === 'allow' && coversOrigin(rule, origin));
    return {
      rules: listed.flatMap((item) => (edit(item) === undefined ? [] : { ...item, stays: edit(item) !== false })),
      lost: lost.length,
      titles: newest.map(headlineOf),
      checkedAgain: gone.length - lost.length,
      warnings: stillAllowing.map(({ rule, file }) => msg('comes-round', { rule: describeRule(rule), file })),
      claimedOrigins,
    };
  });
}

/**
 * The rules are removed first, so that an interrupted unlink can be run again. A command passes its `plan`, which
 * saves restoring the sources from the store a second time.
 */
export async function unlinkFriend(node: NodeHandle, { id, name }: PeerSource, plan?: UnlinkPlan) {
  // The operator may have edited the settings while being asked to confirm.
  const peer = peersOf(loadSettings(node.settings.file)).find((one) => one.id === id && one.name === name);
  if (!peer) throw new UsageError(notInSettings(name, node.settings));
  const { trust } = node.settings;
  const claimedOrigins = plan?.claimedOrigins ?? (await node.read((view) => originsClaimedBy(peer, view)));
  await editRules(trust, ruleEditFor(peer, claimedOrigins, node.settings, listRules(trust)));
  return removeSources(node, [id]);
}
