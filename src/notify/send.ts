import type { Agent } from 'node:http';
import { formatDuration, MAX_TIMER } from '../base/units.js';
import type { Recipient } from '../model/recipient.js';
import { connectionError, DeliveryError } from './errors.js';
import type { Message } from './message.js';

export interface SendOptions {
  timeout: number;
  /** The agent of the proxy for a webhook, if it has one. */
  agentFor(url: URL, signal: AbortSignal): Promise<Agent | undefined>;
  signal?: AbortSignal;
}

/** One try. Unless the caller calls it off, it fails only with a `DeliveryError`. */
export async function send(recipient: Recipient, message: Message, options: SendOptions): Promise<void> {
  const { timeout, agentFor, signal } = options;
  const attempt = await load(recipient, message, agentFor);
  signal?.throwIfAborted();
  const controller = new AbortController();
  const stop = () => controller.abort();
  const timer = setTimeout(stop, Math.min(timeout, MAX_TIMER));
  signal?.addEventListener('abort', stop);
  try {
    await attempt(controller.signal);
  } catch (error) {
    signal?.throwIfAborted();
    if (error instanceof DeliveryError) throw error;
    if (controller.signal.aborted) throw new DeliveryError(`it did not answer within ${formatDuration(timeout)}`);
    throw connectionError(error);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', stop);
  }
}

/** got and nodemailer are slow to load, so each waits for its first message, and that time is not the server's. */
async function load(recipient: Recipient, message: Message, agentFor: SendOptions['agentFor']) {
  if (recipient.kind === 'mail') {
    const { sendMail } = await import('./mail.js');
    return (signal: AbortSignal) => sendMail(recipient, message, signal);
  }
  const { postToWebhook } = await import('./webhook.js');
  return async (signal: AbortSignal) =>
    postToWebhook(recipient, message, signal, await agentFor(new URL(recipient.url), signal));
}
