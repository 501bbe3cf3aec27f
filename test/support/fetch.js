import { once } from 'node:events';
import { connect } from 'node:net';
import { Fetcher } from '../../src/fetch/fetcher.ts';
import { accessOf } from '../../src/model/access.ts';
import { parseAllowance } from '../../src/model/allow-list.ts';
import { startMock } from './mock.js';

export const at = (url, more) => ({ ...accessOf(url, '.'), ...more });

/** The text at a URL. `source` has the source's own settings. */
export const read = async (url, network, source) => (await new Fetcher(network).read(at(url, source))).body.toString();

export const allowing = (...items) => ({ allowPrivate: items.map(parseAllowance) });

/** A proxy whose every tunnel leads to `site`, whatever host is asked for. With no site, it refuses with 407. */
export async function startTunnel(site, certificate) {
  const proxy = await startMock({}, certificate);
  proxy.server.on('connect', async ({ url, headers }, socket) => {
    proxy.requests.push({ method: 'CONNECT', path: url, headers });
    socket.on('error', () => {});
    if (!site) return socket.end('HTTP/1.1 407 Who\r\n\r\n');
    const onward = connect(site.port, '127.0.0.1').on('error', () => socket.destroy());
    await once(onward, 'connect');
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    socket.pipe(onward).pipe(socket);
  });
  return proxy;
}
