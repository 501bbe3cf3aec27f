import { toRfc3339OrNull } from '../formats/date/format.js';
import { plural } from '../i18n/numbers.js';
import type { Recipient } from '../model/recipient.js';
import type { Notices } from '../store/notices.js';
import { dueTime } from './timing.js';

/** It is for the operator alone: even the number of notices would tell strangers of private sources. */
export function recipientStatus(queue: Notices, { id, name, digest }: Recipient) {
  const backlog = queue.backlog(id);
  return {
    name,
    state: backlog?.failure ? 'failing' : 'ok',
    waiting: backlog?.size ?? 0,
    /** When a running node will next send. */
    nextTry: toRfc3339OrNull(backlog && dueTime(backlog, digest, { now: Date.now(), isStart: false })),
    failures: backlog?.failure?.count ?? 0,
    error: backlog?.failure?.error ?? null,
  };
}

/** `notify[0] (slack): the connection was refused (3 tries); 2 notices waiting`. */
export function describeRecipient({ name, waiting, failures, error }: ReturnType<typeof recipientStatus>): string {
  const health = error ? `${error} (${plural(failures, 'try', 'tries')})` : 'ok';
  return `${name}: ${health}; ${plural(waiting, 'notice')} waiting`;
}
