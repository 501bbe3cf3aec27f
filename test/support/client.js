import { fieldsOf } from './blocks.js';

/** What a test asks of a node that listens. */
export function clientOf(url) {
  const get = (path, options) => fetch(new URL(path, url), options);
  const bytes = async (path) => Buffer.from(await (await get(path)).arrayBuffer());
  const blocks = async () => fieldsOf(await bytes('hina.di'));
  return {
    url,
    get,
    bytes,
    blocks,
    text: async (path) => (await get(path)).text(),
    status: async () => (await get('api/status')).json(),
    urls: async () => (await blocks()).map(({ URL }) => URL),
    metric: async (name) =>
      Number(
        (await (await get('metrics')).text())
          .split('\n')
          .find((line) => line.startsWith(`${name} `))
          ?.split(' ')
          .at(-1) ?? 0,
      ),
  };
}
