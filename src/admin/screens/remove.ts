import { removeSources } from '../../manage/edit.js';
import type { Screen } from '../screen.js';
import { editableSource, sourceView } from '../sources.js';

export const removeScreen: Screen = {
  get({ node, query }) {
    return { template: 'remove', variables: { source: sourceView(node, editableSource(node, query.id)) } };
  },

  async post({ running, node, query, t }) {
    const state = editableSource(node, query.id);
    const text = `${t.removed} ${sourceView(node, state).heading}`;
    await removeSources(running.handle(), [state.source.id]);
    return { to: './', flash: { text } };
  },
};
