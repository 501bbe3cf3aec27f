import { removeSource } from '../../manage/edit-sources.js';
import type { Screen } from '../screen.js';
import { editableSource, sourceView, titleOf } from '../sources.js';
import { takeUp } from '../take-up.js';

export const removeScreen: Screen = {
  get: (request) => ({ template: 'remove', variables: { source: sourceView(editableSource(request)) } }),

  async post(request) {
    const [{ running, t }, state] = [request, editableSource(request)];
    await removeSource(running.node.setup.settings, { id: state.source.id });
    return { to: './', message: await takeUp(request, { text: `${t.removed} ${titleOf(state)}` }) };
  },
};
