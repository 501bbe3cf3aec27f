import { toRfc3339OrNull } from '../formats/date/format.js';
import { plural } from '../i18n/numbers.js';
import type { Recipient } from '../model/recipient.js';
import type { Notices } from '../store/notices.js';
import { dueTime } from './timing.js';

/** It is for the operator alone: even the number of notices would tell strangers of private sources. */
export interface RecipientStatus {
  name: string;
  state: 'ok' | 'failing';
  waiting: number;
  /** When a running node will next send. */
  nextTry: string | null;
  failures: number;
  error: string | null;
}

export function recipientStatus(queue: Notices, { id, name, digest }: Recipient): RecipientStatus {
  const backlog = queue.backlog(id);
  return {
    name,
    state: backlog?.failure ? 'failing' : 'ok',
    waiting: backlog?.size ?? 0,
    nextTry: toRfc3339OrNull(backlog && dueTime(backlog, digest, { now: Date.now(), isStart: false })),
    failures: backlog?.failure?.count ?? 0,
    error: backlog?.failure?.error ?? null,
  };
}

/** `notify[0] (slack): the connection was refused (3 tries); 2 notices waiting`. */
export function describeRecipient({ name, waiting, failures, error }: RecipientStatus): string {
  const health = error ? `${error} (${plural(failures, 'try', 'tries')})` : 'ok';
  return `${name}: ${health}; ${plural(waiting, 'notice')} waiting`;
}
