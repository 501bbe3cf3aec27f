import { addSources } from '../../manage/add.js';
import { withoutPassword } from '../../manage/remote.js';
import { foldersHolding } from '../../model/folder.js';
import { KINDS } from '../../model/source-keys.js';
import type { Fields, RunningNode, Screen, View } from '../screen.js';
import { afterChange, pathOf } from '../sources.js';

export const addScreen: Screen = {
  fields: ['url', 'as', 'title', 'select', 'folder'],
  mainField: 'url',

  /** The bookmarklet only fills the form in. */
  get: ({ running, base, query }) => addView(running, base, { url: query.url ?? '' }),
  refused: ({ running, base, form }) => addView(running, base, form),

  async post(request) {
    const { running, form, t } = request;
    const typed = Object.entries({
      title: form.title?.trim(),
      select: form.select?.trim(),
      folder: form.folder?.trim(),
    });
    const keys = Object.fromEntries(typed.filter(([, text]) => text));
    const as = KINDS.find((kind) => kind === form.as);
    const { added, checks } = await addSources(running.handle(), [form.url ?? ''], { as, keys });
    const [{ source, isNew, alsoAmong = [] }] = added as [(typeof added)[0]];
    if (!isNew) return { to: pathOf(source), flash: { text: t.alreadyAdded } };
    const text = [t.added, ...alsoAmong.map((kind) => t.alsoAmong[kind])].join(' ');
    return afterChange(request, source, checks, { text });
  },
};

export function addView({ node }: RunningNode, base: string, form: Fields): View {
  const script = `void(location.href=${JSON.stringify(`${base}add?url=`)}+encodeURIComponent(location.href))`;
  // A browser decodes the address before it runs it.
  const bookmarklet = `javascript:${script.replaceAll('%', '%25')}`;
  const addresses = form.addresses?.split('\n').map(withoutPassword).join('\n');
  const folders = [...new Set(node.states.all.flatMap(({ source }) => foldersHolding(source.folder)))].sort();
  return {
    template: 'add',
    variables: { form: { ...form, url: withoutPassword(form.url), addresses }, kinds: KINDS, folders, bookmarklet },
  };
}
