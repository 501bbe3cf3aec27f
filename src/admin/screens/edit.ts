import { ignoreHinadError } from '../../base/errors.js';
import { loadSettings } from '../../config/settings.js';
import { fromField } from '../../config/typed-values.js';
import type { Message } from '../../i18n/message.js';
import { changeSource } from '../../manage/edit.js';
import { remoteKeysOf, withoutPassword } from '../../manage/remote.js';
import type { Source } from '../../model/source.js';
import { KEYS, type Key, type Values } from '../../model/source-keys.js';
import type { AntennaNode } from '../../node/node.js';
import type { SourceState } from '../../node/source-state.js';
import { type Fields, Refusal, type Screen, type View } from '../screen.js';
import { afterChange, editableSource, pathOf, sourceView } from '../sources.js';

/** The hidden field `seen` holds the values that the form showed, so that only the changed fields are written. */
export const editScreen: Screen = {
  fields: ['seen', ...Object.values(KEYS).flatMap((keys) => keys.flatMap(({ name, form }) => (form ? name : [])))],

  get({ node, query }) {
    const state = editableSource(node, query.id);
    return editView(node, state, writtenNow(node, state.source));
  },

  refused({ node, query, form }, mistakes) {
    const state = editableSource(node, query.id);
    const { seen, edits } = editsIn(form, state.source);
    let written = seen;
    try {
      written = writtenNow(node, state.source);
    } catch (error) {
      // If the settings cannot be read, the form keeps the values that it was sent with.
      ignoreHinadError(error);
    }
    const typed = new Map(edits.map(([{ name }, text]) => [name, text]));
    const status = mistakes.some(({ code }) => code === 'edited-meanwhile') ? 409 : undefined;
    return { ...editView(node, state, written, typed, mistakes), status };
  },

  async post({ running, node, query, form, t }) {
    const { source } = editableSource(node, query.id);
    const { seen, edits } = editsIn(form, source);
    if (edits.length === 0) return { to: pathOf(source), flash: { text: t.nothingToSave } };
    const keys = Object.fromEntries(edits.map(([key, text]) => [key.name, fromField(key, text)]));
    const { after, checks, renamedRules } = await changeSource(running.handle(), source, { keys, seen });
    return afterChange(t, after, checks, { text: renamedRules.length > 0 ? t.renamedPeer : t.saved });
  },
};

/** A value as its form field shows it. A browser sends this same text back if the field is not edited. */
function fieldText({ type: { field } }: Key, value: unknown): string {
  if (field === 'flag') return value && value !== 'false' ? 'true' : '';
  const text = [value ?? []].flat().join('\n');
  return field === 'lines' ? text.replace(/\r\n?/g, '\n') : text.replace(/[\r\n]/g, '');
}

/** The fields that the operator changed, each with its text. */
function editsIn(form: Fields, source: Source) {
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

function writtenNow(node: AntennaNode, { id }: Source): Values {
  const written = loadSettings(node.setup.settings.file).written.get(id);
  if (!written) throw new Refusal(404, 'noSource');
  return written;
}

/** After a refusal, the fields keep what was typed, but `seen` is updated, so that saving again overwrites the file. */
function editView(
  node: AntennaNode,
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
      source: sourceView(node, state),
      seen: JSON.stringify(seen),
      fields: fields.filter(({ isFolded }) => !isFolded),
      foldedFields: fields.filter(({ isFolded }) => isFolded),
    },
  };
}
