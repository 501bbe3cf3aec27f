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
export async function exchange({ url, method, headers, maxSize, agent, lookup, signal }: Request): Promise<Answer> {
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
    if (!isSuccess(answer.status)) return answer;
    if (method === 'HEAD') return { ...answer, body: Buffer.alloc(0) };
    if (Number(response.headers['content-length']) > maxSize) throw tooLarge(maxSize);
    return { ...answer, body: await readStream(stream, maxSize) };
  } catch (error) {
    signal.throwIfAborted();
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
