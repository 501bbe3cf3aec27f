import { withDeadline } from '../base/deadline.js';
import { formatDuration } from '../base/units.js';
import type { Miss } from '../model/notice.js';
import type { ProxySetting } from '../model/proxy.js';
import type { Recipient } from '../model/recipient.js';
import { connectionError, DeliveryError } from './errors.js';
import type { Message } from './message.js';

interface SendOptions {
  timeout: number;
  /** Only a webhook uses it. */
  proxy?: ProxySetting;
  signal?: AbortSignal;
}

/** Tries once. Unless it is aborted, it throws only a `DeliveryError`. Returns the mail addresses that refused. */
export async function send(recipient: Recipient, message: Message, options: SendOptions): Promise<Miss[] | undefined> {
  const { timeout, proxy, signal } = options;
  const attempt: (signal: AbortSignal) => Promise<Miss[] | undefined> = await load(recipient, message, proxy);
  return withDeadline({ time: timeout, signal }, (deadline) =>
    attempt(deadline).catch((error) => {
      signal?.throwIfAborted();
      if (error instanceof DeliveryError) throw error;
      if (deadline.aborted) throw new DeliveryError(`it did not answer within ${formatDuration(timeout)}`);
      throw connectionError(error);
    }),
  );
}

/** got and nodemailer are slow to load, so each is loaded at its first use, before the timeout starts. */
async function load(recipient: Recipient, message: Message, proxy: ProxySetting | undefined) {
  if (recipient.kind === 'mail') {
    const { sendMail } = await import('./mail.js');
    return (signal: AbortSignal) => sendMail(recipient, message, signal);
  }
  const { postToWebhook } = await import('./webhook.js');
  return (signal: AbortSignal) => postToWebhook(recipient, message, signal, proxy);
}
