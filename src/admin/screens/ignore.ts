import { ignoreLine, stopIgnoring } from '../../manage/ignore-line.js';
import { Refusal, type Request, type Screen } from '../screen.js';
import { afterChange, editableSource, pathOf } from '../sources.js';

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
    const { pattern, checks } = await ignoreLine(running.handle(), page, form.line);
    const undo = { action: pathOf(page, 'unignore'), fields: { pattern } };
    return afterChange(request, page, checks, { text: t.ignored, code: pattern, undo });
  },
};

export const unignoreScreen: Screen = {
  fields: ['pattern'],
  async post(request) {
    const [{ running, form, t }, page] = [request, chosenPage(request)];
    const { checks } = await stopIgnoring(running.handle(), page, form.pattern ?? '');
    return afterChange(request, page, checks, { text: t.unignored });
  },
};
