import { randomUUID } from 'node:crypto';
import { describeError, HinadError } from '../base/errors.js';
import { msg, type Text } from '../i18n/message.js';
import type { RunningNode } from './screen.js';

const MAX_KEPT = 20;

/** The progress of adding many sources. The work continues even if the browser leaves. */
export interface Batch {
  /** The addresses to add, without their credentials. Uploaded lists are imported before these, in one step. */
  addresses: readonly string[];
  done: number;
  isOver: boolean;
  /** The ids of the new sources. */
  added: string[];
  /** How many were followed already. */
  known: number;
  /** What was left out, and why. */
  losses: Text[];
  /** The error that stopped the work, if any. */
  fault?: Text;
}

const batches = new Map<string, Batch>();

export const batchWithId = (id = ''): Batch | undefined => batches.get(id);

/** Returns the batch's id, and a promise that resolves when it has ended. */
export function startBatch({ log }: RunningNode, addresses: readonly string[], work: (batch: Batch) => Promise<void>) {
  const id = randomUUID();
  const batch: Batch = { addresses, done: 0, isOver: false, added: [], known: 0, losses: [] };
  batches.set(id, batch);
  if (batches.size > MAX_KEPT) batches.delete(batches.keys().next().value ?? '');
  const onError = (err: unknown) => {
    if (!(err instanceof HinadError)) log.error({ err }, `an admin page failed: ${describeError(err)}`);
    batch.fault = err instanceof HinadError ? err.text : msg('node-fault');
  };
  const ended = work(batch).catch(onError);
  return { id, ended: ended.then(() => Object.assign(batch, { isOver: true })) };
}
