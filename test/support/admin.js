import { askNode } from '../../src/manage/requests.ts';
import { nodeFolder } from './folder.js';
import { startDaemon } from './node.js';

export const loginLink = (folder) => askNode(folder.path('data'), { action: 'login' });

const ENTITIES = { amp: '&', lt: '<', gt: '>', quot: '"', '#34': '"', '#39': "'" };
const decoded = (html) => html.replace(/&(amp|lt|gt|quot|#34|#39);/g, (_, name) => ENTITIES[name]);

/** A logged-in client that sends forms as a browser would. A page is `{ status, url, html, text }`. */
export async function logIn(link) {
  const login = await fetch(link, { redirect: 'manual' });
  const [base, cookie] = [new URL('.', link).href, login.headers.get('set-cookie').split(';')[0]];
  const send = async (path, { headers, ...options } = {}) => {
    const response = await fetch(new URL(path, base), { ...options, headers: { cookie, ...headers } });
    const html = (await response.text()).replace(/<style>.*<\/style>/s, '');
    const text = decoded(html.replace(/<[^>]*>/g, ' ')).replace(/\s+/g, ' ');
    return { status: response.status, url: response.url, headers: response.headers, html, text };
  };
  const hidden = ({ html }, name) => decoded(new RegExp(`name="${name}" value="([^"]*)"`).exec(html)[1]);
  const token = hidden(await send(''), 'token');
  const post = (path, fields, headers) =>
    send(path, { method: 'POST', body: new URLSearchParams({ token, ...fields }), headers });
  const idOf = async (words) => /source\?id=(\w+)/.exec((await send(`?q=${encodeURIComponent(words)}`)).html)[1];

  /** Opens a source's edit form. `save` sends it with some fields changed. */
  async function openEdit(id) {
    const page = await send(`edit?id=${id}`);
    const seen = hidden(page, 'seen');
    const shown = Object.entries(JSON.parse(seen)).map(([key, value]) => [key, [value].flat().join('\r\n')]);
    const fields = Object.fromEntries(
      shown.filter(([key, value]) => value !== 'false' || ['excerpt', 'robots'].includes(key)),
    );
    return { ...page, save: (changes) => post(`edit?id=${id}`, { seen, ...fields, ...changes }) };
  }
  return { base, cookie, token, get: send, post, hidden, idOf, openEdit };
}

/** A running node with its admin pages, logged in to. */
export async function startAdmin(settings, files) {
  const folder = nodeFolder({ admin: 0, ...settings }, files);
  const node = await startDaemon(folder);
  await node.daemon.refresh();
  return {
    folder,
    node,
    admin: await logIn(await loginLink(folder)),
    written: () => JSON.parse(folder.read('hinad.yaml')),
  };
}
