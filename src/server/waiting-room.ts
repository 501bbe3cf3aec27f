import type { ServerResponse } from 'node:http';
import type { Site } from '../publish/site.js';

export const MAX_WAIT_SECONDS = 300;
const MAX_HELD = 512;

/** Requests that are held until their document changes. */
export class WaitingRoom {
  readonly #held = new Set<() => void>();
  #isClosed = false;

  constructor(
    private readonly site: Site,
    private readonly capacity = MAX_HELD,
  ) {}

  get size(): number {
    return this.#held.size;
  }

  get hasRoom(): boolean {
    return !this.#isClosed && this.#held.size < this.capacity;
  }

  /** Resolves when `hasNews` says so, the time is up, the client leaves, or the room closes. */
  hold(response: ServerResponse, seconds: number, hasNews: () => Promise<boolean>): Promise<void> {
    return new Promise((resolve) => {
      const release = () => {
        clearTimeout(timer);
        stopListening();
        response.off('close', release);
        this.#held.delete(release);
        resolve();
      };
      const look = () => void hasNews().then((has) => has && release(), release);
      const timer = setTimeout(release, seconds * 1000);
      const stopListening = this.site.onEdition(look);
      response.on('close', release);
      this.#held.add(release);
      // An edition may have come since the caller looked.
      look();
    });
  }

  close(): void {
    this.#isClosed = true;
    for (const release of [...this.#held]) release();
  }
}
