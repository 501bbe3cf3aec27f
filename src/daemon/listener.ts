import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { describeError, HinadError } from '../base/errors.js';
import { SECOND } from '../base/units.js';
import type { Settings } from '../model/settings.js';
import { MAX_WAIT_SECONDS } from '../server/waiting-room.js';

/** How long a download may go on after we have been told to stop. */
const SHUTDOWN_GRACE = 2 * SECOND;

const withBrackets = (host: string) => (host.includes(':') ? `[${host}]` : host);

export async function listen(handler: RequestListener, { host, port }: Settings['listen']): Promise<Server> {
  // Without a timeout, a client that stops reading would keep its socket and an old edition for ever.
  const server = createServer(handler).setTimeout((MAX_WAIT_SECONDS + 60) * SECOND);
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    throw new HinadError(`cannot listen on ${withBrackets(host)}:${port}: ${describeError(error)}`);
  }
  return server;
}

export function listeningUrl(server: Server): string {
  const { address, port } = server.address() as AddressInfo;
  return `http://${withBrackets(address)}:${port}/`;
}

export async function stopListening(server: Server): Promise<void> {
  // Sockets become idle one by one, as their last responses go out.
  const sweep = setInterval(() => server.closeIdleConnections(), 20);
  const deadline = setTimeout(() => server.closeAllConnections(), SHUTDOWN_GRACE);
  await new Promise((resolve) => server.close(resolve));
  clearInterval(sweep);
  clearTimeout(deadline);
}
