import type { DeliveryFailure, QueuedNotice } from '../model/notice.js';
import type { Recipient } from '../model/recipient.js';
import type { Settings } from '../model/settings.js';
import type { Notices } from '../store/notices.js';
import { DeliveryError } from './errors.js';
import { joinFailures, testMessage } from './message.js';
import { send } from './send.js';

/** An attempt ends after this many refusals in a row. Splitting a whole queue would take two requests a notice. */
const MAX_REFUSALS = 32;

export interface Delivery {
  /** How many notices were accepted. */
  sent: number;
  /** How many were refused and dropped, and what the recipient said. */
  refused?: { count: number; error: string };
  failure?: DeliveryFailure;
}

/** The recipient, and then each of its mail addresses that has missed a message and so has a queue of its own. */
export function queuesOf(queue: Notices, recipient: Recipient): Recipient[] {
  const addresses = queue.addressQueues(recipient.id);
  return [recipient, ...addresses.map(({ id, address }) => ({ ...recipient, id, only: address, digest: undefined }))];
}

/**
 * Sends a recipient's waiting notices as one message, and splits it in halves if it is refused for its content.
 * A notice leaves the queue only once it is accepted, so a crash may repeat one but loses none. A notice that is
 * refused on its own is dropped, but only if another is accepted: otherwise the fault may be the recipient's.
 */
export async function sendWaiting(
  queue: Notices,
  recipient: Recipient,
  settings: Settings,
  signal?: AbortSignal,
): Promise<Delivery> {
  const { id } = recipient;
  const parts = [queue.waiting(id)].filter(({ length }) => length > 0);
  const refusedAlone: QueuedNotice[] = [];
  const delivery: Delivery = { sent: 0 };
  let [refusals, lastError] = [0, undefined as DeliveryError | undefined];
  for (let part = parts.shift(); part; part = nextPart(parts, refusals)) {
    const message = { node: settings.node, notices: joinFailures(part), dropped: queue.record(id).dropped };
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
      else refusedAlone.push(...part);
    }
    if (delivery.sent === 0 || refusedAlone.length === 0 || !lastError) continue;
    delivery.refused = { count: (delivery.refused?.count ?? 0) + refusedAlone.length, error: lastError.message };
    queue.drop(id, refusedAlone.splice(0));
  }

  if (!lastError || parts.length + refusedAlone.length === 0) return delivery;
  const { retryAfter, isFinal } = lastError.details;
  const count = (queue.record(id).failure?.count ?? 0) + 1;
  const failure = { count, time: Date.now(), error: lastError.message, retryAfter, isFinal };
  queue.noteFailure(id, failure);
  return { ...delivery, failure };
}

/** The last try sends the newest notice alone, so that any number of refused notices cannot hold it up. */
function nextPart(parts: QueuedNotice[][], refusals: number): QueuedNotice[] | undefined {
  if (refusals < MAX_REFUSALS) return parts.shift();
  if (refusals > MAX_REFUSALS) return undefined;
  const last = parts.pop();
  if (last && last.length > 1) parts.push(last.slice(0, -1));
  return last?.slice(-1);
}

/** A test message bypasses the queue, so it needs no store and no running node. */
export const sendTest = (recipient: Recipient, settings: Settings) =>
  send(recipient, testMessage(settings.node), settings.network);
