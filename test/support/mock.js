import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { onTestFinished } from 'vitest';

/**
 * A web server on loopback that lasts for one test. A route is a body, `{ status, headers, body }`, or a function
 * of the request and the response that returns either, or else answers by itself. With a certificate, it speaks https.
 */
export async function startMock(routes = {}, certificate = undefined) {
  const requests = [];
  const server = certificate ? createSecureServer({ key: certificate.key, cert: certificate.cert }) : createServer();
  server.on('request', async (request, response) => {
    requests.push({ method: request.method, path: request.url, headers: request.headers });
    const route = routes[request.url] ?? routes['*'] ?? { status: 404 };
    const answer = typeof route === 'function' ? await route(request, response) : route;
    if (answer === undefined) return;
    const {
      status = 200,
      headers = {},
      body = '',
    } = typeof answer === 'string' || Buffer.isBuffer(answer) ? { body: answer } : answer;
    response.writeHead(status, { date: new Date(Date.now()).toUTCString(), ...headers }).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  const { port } = server.address();
  const scheme = certificate ? 'https' : 'http';
  return { routes, requests, port, server, url: (path = '/') => `${scheme}://127.0.0.1:${port}${path}` };
}

export const redirect = (location, status = 302) => ({ status, headers: { location } });

export const html = (body, headers = {}) => ({ body, headers: { 'content-type': 'text/html', ...headers } });

/** A route that accepts and never answers. */
export const hang = () => undefined;

/** Different ports that are free now, for a program that cannot be told to take any. */
export async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}
