import { removeSources } from '../../manage/edit.js';
import type { Request, Screen } from '../screen.js';
import { editableSource, sourceView } from '../sources.js';

const viewOf = (request: Request) => sourceView(request.running.node, editableSource(request));

export const removeScreen: Screen = {
  get: (request) => ({ template: 'remove', variables: { source: viewOf(request) } }),

  async post(request) {
    const text = `${request.t.removed} ${viewOf(request).heading}`;
    await removeSources(request.running.handle(), [editableSource(request).source.id]);
    return { to: './', flash: { text } };
  },
};
