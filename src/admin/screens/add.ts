import { addSources } from '../../manage/add.js';
import { withoutPassword } from '../../manage/remote.js';
import { KINDS } from '../../model/source-keys.js';
import type { Fields, Screen, View } from '../screen.js';
import { afterChange, pathOf } from '../sources.js';

export const addScreen: Screen = {
  fields: ['url', 'as', 'title', 'select'],
  mainField: 'url',

  /** The bookmarklet only fills the form in. */
  get: ({ base, query }) => addView(base, { url: query.url ?? '' }),
  refused: ({ base, form }) => addView(base, form),

  async post(request) {
    const { running, form, t } = request;
    const typed = Object.entries({ title: form.title?.trim(), select: form.select?.trim() });
    const keys = Object.fromEntries(typed.filter(([, text]) => text));
    const as = KINDS.find((kind) => kind === form.as);
    const { added, checks } = await addSources(running.handle(), [form.url ?? ''], { as, keys });
    const [{ source, isNew, alsoAmong = [] }] = added as [(typeof added)[0]];
    if (!isNew) return { to: pathOf(source), flash: { text: t.alreadyAdded } };
    const text = [t.added, ...alsoAmong.map((kind) => t.alsoAmong[kind])].join(' ');
    return afterChange(request, source, checks, { text });
  },
};

function addView(base: string, form: Fields): View {
  const script = `void(location.href=${JSON.stringify(`${base}add?url=`)}+encodeURIComponent(location.href))`;
  // A browser decodes the address before it runs it.
  const bookmarklet = `javascript:${script.replaceAll('%', '%25')}`;
  return {
    template: 'add',
    variables: { form: { ...form, url: withoutPassword(form.url) }, kinds: KINDS, bookmarklet },
  };
}
