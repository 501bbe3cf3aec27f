import { addLineRule, type RuleKey, removeLineRule } from '../../manage/line-rules.js';
import { Refusal, type Request, type Screen } from '../screen.js';
import { afterChange, editableSource, pathOf } from '../sources.js';

function chosenPage({ node, query }: Request) {
  const { source } = editableSource(node, query.id);
  if (source.kind !== 'page') throw new Refusal(404, 'noSource');
  return source;
}

/** The screen that makes a rule for a line, and the one at `undoPath` that removes it. */
function screensFor(key: RuleKey, undoPath: string): [Screen, Screen] {
  const add: Screen = {
    fields: ['line'],
    async post(request) {
      const { running, form, query, t } = request;
      const page = chosenPage(request);
      if (!form.line) throw new Refusal(400, 'form');
      const nth = /^[1-9]\d{0,5}$/.test(query.nth ?? '') ? Number(query.nth) : undefined;
      const { pattern, checks } = await addLineRule(running.handle(), page, key, form.line, nth);
      if (pattern === undefined) return { to: pathOf(page), flash: { text: t.lineIsGone, isFailure: true } };
      const undo = { action: pathOf(page, undoPath), fields: { pattern } };
      return afterChange(t, page, checks, { text: t.lineRules[key].added, code: pattern, undo });
    },
  };
  const remove: Screen = {
    fields: ['pattern'],
    async post(request) {
      const { running, form, t } = request;
      const page = chosenPage(request);
      const { checks } = await removeLineRule(running.handle(), page, key, form.pattern ?? '');
      return afterChange(t, page, checks, { text: t.lineRules[key].removed });
    },
  };
  return [add, remove];
}

export const [ignoreScreen, unignoreScreen] = screensFor('ignoreText', 'unignore');
export const [countScreen, uncountScreen] = screensFor('countText', 'uncount');
