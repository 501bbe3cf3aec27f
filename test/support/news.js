import { expect } from 'vitest';
import { loadSetup } from '../../src/cli/setup.ts';
import { nodeFolder } from './folder.js';
import { moveSource } from './manage.js';
import { html } from './mock.js';
import { openNode } from './node.js';

export const NOTIFY = [{ url: 'http://127.0.0.1:9/never-asked' }];

export const diary = (...lines) => html(`<title>Diary</title><p>A page about beans.</p><p>${lines.join('<p>')}`);

/** A node after its first round. `round` gives the notices that a further one queues. Nothing is sent. */
export async function watching(settings, files) {
  const folder = nodeFolder({ notify: NOTIFY, ...settings }, files);
  const opened = await openNode(folder);
  const take = async (index = 0) => {
    await opened.node.collectNews();
    const [queue, id] = [opened.node.store.notices, opened.node.setup.settings.notify[index]?.id ?? ''];
    const notices = queue.waiting(id);
    queue.noteSent(id, notices, 0);
    return notices;
  };
  const round = async (after) => {
    await opened.node.collectNews();
    await opened.round(after);
    return take();
  };
  const edit = (changes) => folder.configure(changes) && opened.restart();
  const move = (from, to) => moveSource(loadSetup(folder), { from, to }).then(() => opened.restart());
  expect(await round()).toEqual([]);
  return { folder, opened, round, take, edit, move };
}
