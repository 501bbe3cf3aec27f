import { removeSources } from '../../manage/edit.js';
import type { Screen } from '../screen.js';
import { editableSource, sourceView } from '../sources.js';

export const removeScreen: Screen = {
  get: (request) => ({
    template: 'remove',
    variables: { source: sourceView(request.running.node, editableSource(request)) },
  }),

  async post(request) {
    const state = editableSource(request);
    const text = `${request.t.removed} ${sourceView(request.running.node, state).heading}`;
    await removeSources(request.running.handle(), [state.source.id]);
    return { to: './', flash: { text } };
  },
};
