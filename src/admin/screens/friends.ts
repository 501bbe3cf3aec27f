import { digestOf } from '../../base/digest.js';
import { UsageError } from '../../base/errors.js';
import { type ListedRule, listRules, removeRules } from '../../config/trust-files.js';
import { showOrigin } from '../../manage/origin-key.js';
import { addRule, originsSeen } from '../../manage/trust-rules.js';
import type { OriginSeen } from '../../model/origin.js';
import { isExactUrl } from '../../relay/url-pattern.js';
import { describeRule } from '../../relay/written-rules.js';
import { type Mistakes, mistakesOf, withoutPassword } from '../form.js';
import { paged } from '../paging.js';
import type { Request, Screen, View } from '../screen.js';
import { takeUp } from '../take-up.js';

const PAGE_SIZE = 50;

/** A rule's name in a form. It stays the same when other rules come and go. */
const keyOf = ({ verb, rule }: Omit<ListedRule, 'file'>) => digestOf(`${verb} ${describeRule(rule)}`);

export const friendsScreen: Screen = { get: (request) => friendsView(request) };

/** `origin` is what the operator typed, and `seen` is an origin from the list, which a stranger wrote. */
export const ruleScreen: Screen = {
  fields: ['origin', 'seen', 'verb'],
  async post(request) {
    const { running, form, t } = request;
    const verb = form.verb === 'deny' ? 'deny' : 'allow';
    const url = form.seen ?? form.origin?.trim() ?? '';
    try {
      const pin = form.verb === 'pin' ? 'seen' : undefined;
      const { rule, matched, warnings, isNew } = await addRule(running.node, verb, { url }, { pin });
      const message = {
        text: `${t.ruleAdded[verb]} ${matched}`,
        remarks: warnings.map(({ message }) => message),
        isFailure: matched === 0,
        undo: isNew ? { action: 'remove-rule', fields: { rule: keyOf({ verb, rule }) } } : undefined,
      };
      return { to: 'friends', message: await takeUp(request, message) };
    } catch (error) {
      return friendsView(request, mistakesOf(error, [], form.seen ? 'form' : 'origin'));
    }
  },
};

export const removeRuleScreen: Screen = {
  fields: ['rule'],
  get({ running, query }) {
    const listed = listRules(running.node.setup.settings.trust).find((item) => keyOf(item) === query.rule);
    return listed ? { template: 'remove-rule', variables: { rule: ruleView(listed) } } : { to: 'friends' };
  },
  async post(request) {
    const { running, form, t } = request;
    const [removed] = await removeRules(running.node.setup.settings.trust, (listed) => keyOf(listed) === form.rule);
    return {
      to: 'friends',
      message: removed
        ? await takeUp(request, { text: t.ruleRemoved, code: describeRule(removed.rule) })
        : { text: t.nothingChanged },
    };
  },
};

export function friendsView({ running: { node }, query, form }: Request, mistakes?: Mistakes): View {
  const origins = paged(originsSeen(node), PAGE_SIZE, query, 'origins');
  let listed: ListedRule[] = [];
  try {
    listed = listRules(node.setup.settings.trust);
  } catch (error) {
    if (!(error instanceof UsageError && mistakes)) throw error;
    mistakes = { form: { error: error.message } };
  }
  const rules = paged(listed, PAGE_SIZE, query, 'rules');
  return {
    template: 'friends',
    status: mistakes && 422,
    variables: {
      origins: { ...origins, items: origins.items.map(originView) },
      rules: { ...rules, items: rules.items.map(ruleView) },
      form: { friend: withoutPassword(form.friend), origin: withoutPassword(form.origin) },
      mistakes,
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
