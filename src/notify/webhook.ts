import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import type { Agent as HttpsAgent } from 'node:https';
import got from 'got';
import { AGENT } from '../base/package.js';
import { parseRetryAfter } from '../formats/date/retry-after.js';
import { msg, word } from '../i18n/message.js';
import { type ProxySetting, proxyFor } from '../model/proxy.js';
import type { WebhookAddress } from '../model/recipient.js';
import { DeliveryError } from './errors.js';
import type { Message } from './message.js';
import { PAYLOADS } from './services.js';

/** One POST. A redirect is a failure, since following it would hand private excerpts to an address that nobody chose. */
export async function postToWebhook(
  { url, format }: WebhookAddress,
  message: Message,
  signal: AbortSignal,
  setting: ProxySetting | undefined,
): Promise<void> {
  const proxy = proxyFor(new URL(url), setting);
  const agent = proxy && (await import('../fetch/proxy.js')).proxyAgent(proxy, new URL(url), { signal });
  const { headers, body } = PAYLOADS[format](message);
  // As a stream, so that the answer's body, of whatever size, is never read.
  const request = got.stream.post(url, {
    headers: { 'user-agent': AGENT, 'content-length': String(Buffer.byteLength(body)), ...headers },
    agent: { http: agent, https: agent as HttpsAgent | undefined },
    signal,
    followRedirect: false,
    throwHttpErrors: false,
    decompress: false,
  });
  // A proxy's agent would send the headers twice if a body were begun before it has connected.
  request.once('request', (outgoing) => outgoing.once('socket', () => request.end(body)));
  try {
    const [response] = await once(request, 'response');
    checkAnswer(response);
  } finally {
    request.on('error', () => {}).destroy();
  }
}

function checkAnswer({ statusCode: status = 0, headers }: IncomingMessage): void {
  if (status >= 200 && status < 300) return;
  const answer = word(msg('server-answered', { status }));
  throw new DeliveryError(status >= 300 && status < 400 ? `${answer}, and no redirect is followed` : answer, {
    retryAfter: parseRetryAfter(headers['retry-after'] ?? '', Date.now()),
    isTooLarge: status === 413,
  });
}
