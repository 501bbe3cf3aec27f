import { addSource } from '../../manage/add.js';
import { type Mistakes, mistakesOf, webAddress, withoutPassword } from '../form.js';
import type { Fields, Request, Screen, View } from '../screen.js';
import { pathOf } from '../sources.js';
import { takeUpSource } from '../take-up.js';

const KINDS = ['page', 'feed', 'peer'] as const;

export const addScreen: Screen = {
  fields: ['url', 'as', 'title', 'select'],

  /** The bookmarklet only fills the form in. */
  get: (request) => addView(request, { url: request.query.url ?? '' }),

  async post(request) {
    const { running, form, t } = request;
    const options = {
      as: KINDS.find((kind) => kind === form.as),
      title: form.title?.trim() || undefined,
      select: form.select?.trim() || undefined,
    };
    try {
      // As it was typed, so that an address with no scheme is tried with both.
      webAddress('url', form.url, t);
      const { source, isNew, alsoAmong = [] } = await addSource(running.node.setup.settings, form.url ?? '', options);
      const text = [t.added, ...alsoAmong.map((kind) => t.alsoAmong[kind])].join(' ');
      if (isNew) return await takeUpSource(request, ({ id }) => id === source.id, { text });
      return { to: pathOf(source), message: { text: t.alreadyAdded } };
    } catch (error) {
      const { name, ...mistakes } = mistakesOf(error, ['name', 'title', 'select'], 'url');
      return addView(request, form, { title: name, ...mistakes });
    }
  },
};

function addView({ base }: Request, form: Fields, mistakes?: Mistakes): View {
  const script = `void(location.href=${JSON.stringify(`${base}add?url=`)}+encodeURIComponent(location.href))`;
  return {
    template: 'add',
    status: mistakes && 422,
    variables: {
      form: { ...form, url: withoutPassword(form.url) },
      kinds: KINDS,
      // A browser decodes the address before it runs it.
      bookmarklet: `javascript:${script.replaceAll('%', '%25')}`,
      mistakes,
    },
  };
}
