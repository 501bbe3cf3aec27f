import type { ClientRequest, IncomingHttpHeaders } from 'node:http';
import type { Agent as HttpsAgent } from 'node:https';
import { Socket } from 'node:net';
import got, { type PlainResponse, RequestError, type Request as Stream } from 'got';
import { tooLarge } from '../formats/gzip.js';
import { AnswerRepair, MAX_HEADER_SIZE } from './answer-repair.js';
import { inPlainWords } from './faults.js';
import type { Route } from './route.js';
import { readStream } from './stream.js';

export interface Request {
  url: URL;
  method: 'GET' | 'HEAD' | 'POST';
  body?: string;
  headers: Record<string, string>;
  maxSize: number;
  route: Route;
  signal: AbortSignal;
}

export interface Answer {
  status: number;
  headers: IncomingHttpHeaders;
  /** The server's address, unless a proxy stood between. */
  ip?: string;
  /** As it came over the wire. Only a success has one. */
  body?: Buffer;
}

export const IM_USED = 226;

export const isSuccess = (status: number): boolean => status === 200 || status === 203 || status === IM_USED;

/** Redirects, retries and unpacking are left to the caller, who guards each. Set once, since got checks every option. */
const client = got.extend({
  followRedirect: false,
  throwHttpErrors: false,
  decompress: false,
  retry: { limit: 0 },
  maxHeaderSize: MAX_HEADER_SIZE,
});

/** One request and its answer. */
export async function exchange(request: Request): Promise<Answer> {
  const { url, method, headers, maxSize, route, signal } = request;
  const { agent, lookup, isProxied } = route;
  signal.throwIfAborted();
  const agents = url.protocol === 'https:' ? { https: agent as HttpsAgent } : { http: agent };
  const stream = client(url, {
    isStream: true,
    method,
    headers,
    body: request.body,
    agent: agents,
    dnsLookup: lookup,
    signal,
  });
  try {
    const response = await responseOf(stream);
    const answer = { status: response.statusCode, headers: response.headers, ip: isProxied ? undefined : response.ip };
    const hasBody = method !== 'HEAD' && answer.status !== 304;
    if (method === 'POST' || (hasBody && !isSuccess(answer.status))) return answer;
    if (hasBody && Number(response.headers['content-length']) > maxSize) throw tooLarge(maxSize);
    // Reading to the end frees the socket for the next request. Old scripts send a body even after HEAD.
    const reading = readStream(stream, maxSize);
    const body = await (hasBody ? reading : reading.catch(() => Buffer.alloc(0)));
    // A body with no stated length would seem whole when we cut it off.
    signal.throwIfAborted();
    return isSuccess(answer.status) ? { ...answer, body } : answer;
  } catch (error) {
    signal.throwIfAborted();
    // The server closed a kept socket just as we used it again.
    if (stream.reusedSocket && !stream.response) return exchange(request);
    throw inPlainWords(error instanceof RequestError && error.cause instanceof Error ? error.cause : error);
  } finally {
    stream.destroy();
  }
}

function responseOf(stream: Stream): Promise<PlainResponse> {
  return new Promise((resolve, reject) => {
    // It stays, since an error that comes after we have let go of the stream would end the process.
    stream.on('error', reject);
    stream.on('response', resolve);
    // Without this, an answer of 101 would raise no event that ends the wait.
    stream.on('upgrade', (response, socket) => {
      socket.destroy();
      resolve(response);
    });
    stream.on('request', (outgoing: ClientRequest) => {
      outgoing.once('socket', (socket) => repairAnswer(outgoing, socket));
      // Node would drop the headers past the first thousand.
      outgoing.maxHeadersCount = 0;
      // got would fail on junk that follows a whole body, and listens for only one error.
      outgoing.removeAllListeners('error').on('error', (error) => stream.response?.complete || stream.destroy(error));
    });
  });
}

/** Node has no hook between a socket and its parser, so the repair stands where the socket hands its bytes on. */
function repairAnswer(outgoing: ClientRequest, socket: Socket): void {
  const repair = new AnswerRepair();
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
