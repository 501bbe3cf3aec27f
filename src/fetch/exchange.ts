import type { ClientRequest, IncomingHttpHeaders } from 'node:http';
import type { Agent as HttpsAgent } from 'node:https';
import { Socket } from 'node:net';
import got, { type PlainResponse, RequestError, type Request as Stream } from 'got';
import { tooLarge } from '../formats/gzip.js';
import { toPublicError } from './faults.js';
import { MAX_HEADER_SIZE, ResponseRepair } from './response-repair.js';
import type { Route } from './route.js';
import { readStream } from './stream.js';

interface HttpRequest {
  url: URL;
  method: 'GET' | 'HEAD' | 'POST';
  body?: string;
  headers: Record<string, string>;
  maxSize: number;
  route: Route;
  signal: AbortSignal;
}

export interface HttpResponse {
  status: number;
  headers: IncomingHttpHeaders;
  /** The server's address, unless the request went through a proxy. */
  ip?: string;
  /** The body, still encoded. It is read only for a success. */
  body?: Buffer;
}

export const IM_USED = 226;

export const isSuccess = (status: number): boolean => status === 200 || status === 203 || status === IM_USED;

/** The caller handles redirects, retries and decoding, to guard each. These are set once, since got checks options. */
const client = got.extend({
  followRedirect: false,
  throwHttpErrors: false,
  decompress: false,
  retry: { limit: 0 },
  maxHeaderSize: MAX_HEADER_SIZE,
});

/** Sends one request, and reads its response. */
export async function exchange(request: HttpRequest): Promise<HttpResponse> {
  const { url, method, maxSize, route, signal } = request;
  const { agent, lookup, isProxied } = route;
  signal.throwIfAborted();
  const agents = url.protocol === 'https:' ? { https: agent as HttpsAgent } : { http: agent };
  const stream = client(url, {
    isStream: true,
    method,
    headers: request.headers,
    body: request.body,
    agent: agents,
    dnsLookup: lookup,
    signal,
  });
  try {
    const { statusCode: status, headers, ip } = await responseOf(stream);
    const response = { status, headers, ip: isProxied ? undefined : ip };
    const hasBody = method !== 'HEAD' && status !== 304;
    if (method === 'POST' || (hasBody && !isSuccess(status))) return response;
    if (hasBody && Number(headers['content-length']) > maxSize) throw tooLarge(maxSize);
    // Reading to the end frees the socket for the next request. Old scripts send a body even after HEAD.
    const reading = readStream(stream, maxSize);
    const body = await (hasBody ? reading : reading.catch(() => Buffer.alloc(0)));
    // A body with no stated length would look complete after we aborted it.
    signal.throwIfAborted();
    return isSuccess(status) ? { ...response, body } : response;
  } catch (error) {
    signal.throwIfAborted();
    // The server closed a keep-alive socket just as we reused it.
    if (stream.reusedSocket && !stream.response) return exchange(request);
    throw toPublicError(error instanceof RequestError && error.cause instanceof Error ? error.cause : error);
  } finally {
    stream.destroy();
  }
}

function responseOf(stream: Stream): Promise<PlainResponse> {
  return new Promise((resolve, reject) => {
    // This listener is never removed, since an unhandled error after we drop the stream would end the process.
    stream.on('error', reject);
    stream.on('response', resolve);
    // Without this, a 101 response would raise no event that ends the wait.
    stream.on('upgrade', (response, socket) => {
      socket.destroy();
      resolve(response);
    });
    stream.on('request', (outgoing: ClientRequest) => {
      outgoing.once('socket', (socket) => repairResponse(outgoing, socket));
      // Node would drop the headers past the first thousand.
      outgoing.maxHeadersCount = 0;
      // got would fail on junk after a complete body, and it listens for only one error.
      outgoing.removeAllListeners('error').on('error', (error) => stream.response?.complete || stream.destroy(error));
    });
  });
}

/** Node has no hook between a socket and its parser, so the repair replaces the socket's `push`. */
function repairResponse(outgoing: ClientRequest, socket: Socket): void {
  const repair = new ResponseRepair();
  const push = (bytes: Buffer | null) => Socket.prototype.push.call(socket, bytes);
  socket.push = (bytes: Buffer | null) => {
    if (bytes === null) return push(null);
    let repaired: Buffer;
    try {
      repaired = repair.take(bytes);
    } catch (error) {
      socket.destroy(error as Error);
      return false;
    }
    if (repair.wasNeeded) outgoing.shouldKeepAlive = false;
    return repaired.length === 0 || push(repaired);
  };
}
