import { once } from 'node:events';
import { Agent as HttpAgent, type IncomingMessage } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import got from 'got';
import { AGENT } from '../base/package.js';
import { withoutCredentials } from '../base/url.js';
import { parseRetryAfter } from '../formats/date/retry-after.js';
import { msg, word } from '../i18n/message.js';
import { loginHeaderOf } from '../model/access.js';
import { type ProxySetting, proxyFor } from '../model/proxy.js';
import type { WebhookAddress } from '../model/recipient.js';
import { DeliveryError } from './errors.js';
import type { Message } from './message.js';
import { PAYLOADS } from './services.js';

/** Bad Request, Content Too Large and Unprocessable Content. */
const ABOUT_CONTENT = [400, 413, 422];

/** Sends one POST. It follows no redirect, which would give private excerpts to an address that nobody chose. */
export async function postToWebhook(
  { url: address, format }: WebhookAddress,
  message: Message,
  signal: AbortSignal,
  setting: ProxySetting | undefined,
): Promise<undefined> {
  const url = new URL(address);
  const [proxy, login] = [proxyFor(url, setting), loginHeaderOf(url)];
  const target = withoutCredentials(url);
  // Node's own agents would go by the environment's proxy under NODE_USE_ENV_PROXY.
  const agent = proxy
    ? (await import('../fetch/proxy.js')).proxyAgent(proxy, target, { signal })
    : new (target.protocol === 'https:' ? HttpsAgent : HttpAgent)();
  const { headers, body } = PAYLOADS[format](message);
  // A stream is used so that the response's body, which may be of any size, is never read.
  const request = got.stream.post(target, {
    headers: { 'user-agent': AGENT, 'content-length': String(Buffer.byteLength(body)), ...login, ...headers },
    agent: { http: agent, https: agent as HttpsAgent },
    signal,
    followRedirect: false,
    throwHttpErrors: false,
    decompress: false,
  });
  // A proxy's agent would send the headers twice if the body were written before it has connected.
  request.once('request', (outgoing) => outgoing.once('socket', () => request.end(body)));
  try {
    const [response] = await once(request, 'response');
    checkResponse(response, format === 'discord' || /(^|\.)discord(app)?\.com$/.test(target.hostname));
  } finally {
    request.on('error', () => {}).destroy();
  }
}

function checkResponse({ statusCode: status = 0, headers }: IncomingMessage, isDiscord: boolean): void {
  if (status >= 200 && status < 300) return;
  const answer = word(msg('server-answered', { status }));
  // Discord bans a machine that goes on posting to a webhook that was deleted.
  if (isDiscord && status === 404)
    throw new DeliveryError(`${answer}, so it is left alone until an edit of the settings or a start`, {
      isFinal: true,
    });
  throw new DeliveryError(status >= 300 && status < 400 ? `${answer}, and no redirect is followed` : answer, {
    retryAfter: parseRetryAfter(headers['retry-after'] ?? '', Date.now()),
    isAboutContent: ABOUT_CONTENT.includes(status),
  });
}
