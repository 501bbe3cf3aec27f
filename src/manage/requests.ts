import { setTimeout as sleep } from 'node:timers/promises';
import { HinadError, UsageError } from '../base/errors.js';
import { msg } from '../i18n/message.js';
import { FolderInUse } from '../store/lock.js';
import { Store } from '../store/store.js';

const POLL_MS = 50;
/** Until the node has taken the request up. An older hinad never does. */
const PATIENCE_MS = 120_000;

/** Work that only the one process that holds the data folder can do. */
export type NodeRequest =
  | { action: 'takeUp'; check: readonly string[] }
  | { action: 'forget'; ids: string[] }
  | { action: 'refresh'; address?: string; accept?: boolean }
  | { action: 'status' }
  | { action: 'login' };

export type NodeAnswer<T = unknown> = { value: T } | { error: string; isUsage?: boolean } | { isTaken: true };

/** Has the running node do something, or, when none runs, takes the data folder and calls `alone`. */
export async function askNode<T>(
  data: string,
  request: NodeRequest,
  alone: (store: Store) => Promise<T>,
  patience = PATIENCE_MS,
): Promise<T> {
  const visitor = await Store.visit(data);
  let id: number | undefined;
  try {
    // The folder is tried again each time, since a `sync` that holds it answers nothing, and ends.
    for (let heardAt = performance.now(); performance.now() - heardAt < patience; await sleep(POLL_MS)) {
      const answer = id === undefined ? undefined : visitor.requests.answerTo<NodeAnswer<T>>(id);
      if (answer && 'error' in answer) throw new (answer.isUsage ? UsageError : HinadError)(answer.error);
      if (answer && 'isTaken' in answer) heardAt = performance.now();
      else if (answer) return answer.value;
      const store = await Store.open(data).catch((error) =>
        error instanceof FolderInUse ? undefined : Promise.reject(error),
      );
      if (store) return await alone(store).finally(() => store.close());
      id ??= visitor.requests.add(request);
    }
    throw new HinadError(msg('no-answer', { data }));
  } finally {
    if (id !== undefined) visitor.requests.remove(id);
    visitor.close();
  }
}
