import { once } from 'node:events';
import type { IncomingHttpHeaders } from 'node:http';
import type { LookupFunction } from 'node:net';
import got, { type Agents, type PlainResponse } from 'got';
import { describeError, errorCode, HinadError } from '../../formats/errors.js';
import { tooLarge } from '../../formats/gzip.js';
import { oneLine } from '../../formats/text.js';
import { readStream } from './stream.js';
import { FetchError } from './types.js';

export interface Request {
  url: URL;
  method: 'GET' | 'HEAD';
  headers: Record<string, string>;
  maxSize: number;
  agent: Agents;
  lookup: LookupFunction | undefined;
  signal: AbortSignal;
}

export interface Answer {
  status: number;
  headers: IncomingHttpHeaders;
  /** As it came over the wire. Only a success has one. */
  body?: Buffer;
}

export const isSuccess = (status: number): boolean => status === 200 || status === 203;

/** One request and its answer. Redirects, retries and unpacking are left to the caller, who guards each. */
export async function exchange(request: Request): Promise<Answer> {
  const { url, method, headers, maxSize, agent, lookup, signal } = request;
  const stream = got.stream(url, {
    method,
    headers,
    agent,
    signal,
    dnsLookup: lookup,
    followRedirect: false,
    throwHttpErrors: false,
    decompress: false,
    retry: { limit: 0 },
  });
  // An error that comes after we have let go of the stream would end the process.
  stream.on('error', () => {});
  try {
    const [response] = (await once(stream, 'response')) as [PlainResponse];
    const answer = { status: response.statusCode, headers: response.headers };
    const hasBody = method !== 'HEAD' && answer.status !== 304;
    if (hasBody && !isSuccess(answer.status)) return answer;
    if (hasBody && Number(response.headers['content-length']) > maxSize) throw tooLarge(maxSize);
    // Reading to the end frees the socket for the next request. Old scripts send a body even after HEAD.
    const reading = readStream(stream, maxSize);
    const body = await (hasBody ? reading : reading.catch(() => Buffer.alloc(0)));
    return isSuccess(answer.status) ? { ...answer, body } : answer;
  } catch (error) {
    signal.throwIfAborted();
    // The server closed a kept socket just as we used it again.
    if (stream.reusedSocket && !stream.response) return exchange(request);
    throw inPlainWords(error);
  } finally {
    stream.destroy();
  }
}

function inPlainWords(error: unknown): HinadError {
  const cause = error instanceof Error && error.cause instanceof HinadError ? error.cause : error;
  if (cause instanceof HinadError) return cause;
  if (errorCode(error)?.startsWith('HPE_')) return new FetchError('the answer is not valid HTTP');
  return new FetchError(oneLine(describeError(error)));
}
