import { HOUR, http } from './blocks.js';
import { nodeFolder } from './folder.js';
import { startMock } from './mock.js';
import { openNode } from './node.js';

export const MARCH = http(Date.UTC(2026, 2, 1));

/** A node that has checked one page once. */
export async function watching(route, page = {}, settings = {}, routes = {}) {
  const mock = await startMock({ '/': route, ...routes });
  const folder = nodeFolder(
    { schedule: '30m', pages: [{ url: mock.url(), ...page }], ...settings },
    { 'trust/all.yaml': settings.peers ? { allow: ['*'] } : {} },
  );
  const node = await (await openNode(folder)).round();
  const own = async () => (await node.blocks())[0];
  /** Puts up another version, and gives the date that the page has after the next check. */
  const show = async (next, after = HOUR / 2) => {
    mock.routes['/'] = next;
    await node.round(after);
    return (await own())['Last-Modified'];
  };
  return { mock, folder, node, own, show, methods: () => mock.requests.splice(0).map(({ method }) => method) };
}
