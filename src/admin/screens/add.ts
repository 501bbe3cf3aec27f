import { addSource } from '../../manage/add.js';
import { withoutPassword } from '../../manage/remote.js';
import { foldersHolding } from '../../model/folder.js';
import { KINDS } from '../../model/source-keys.js';
import type { Fields, Request, Screen, View } from '../screen.js';
import { afterChange, pathOf } from '../sources.js';

export const addScreen: Screen = {
  fields: ['url', 'as', 'title', 'select', 'folder'],
  mainField: 'url',

  /** The bookmarklet opens this screen with `url` in the query, which only fills in the form. */
  get: (request) => addView(request, { url: request.query.url ?? '' }),
  refused: (request) => addView(request, request.form),

  async post({ running, form, t }) {
    const typed = ['title', 'select', 'folder'].map((name) => [name, form[name]?.trim()]);
    const keys = Object.fromEntries(typed.filter(([, text]) => text));
    const as = KINDS.find((kind) => kind === form.as);
    const { source, isNew, alsoAmong = [], checks } = await addSource(running.handle(), form.url ?? '', { as, keys });
    if (!isNew) return { to: pathOf(source), flash: { text: t.alreadyAdded } };
    const text = [t.added, ...alsoAmong.map((kind) => t.alsoAmong[kind])].join(' ');
    return afterChange(t, source, checks, { text });
  },
};

export function addView({ node, base }: Request, form: Fields): View {
  const script = `void(location.href=${JSON.stringify(`${base}add?url=`)}+encodeURIComponent(location.href))`;
  // A browser percent-decodes a `javascript:` address before it runs it.
  const bookmarklet = `javascript:${script.replaceAll('%', '%25')}`;
  const addresses = form.addresses?.split('\n').map(withoutPassword).join('\n');
  const folders = [...new Set(node.states.all.flatMap(({ source }) => foldersHolding(source.folder)))].sort();
  return {
    template: 'add',
    variables: { form: { ...form, url: withoutPassword(form.url), addresses }, kinds: KINDS, folders, bookmarklet },
  };
}
