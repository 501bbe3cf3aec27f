import { setTimeout as sleep } from 'node:timers/promises';
import { HinadError, UsageError } from '../base/errors.js';
import { msg } from '../i18n/message.js';
import { FolderInUse } from '../store/lock.js';
import { Store } from '../store/store.js';

const POLL_MS = 50;
/** How long to wait for the node to accept a request. An older version of hinad never accepts one. */
const TIMEOUT_MS = 120_000;

/** Work that only the process that holds the lock on the data folder can do. */
export type NodeRequest =
  | { action: 'takeUp'; check: readonly string[] }
  | { action: 'forget'; ids: string[] }
  | { action: 'refresh'; address?: string; accept?: boolean }
  | { action: 'status' }
  | { action: 'login' };

export type NodeAnswer<T = unknown> = { value: T } | { error: string; isUsage?: boolean } | { isTaken: true };

/** Sends a request to the running node. If none runs, it locks the data folder and calls `withoutNode`. */
export async function askNode<T>(
  data: string,
  request: NodeRequest,
  withoutNode: (store: Store) => Promise<T>,
  timeout = TIMEOUT_MS,
): Promise<T> {
  const unlocked = await Store.visit(data);
  let id: number | undefined;
  try {
    // The lock is tried in every round, since it may be held by a `sync`, which answers no requests but soon ends.
    for (let lastHeard = performance.now(); performance.now() - lastHeard < timeout; await sleep(POLL_MS)) {
      const answer = id === undefined ? undefined : unlocked.requests.answerTo<NodeAnswer<T>>(id);
      if (answer && 'error' in answer) throw new (answer.isUsage ? UsageError : HinadError)(answer.error);
      if (answer && 'isTaken' in answer) lastHeard = performance.now();
      else if (answer) return answer.value;
      const store = await Store.open(data).catch((error) =>
        error instanceof FolderInUse ? undefined : Promise.reject(error),
      );
      if (store) return await withoutNode(store).finally(() => store.close());
      id ??= unlocked.requests.add(request);
    }
    throw new HinadError(msg('no-answer', { data }));
  } finally {
    if (id !== undefined) unlocked.requests.remove(id);
    unlocked.close();
  }
}
