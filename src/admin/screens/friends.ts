import { digestOf } from '../../base/digest.js';
import { ignoreHinadError } from '../../base/errors.js';
import { type ListedRule, listRules } from '../../config/trust-files.js';
import { showOrigin } from '../../manage/origin-key.js';
import {
  allowNarrowly,
  lookUpOrigin,
  type OriginRecord,
  originRecords,
  peersBringing,
  seenOrigin,
} from '../../manage/origins.js';
import { withoutPassword } from '../../manage/remote.js';
import { addRule, feedsHitBy, removeNodeRules } from '../../manage/trust-rules.js';
import type { NodeView } from '../../node/inspect.js';
import { canAllow } from '../../relay/advice.js';
import { isExactUrl } from '../../relay/url-pattern.js';
import { describeRule } from '../../relay/written-rules.js';
import { paged } from '../paging.js';
import type { Request, Screen, View } from '../screen.js';
import { sourceView } from '../sources.js';

const PAGE_SIZE = 50;

/** Identifies a rule in a form. Unlike an index, it stays the same when other rules are added or removed. */
const ruleIdOf = ({ verb, rule }: Omit<ListedRule, 'file'>) => digestOf(`${verb} ${describeRule(rule)}`);

export const friendsScreen: Screen = { get: friendsView };

/** Fetches an origin's name and key. It is a POST, since merely opening a screen must not fetch anything. */
export const originScreen: Screen = {
  fields: ['seen', 'via'],
  get: () => ({ to: 'friends' }),
  async post({ running, node, form }) {
    const seen = seenOrigin(node, form.seen ?? '');
    if (!seen) return { to: 'friends' };
    const identity = await lookUpOrigin(running.handle(), seen.url).catch(
      (error) => ignoreHinadError(error) ?? { fault: error.text },
    );
    const [origin] = (await originRecords(node, [seen])).map((one) => originView(one, node));
    return { template: 'origin', variables: { origin, identity } };
  },
};

/** Adds a rule, either for `origin`, which the operator typed, or for `seen`, which comes from a peer's blocks. */
export const ruleScreen: Screen = {
  fields: ['origin', 'seen', 'via', 'verb', 'confirmed'],
  mainField: 'origin',
  refused: friendsView,
  async post({ running, node, form, t }) {
    const verb = form.verb === 'deny' ? 'deny' : 'allow';
    const url = form.seen ?? form.origin?.trim() ?? '';
    const hitFeeds = verb === 'deny' && !form.confirmed ? feedsHitBy({ url }, node) : [];
    if (hitFeeds.length > 0) return { template: 'deny', variables: { url, hits: hitFeeds } };

    const seen = verb === 'allow' && seenOrigin(node, url);
    // The origin may have disappeared from the peer's file since the screen was shown.
    if (verb === 'allow' && form.seen && !seen) return { to: 'friends', flash: { text: t.nothingChanged } };
    const { rule, matched, warnings, hits, isNew } = await (seen
      ? allowNarrowly(running.handle(), seen, form.via)
      : addRule(running.handle(), verb, { url }));
    const flash = {
      text: `${t.ruleAdded[verb]} ${matched}`,
      note: `${t.rule}: ${describeRule(rule)}`,
      remarks: [...hits, ...warnings],
      isFailure: matched + hits.length === 0,
      undo: isNew ? { action: 'remove-rule', fields: { rule: ruleIdOf({ verb, rule }) } } : undefined,
    };
    return { to: 'friends', flash };
  },
};

export const removeRuleScreen: Screen = {
  fields: ['rule'],
  get({ node, query }) {
    const listed = listRules(node.setup.settings.trust).find((item) => ruleIdOf(item) === query.rule);
    return listed ? { template: 'remove-rule', variables: { rule: ruleView(listed) } } : { to: 'friends' };
  },
  async post({ running, form, t }) {
    const [removed] = await removeNodeRules(running.handle(), (listed) => ruleIdOf(listed) === form.rule);
    const flash = removed ? { text: t.ruleRemoved, code: describeRule(removed.rule) } : { text: t.nothingChanged };
    return { to: 'friends', flash };
  },
};

export async function friendsView({ node, query, form }: Request): Promise<View> {
  const peerStates = node.states.all.filter(({ own }) => !own);
  const peers = paged(peerStates, PAGE_SIZE, query, 'peers');
  const origins = paged(node.edition?.origins.list() ?? [], PAGE_SIZE, query, 'origins');
  const rules = paged(listRules(node.setup.settings.trust), PAGE_SIZE, query, 'rules');
  return {
    template: 'friends',
    variables: {
      peers: { ...peers, items: peers.items.map((state) => sourceView(node, state)) },
      origins: {
        ...origins,
        items: (await originRecords(node, origins.items)).map((origin) => originView(origin, node)),
      },
      rules: { ...rules, items: rules.items.map(ruleView) },
      form: { friend: withoutPassword(form.friend), origin: withoutPassword(form.origin) },
    },
  };
}

const ruleView = (listed: ListedRule) => ({ id: ruleIdOf(listed), verb: listed.verb, text: describeRule(listed.rule) });

function originView(origin: OriginRecord, { setup, edition }: NodeView) {
  const titleOf = (name: string) =>
    setup.settings.sources.find((one) => one.kind === 'peer' && one.name === name)?.title ?? name;
  const { url, blocks, verdicts, signatures, peers } = origin;
  const failing = peers.filter(({ name }) => edition?.failingPeers.includes(name));
  // A star in an origin would turn its rule into a pattern that matches many.
  const canRule = isExactUrl(url) && !verdicts.own;
  return {
    ...origin,
    shown: showOrigin(url),
    verdicts: Object.keys(verdicts),
    // Our own blocks are dropped whatever their signature, and need no key.
    signatures: verdicts.own ? [] : Object.keys(signatures),
    peers: peersBringing(origin).map((name) => ({ name, title: titleOf(name) })),
    // An origin is down if the peer that is this origin fails, or if every peer that relays it does.
    isDown: failing.some(({ unrelayed }) => unrelayed > 0) || failing.length === peers.length,
    canAllow: canRule && canAllow(origin),
    canDeny: canRule && verdicts.denied !== blocks,
  };
}
