import { ignoreFault } from '../../base/errors.js';
import { loadSettings } from '../../config/settings.js';
import { fromField } from '../../config/typed-values.js';
import type { Message } from '../../i18n/message.js';
import { changeSource } from '../../manage/edit.js';
import { remoteKeysOf, withoutPassword } from '../../manage/remote.js';
import type { Source } from '../../model/source.js';
import { KEYS, type Key, type Values } from '../../model/source-keys.js';
import type { SourceState } from '../../node/source-state.js';
import { Refusal, type Request, type Screen, type View } from '../screen.js';
import { afterChange, editableSource, pathOf, sourceView } from '../sources.js';

/** The form carries the values that it showed, under `seen`. So only what the operator changed is written. */
export const editScreen: Screen = {
  fields: ['seen', ...Object.values(KEYS).flatMap((keys) => keys.flatMap(({ name, form }) => (form ? name : [])))],

  get(request) {
    const state = editableSource(request);
    return editView(request, state, writtenNow(request, state.source));
  },

  refused(request, mistakes) {
    const state = editableSource(request);
    const { seen, edits } = editsIn(request, state.source);
    let written = seen;
    try {
      written = writtenNow(request, state.source);
    } catch (error) {
      // The file cannot be read, so the form stays as it was sent.
      ignoreFault(error);
    }
    const typed = new Map(edits.map(([{ name }, text]) => [name, text]));
    const status = mistakes.some(({ code }) => code === 'edited-meanwhile') ? 409 : undefined;
    return { ...editView(request, state, written, typed, mistakes), status };
  },

  async post(request) {
    const [{ running, t }, { source }] = [request, editableSource(request)];
    const { seen, edits } = editsIn(request, source);
    if (edits.length === 0) return { to: pathOf(source), flash: { text: t.nothingToSave } };
    const keys = Object.fromEntries(edits.map(([key, text]) => [key.name, fromField(key, text)]));
    const { after, checks, renamedRules } = await changeSource(running.handle(), source, { keys, seen });
    return afterChange(request, after, checks, { text: renamedRules.length > 0 ? t.renamedPeer : t.saved });
  },
};

/** A value as its field holds it, which is also what a browser sends back if the field is left alone. */
function fieldText({ type: { field } }: Key, value: unknown): string {
  if (field === 'flag') return value && value !== 'false' ? 'true' : '';
  const text = [value ?? []].flat().join('\n');
  return field === 'lines' ? text.replace(/\r\n?/g, '\n') : text.replace(/[\r\n]/g, '');
}

/** The fields that the operator changed, each with its text. */
function editsIn({ form }: Request, source: Source) {
  const keys = remoteKeysOf(source.kind, source);
  let seen: Values;
  try {
    seen = { ...JSON.parse(form.seen ?? '') };
  } catch {
    throw new Refusal(400, 'form');
  }
  if (Object.keys(form).some((field) => field !== 'seen' && !keys.some(({ name }) => name === field)))
    throw new Refusal(400, 'form');
  const texts = keys.map((key) => [key, fieldText(key, form[key.name])] as const);
  return { seen, edits: texts.filter(([key, text]) => text !== fieldText(key, seen[key.name])) };
}

function writtenNow({ running }: Request, { id }: Source): Values {
  const written = loadSettings(running.node.setup.settings.file).written.get(id);
  if (!written) throw new Refusal(404, 'noSource');
  return written;
}

/** After a refusal, what was typed stands over what the file has now, and saving again goes by that. */
function editView(
  request: Request,
  state: SourceState,
  written: Values,
  typed = new Map<string, string>(),
  mistakes: readonly Message[] = [],
): View {
  const keys = remoteKeysOf(state.source.kind, state.source);
  const shown = ({ type }: Key, value: unknown) =>
    type.field === 'address' && typeof value === 'string' ? withoutPassword(value) : value;
  const seen = Object.fromEntries(keys.map((key) => [key.name, shown(key, written[key.name])]));
  const fields = keys.map((key) => {
    const { name, type, form } = key;
    const value = shown(key, typed.get(name)) ?? fieldText(key, seen[name]);
    const isFolded = form === 'more' && !value && !mistakes.some(({ field }) => field === name);
    return { name, type: type.field, choices: type.choices, value, isFolded };
  });
  return {
    template: 'edit',
    variables: {
      source: sourceView(request.running.node, state),
      seen: JSON.stringify(seen),
      fields: fields.filter(({ isFolded }) => !isFolded),
      foldedFields: fields.filter(({ isFolded }) => isFolded),
    },
  };
}
