import { ignoreLine, stopIgnoring } from '../../manage/ignore-line.js';
import { Refusal, type Request, type Screen } from '../screen.js';
import { editableSource, keyOf } from '../sources.js';
import { takeUpSource } from '../take-up.js';

function chosenPage(request: Request) {
  const { source } = editableSource(request);
  if (source.kind !== 'page') throw new Refusal(404, 'noSource');
  return source;
}

export const ignoreScreen: Screen = {
  fields: ['line'],
  async post(request) {
    const [{ running, form, t }, page] = [request, chosenPage(request)];
    if (!form.line) throw new Refusal(400, 'form');
    const pattern = await ignoreLine(running.node.setup.settings, running.node.store, page, form.line);
    const undo = { action: `unignore?id=${keyOf(page)}`, fields: { pattern } };
    return takeUpSource(request, ({ id }) => id === page.id, { text: t.ignored, code: pattern, undo });
  },
};

export const unignoreScreen: Screen = {
  fields: ['pattern'],
  async post(request) {
    const [{ running, form, t }, page] = [request, chosenPage(request)];
    await stopIgnoring(running.node.setup.settings, page, form.pattern ?? '');
    return takeUpSource(request, ({ id }) => id === page.id, { text: t.unignored });
  },
};
