import type { DeliveryFailure, QueuedNotice } from '../model/notice.js';
import type { Recipient } from '../model/recipient.js';
import type { Settings } from '../model/settings.js';
import type { Notices } from '../store/notices.js';
import { DeliveryError } from './errors.js';
import { testMessage, withAlarmsJoined } from './message.js';
import { send } from './send.js';

/** So many refusals in a row end an attempt. Halving the whole queue would take a request for every notice, twice. */
const MAX_REFUSALS = 32;

export interface Delivery {
  /** How many notices were taken. */
  sent: number;
  /** How many were refused and dropped, and what the recipient said. */
  refused?: { count: number; error: string };
  failure?: DeliveryFailure;
}

/** A recipient, and then each address of its mail that has missed a message, as a recipient with a queue of its own. */
export function queuesOf(queue: Notices, recipient: Recipient): Recipient[] {
  const addresses = queue.addressQueues(recipient.id);
  return [recipient, ...addresses.map(({ id, address }) => ({ ...recipient, id, only: address, digest: undefined }))];
}

/**
 * Sends all that waits for a recipient as one message, or in halves if that is refused for its content. A notice leaves
 * the queue only after it was taken, so a crash may repeat one but loses none. One that is refused by itself is dropped,
 * but only if another is taken: otherwise the fault may be the recipient's.
 */
export async function sendWaiting(
  queue: Notices,
  recipient: Recipient,
  settings: Settings,
  signal?: AbortSignal,
): Promise<Delivery> {
  const { id } = recipient;
  const parts = [queue.waiting(id)].filter(({ length }) => length > 0);
  const suspects: QueuedNotice[] = [];
  const delivery: Delivery = { sent: 0 };
  let [refusals, lastError] = [0, undefined as DeliveryError | undefined];
  for (let part = parts.shift(); part; part = nextOf(parts, refusals)) {
    const message = { node: settings.node, notices: withAlarmsJoined(part), dropped: queue.record(id).dropped };
    try {
      const misses = await send(recipient, message, { ...settings.network, signal });
      queue.noteSent(id, part, message.dropped, misses);
      [delivery.sent, refusals] = [delivery.sent + message.notices.length, 0];
    } catch (error) {
      if (!(error instanceof DeliveryError)) throw error;
      [lastError, refusals] = [error, refusals + 1];
      if (!error.details.isAboutContent) {
        parts.unshift(part);
        break;
      }
      const half = Math.ceil(part.length / 2);
      if (part.length > 1) parts.unshift(part.slice(0, half), part.slice(half));
      else suspects.push(...part);
    }
    if (delivery.sent === 0 || suspects.length === 0 || !lastError) continue;
    delivery.refused = { count: (delivery.refused?.count ?? 0) + suspects.length, error: lastError.message };
    queue.drop(id, suspects.splice(0));
  }

  if (!lastError || parts.length + suspects.length === 0) return delivery;
  const { retryAfter, isFinal } = lastError.details;
  const count = (queue.record(id).failure?.count ?? 0) + 1;
  const failure = { count, time: Date.now(), error: lastError.message, retryAfter, isFinal };
  queue.noteFailure(id, failure);
  return { ...delivery, failure };
}

/** The last try is of the newest notice alone, so that no number of refused ones holds it up. */
function nextOf(parts: QueuedNotice[][], refusals: number): QueuedNotice[] | undefined {
  if (refusals < MAX_REFUSALS) return parts.shift();
  if (refusals > MAX_REFUSALS) return undefined;
  const last = parts.pop();
  if (last && last.length > 1) parts.push(last.slice(0, -1));
  return last?.slice(-1);
}

/** It passes by the queue, so it needs no store and no running node. */
export const sendTest = (recipient: Recipient, settings: Settings) =>
  send(recipient, testMessage(settings.node), settings.network);
