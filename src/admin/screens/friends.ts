import { digestOf } from '../../base/digest.js';
import { ignoreFault } from '../../base/errors.js';
import { type ListedRule, listRules } from '../../config/trust-files.js';
import { showOrigin } from '../../manage/origin-key.js';
import { allowNarrowly, lookUpOrigin, type OriginRecord, originRecords, seenOrigin } from '../../manage/origins.js';
import { withoutPassword } from '../../manage/remote.js';
import { addRule, dropRules, feedsHitBy } from '../../manage/trust-rules.js';
import type { NodeView } from '../../node/inspect.js';
import { canAllow } from '../../relay/advice.js';
import { isExactUrl } from '../../relay/url-pattern.js';
import { describeRule } from '../../relay/written-rules.js';
import { paged } from '../paging.js';
import type { Request, Screen, View } from '../screen.js';
import { sourceView } from '../sources.js';

const PAGE_SIZE = 50;

/** A rule's name in a form. It stays the same when other rules come and go. */
const keyOf = ({ verb, rule }: Omit<ListedRule, 'file'>) => digestOf(`${verb} ${describeRule(rule)}`);

export const friendsScreen: Screen = { get: friendsView };

/** Asks an origin who it is. It is a form, since a mere visit to a screen must fetch nothing. */
export const originScreen: Screen = {
  fields: ['seen', 'via'],
  get: () => ({ to: 'friends' }),
  async post({ running, form }) {
    const seen = seenOrigin(running.node, form.seen ?? '');
    if (!seen) return { to: 'friends' };
    const who = await lookUpOrigin(running.handle(), seen.url).catch(
      (error) => ignoreFault(error) ?? { fault: error.text },
    );
    const [origin] = (await originRecords(running.node, [seen])).map((one) => originView(one, running.node));
    return { template: 'origin', variables: { origin, who } };
  },
};

/** `origin` is what the operator typed, and `seen` is an origin from the list, which a stranger wrote. */
export const ruleScreen: Screen = {
  fields: ['origin', 'seen', 'via', 'verb', 'confirmed'],
  mainField: 'origin',
  refused: friendsView,
  async post({ running, form, t }) {
    const verb = form.verb === 'deny' ? 'deny' : 'allow';
    const url = form.seen ?? form.origin?.trim() ?? '';
    const ahead = verb === 'deny' && !form.confirmed ? feedsHitBy({ url }, running.node) : [];
    if (ahead.length > 0) return { template: 'deny', variables: { url, hits: ahead } };

    const [node, seen] = [running.handle(), verb === 'allow' && seenOrigin(running.node, url)];
    // The peer may have stopped bringing it since the screen was shown.
    if (verb === 'allow' && form.seen && !seen) return { to: 'friends', flash: { text: t.nothingChanged } };
    const { rule, matched, warnings, hits, isNew } = await (seen
      ? allowNarrowly(node, seen, form.via)
      : addRule(node, verb, { url }));
    const flash = {
      text: `${t.ruleAdded[verb]} ${matched}`,
      note: `${t.rule}: ${describeRule(rule)}`,
      remarks: [...hits, ...warnings],
      isFailure: matched + hits.length === 0,
      undo: isNew ? { action: 'remove-rule', fields: { rule: keyOf({ verb, rule }) } } : undefined,
    };
    return { to: 'friends', flash };
  },
};

export const removeRuleScreen: Screen = {
  fields: ['rule'],
  get({ running, query }) {
    const listed = listRules(running.node.setup.settings.trust).find((item) => keyOf(item) === query.rule);
    return listed ? { template: 'remove-rule', variables: { rule: ruleView(listed) } } : { to: 'friends' };
  },
  async post({ running, form, t }) {
    const [removed] = await dropRules(running.handle(), (listed) => keyOf(listed) === form.rule);
    const flash = removed ? { text: t.ruleRemoved, code: describeRule(removed.rule) } : { text: t.nothingChanged };
    return { to: 'friends', flash };
  },
};

export async function friendsView({ running: { node }, query, form }: Request): Promise<View> {
  const peers = paged(
    node.states.all.filter(({ own }) => !own),
    PAGE_SIZE,
    query,
    'peers',
  );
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

const ruleView = (listed: ListedRule) => ({ key: keyOf(listed), verb: listed.verb, text: describeRule(listed.rule) });

function originView(origin: OriginRecord, { setup, edition }: NodeView) {
  const titleOf = (name: string) =>
    setup.settings.sources.find((one) => one.kind === 'peer' && one.name === name)?.title ?? name;
  const { url, blocks, verdicts, signatures, peers } = origin;
  const failing = peers.filter(({ name }) => edition?.failingPeers.includes(name));
  // An origin with a star in it would make a rule for many.
  const canRule = isExactUrl(url) && !verdicts.own;
  return {
    ...origin,
    shown: showOrigin(url),
    verdicts: Object.keys(verdicts),
    // Our own blocks are dropped whatever their signature, and need no key.
    signatures: verdicts.own ? [] : Object.keys(signatures),
    peers: peers.toSorted((a, b) => b.blocks - a.blocks).map(({ name }) => ({ name, title: titleOf(name) })),
    // Its own peer fails, or all that bring it do.
    isDown: failing.some(({ unrelayed }) => unrelayed > 0) || failing.length === peers.length,
    canAllow: canRule && canAllow(origin),
    canDeny: canRule && verdicts.denied !== blocks,
  };
}
