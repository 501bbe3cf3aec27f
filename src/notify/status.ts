import { toRfc3339OrNull } from '../formats/date/format.js';
import { plural } from '../i18n/numbers.js';
import type { Recipient } from '../model/recipient.js';
import type { Notices } from '../store/notices.js';
import { type Delivery, queuesOf } from './outbox.js';
import { dueTime } from './timing.js';

/** This is only for the operator, since even the number of notices would reveal something of private sources. */
export function recipientStatus(queue: Notices, recipient: Recipient) {
  const [now, dueTimes, errors] = [Date.now(), [] as number[], [] as string[]];
  let [waiting, failures] = [0, 0];
  for (const one of queuesOf(queue, recipient)) {
    const [backlog, only] = [queue.backlog(one.id), one.kind === 'mail' ? one.only : undefined];
    // A mail address that was refused permanently has no backlog, so its failure comes from its record.
    const { failure } = (only === undefined ? backlog : queue.record(one.id)) ?? {};
    if (backlog) dueTimes.push(dueTime(backlog, one.digest, { now, isStart: false }));
    if (failure) errors.push(only === undefined ? failure.error : `address ${only + 1}: ${failure.error}`);
    [waiting, failures] = [waiting + (backlog?.size ?? 0), Math.max(failures, failure?.count ?? 0)];
  }
  return {
    name: recipient.name,
    state: errors.length > 0 ? 'failing' : 'ok',
    waiting,
    /** When a running node will next send. */
    nextTry: toRfc3339OrNull([Math.min(...dueTimes)].find(Number.isFinite)),
    failures,
    error: errors.join('; ') || null,
    dropped: queue.record(recipient.id).dropped,
  };
}

/** `notify[0] (slack): the connection was refused (3 tries); 2 notices waiting`. */
export function describeRecipient(status: ReturnType<typeof recipientStatus>): string {
  const { name, waiting, failures, error, dropped } = status;
  const health = error ? `${error} (${plural(failures, 'try', 'tries')})` : 'ok';
  return `${name}: ${health}; ${plural(waiting, 'notice')} waiting${dropped > 0 ? `, ${dropped} dropped` : ''}`;
}

export const describeRefused = ({ name }: Recipient, { count, error }: NonNullable<Delivery['refused']>): string =>
  `${name}: dropped ${plural(count, 'notice')} that it would not take: ${error}`;
