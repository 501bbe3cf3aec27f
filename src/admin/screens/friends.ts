import { digestOf } from '../../base/digest.js';
import { type ListedRule, listRules } from '../../config/trust-files.js';
import { showOrigin } from '../../manage/origin-key.js';
import { withoutPassword } from '../../manage/remote.js';
import { addRule, dropRules, feedsHitBy } from '../../manage/trust-rules.js';
import type { OriginSeen } from '../../model/origin.js';
import { isExactUrl } from '../../relay/url-pattern.js';
import { describeRule } from '../../relay/written-rules.js';
import { paged } from '../paging.js';
import type { Request, Screen, View } from '../screen.js';

const PAGE_SIZE = 50;

/** A rule's name in a form. It stays the same when other rules come and go. */
const keyOf = ({ verb, rule }: Omit<ListedRule, 'file'>) => digestOf(`${verb} ${describeRule(rule)}`);

export const friendsScreen: Screen = { get: friendsView };

/** `origin` is what the operator typed, and `seen` is an origin from the list, which a stranger wrote. */
export const ruleScreen: Screen = {
  fields: ['origin', 'seen', 'verb', 'confirmed'],
  mainField: 'origin',
  refused: friendsView,
  async post({ running, form, t }) {
    const verb = form.verb === 'deny' ? 'deny' : 'allow';
    const url = form.seen ?? form.origin?.trim() ?? '';
    const ahead = verb === 'deny' && !form.confirmed ? feedsHitBy({ url }, running.node) : [];
    if (ahead.length > 0) return { template: 'deny', variables: { url, hits: ahead } };

    const pin = form.verb === 'pin' ? 'seen' : undefined;
    const { rule, matched, warnings, hits, isNew } = await addRule(running.handle(), verb, { url }, { pin });
    const flash = {
      text: `${t.ruleAdded[verb]} ${matched}`,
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

export function friendsView({ running: { node }, query, form }: Request): View {
  const origins = paged(node.edition?.origins.list() ?? [], PAGE_SIZE, query, 'origins');
  const rules = paged(listRules(node.setup.settings.trust), PAGE_SIZE, query, 'rules');
  return {
    template: 'friends',
    variables: {
      origins: { ...origins, items: origins.items.map(originView) },
      rules: { ...rules, items: rules.items.map(ruleView) },
      form: { friend: withoutPassword(form.friend), origin: withoutPassword(form.origin) },
    },
  };
}

const ruleView = (listed: ListedRule) => ({ key: keyOf(listed), verb: listed.verb, text: describeRule(listed.rule) });

function originView({ url, blocks, verdicts, signatures, peers }: OriginSeen) {
  // An origin with a star in it would make a rule for many.
  const canRule = isExactUrl(url) && !verdicts.own;
  // Where a rule names a key, one without would admit the very blocks that fail it.
  const canAllow = canRule && Boolean(verdicts.untrusted) && !signatures.wrong && !signatures.missing;
  return {
    url,
    shown: showOrigin(url),
    blocks,
    verdicts: Object.keys(verdicts),
    // Our own blocks are dropped whatever their signature, and need no key.
    signatures: verdicts.own ? [] : Object.keys(signatures),
    peers: peers.map(({ name }) => name).join(', '),
    canAllow,
    canPin: canAllow && Boolean(signatures.signed),
    canDeny: canRule && verdicts.denied !== blocks,
  };
}
