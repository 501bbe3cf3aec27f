import { isDeepStrictEqual } from 'node:util';
import { UsageError } from '../../base/errors.js';
import { setSource, writtenOf } from '../../manage/edit-sources.js';
import { hasCredentials } from '../../model/credentials.js';
import type { SourceState } from '../../node/source-state.js';
import { fromFieldText, KEYS, type Key, keysOf, toFieldText } from '../editable-keys.js';
import { type Mistakes, mistakesOf, webAddress, withoutPassword } from '../form.js';
import { Refusal, type Request, type Screen, type View } from '../screen.js';
import { editableSource, pathOf, sourceView } from '../sources.js';
import { takeUpSource } from '../take-up.js';

type Values = Record<string, unknown>;

/** The fields that the operator changed, each with its text. */
type Edits = (readonly [Key, string])[];

/** The form carries the values that it showed, under `seen`. So only what the operator changed is written. */
export const editScreen: Screen = {
  fields: ['seen', ...Object.values(KEYS).flatMap((keys) => keys.map(({ name }) => name))],

  get: (request) => editView(request, editableSource(request)),

  async post(request) {
    const [{ running, form, t }, state] = [request, editableSource(request)];
    const [{ source }, seen] = [state, parseSeen(form.seen)];
    const keys = keysOf(source);
    if (Object.keys(form).some((field) => !['token', 'seen', ...keys.map(({ name }) => name)].includes(field)))
      throw new Refusal(400, 'form');
    const edits: Edits = keys
      .map((key) => [key, toFieldText(key, form[key.name])] as const)
      .map(([key, text]) => [key, key.type === 'flag' && form[key.name] ? 'true' : text] as const)
      .filter(([key, text]) => text !== toFieldText(key, seen[key.name]));
    if (edits.length === 0) return { to: pathOf(source), message: { text: t.nothingToSave } };

    try {
      const values = edits.map(([key, text]) => [
        key.name,
        key.type === 'address' && text.trim() ? webAddress(key.name, text, t) : fromFieldText(key, text),
      ]);
      await setSource(running.node.setup.settings, { id: source.id }, Object.fromEntries(values), seen);
    } catch (error) {
      const names = keys.map(({ name }) => name);
      return editView(request, state, { edits, seen, mistakes: mistakesOf(error, names) });
    }
    const isRenamedPeer = source.kind === 'peer' && edits.some(([{ name }]) => name === 'name');
    return takeUpSource(request, ({ id }) => id === source.id, { text: isRenamedPeer ? t.renamedPeer : t.saved });
  },
};

function parseSeen(json = ''): Values {
  try {
    return { ...JSON.parse(json) };
  } catch {
    throw new Refusal(400, 'form');
  }
}

/** After a refusal, the operator's edits stand over what the file has now, and saving again goes by that. */
function editView(
  { running, t }: Request,
  state: SourceState,
  refused?: { edits: Edits; seen: Values; mistakes: Mistakes },
): View {
  const { source } = state;
  let written: Values | undefined;
  try {
    written = writtenOf(running.node.setup.settings, source.id);
  } catch (error) {
    if (!(error instanceof UsageError && refused)) throw error;
    // The file cannot be read, so the form stays as it was sent.
    written = refused.seen;
  }
  if (!written) throw new Refusal(404, 'noSource');
  const keys = keysOf(source);
  const shown = ({ type }: Key, value: unknown) =>
    type === 'address' && typeof value === 'string' ? withoutPassword(value) : value;
  const now: Values = Object.fromEntries(keys.map((key) => [key.name, shown(key, written[key.name])]));

  const typed = new Map(refused?.edits);
  const conflicts = [...typed.keys()]
    .filter(({ name }) => !isDeepStrictEqual(now[name], refused?.seen[name]))
    .map((key) => [key.name, { text: `${t.conflict} ${toFieldText(key, now[key.name]) || t.nothing}` }]);
  const mistakes: Mistakes = conflicts.length > 0 ? Object.fromEntries(conflicts) : (refused?.mistakes ?? {});

  const fields = keys.map((key) => {
    const value = shown(key, typed.get(key)) ?? toFieldText(key, now[key.name]);
    return { ...key, value, isRare: key.isRare && !value && !mistakes[key.name] };
  });
  return {
    template: 'edit',
    status: conflicts.length > 0 ? 409 : refused && 422,
    variables: {
      source: sourceView(state),
      seen: JSON.stringify(now),
      fields: fields.filter(({ isRare }) => !isRare),
      rareFields: fields.filter(({ isRare }) => isRare),
      hasHiddenKeys: hasCredentials(source) || keys.length < KEYS[source.kind].length,
      mistakes: refused && mistakes,
    },
  };
}
