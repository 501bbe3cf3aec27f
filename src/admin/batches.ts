import { randomUUID } from 'node:crypto';
import { causeOf, describeError, HinadError } from '../base/errors.js';
import { msg, type Text } from '../i18n/message.js';
import type { RunningNode } from './screen.js';

const MAX_KEPT = 20;

/** Many sources on their way into the settings. It goes on whether or not a browser is watching. */
export interface Batch {
  /** The addresses to look at, as they may be shown. An import of lists comes first, in one step. */
  addresses: readonly string[];
  done: number;
  isOver: boolean;
  /** The ids of the new sources. */
  added: string[];
  known: number;
  /** What was left out, and why. */
  losses: Text[];
  /** Why it has stopped. */
  fault?: Text;
}

const batches = new WeakMap<RunningNode, Map<string, Batch>>();

export const batchWithId = (running: RunningNode, id = ''): Batch | undefined => batches.get(running)?.get(id);

/** Returns the batch's id, and a promise of its end. */
export function startBatch(running: RunningNode, addresses: readonly string[], work: (batch: Batch) => Promise<void>) {
  const [id, kept] = [randomUUID(), batches.get(running) ?? new Map<string, Batch>()];
  const batch: Batch = { addresses, done: 0, isOver: false, added: [], known: 0, losses: [] };
  batches.set(running, kept.set(id, batch));
  if (kept.size > MAX_KEPT) kept.delete(kept.keys().next().value ?? '');
  const onFault = (err: unknown) => {
    if (!(err instanceof HinadError)) running.log.error({ err }, `an admin page failed: ${describeError(err)}`);
    batch.fault = err instanceof HinadError ? causeOf(err) : msg('node-fault');
  };
  return {
    id,
    ended: work(batch)
      .catch(onFault)
      .then(() => Object.assign(batch, { isOver: true })),
  };
}
