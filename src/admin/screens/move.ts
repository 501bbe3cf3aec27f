import { isWebUrl } from '../../base/url.js';
import { changeSource } from '../../manage/edit.js';
import { addressOf } from '../../manage/records.js';
import { withoutPassword } from '../../manage/remote.js';
import { hasCredentials } from '../../model/credentials.js';
import type { Request, Screen, View } from '../screen.js';
import { afterChange, editableSource, pathOf, sourceView } from '../sources.js';

export const moveScreen: Screen = {
  fields: ['to', 'dropCredentials'],
  mainField: 'to',
  get: moveView,
  refused: moveView,

  async post({ running, node, query, form, t }) {
    const { source } = editableSource(node, query.id);
    const move = { to: form.to ?? '', credentials: form.dropCredentials ? ('drop' as const) : undefined };
    const { after, checks } = await changeSource(running.handle(), source, { move });
    const undo = isWebUrl(addressOf(source))
      ? { action: pathOf(after, 'move'), fields: { to: addressOf(source) } }
      : undefined;
    return afterChange(t, after, checks, { text: t.moved, undo });
  },
};

function moveView({ node, query, form }: Request): View {
  const state = editableSource(node, query.id);
  const source = sourceView(node, state);
  const to = withoutPassword(form.to ?? source.movedTo ?? source.url);
  const { dropCredentials } = form;
  return { template: 'move', variables: { source, to, dropCredentials, hasCredentials: hasCredentials(state.source) } };
}
