import type { DeliveryFailure } from '../model/notice.js';
import type { Recipient } from '../model/recipient.js';
import type { Settings } from '../model/settings.js';
import type { Notices } from '../store/notices.js';
import { DeliveryError } from './errors.js';
import { testMessage } from './message.js';
import { send } from './send.js';

/**
 * Sends all that waits for a recipient as one message, or as several if it is refused for its size. A notice leaves
 * the queue only after it was taken, so a crash may repeat one but loses none. `sent` counts those that were taken.
 */
export async function sendWaiting(
  queue: Notices,
  recipient: Recipient,
  settings: Settings,
  signal?: AbortSignal,
): Promise<{ sent: number; failure?: DeliveryFailure }> {
  const [waiting, backlog] = [queue.waiting(recipient.id), queue.backlog(recipient.id)];
  let [sent, size] = [0, waiting.length];
  while (sent < waiting.length) {
    const [notices, dropped] = [waiting.slice(sent, sent + size), sent === 0 ? (backlog?.dropped ?? 0) : 0];
    try {
      await send(recipient, { node: settings.node, notices, dropped }, { ...settings.network, signal });
      queue.noteSent(recipient.id, notices, dropped);
      sent += notices.length;
    } catch (error) {
      if (!(error instanceof DeliveryError)) throw error;
      const { isTooLarge, retryAfter } = error.details;
      size = Math.ceil(notices.length / 2);
      if (isTooLarge && notices.length > 1) continue;
      const count = (backlog?.failure?.count ?? 0) + 1;
      const failure = { count, time: Date.now(), error: error.message, retryAfter };
      queue.noteFailure(recipient.id, failure);
      return { sent, failure };
    }
  }
  return { sent };
}

/** It passes by the queue, so it needs no store and no running node. */
export const sendTest = (recipient: Recipient, settings: Settings): Promise<void> =>
  send(recipient, testMessage(settings.node), settings.network);
