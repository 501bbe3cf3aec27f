import { setTimeout as sleep } from 'node:timers/promises';
import { FolderInUse } from '../store/lock.js';
import { Store } from '../store/store.js';

const TRIES = 20;
const PAUSE_MS = 50;

/** Opens and locks the store. It retries, since a command that holds the lock briefly must not make a start fail. */
export async function openStore(folder: string): Promise<Store> {
  for (let tries = 1; ; tries++) {
    try {
      return await Store.open(folder);
    } catch (error) {
      if (!(error instanceof FolderInUse) || tries === TRIES) throw error;
      await sleep(PAUSE_MS);
    }
  }
}
