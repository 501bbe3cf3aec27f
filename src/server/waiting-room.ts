import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import type { Site } from '../site/site.js';

export const MAX_WAIT_SECONDS = 300;
const MAX_HELD = 512;

/** Requests that are held until their document changes, one at most for each connection. */
export class WaitingRoom {
  /** The function that turns away the request held on a connection. */
  readonly #held = new Map<Socket, () => void>();
  readonly #latest = new WeakMap<Socket, IncomingMessage>();
  #isClosed = false;

  constructor(
    private readonly site: Site,
    private readonly capacity = MAX_HELD,
  ) {}

  get size(): number {
    return this.#held.size;
  }

  /**
   * To be told of every request. Answers go out in order, so a held request would keep those behind it waiting.
   * Once their answers pile up Node stops reading, and would not even see the client leave.
   */
  noteArrival(request: IncomingMessage): void {
    this.#latest.set(request.socket, request);
    this.#held.get(request.socket)?.();
  }

  /** Resolves to true when `hasNews` says so or the time is up, and to false if the request cannot be held so long. */
  hold(request: IncomingMessage, seconds: number, hasNews: () => Promise<boolean>): Promise<boolean> {
    const { socket } = request;
    const hasRoom = !this.#isClosed && this.#held.size < this.capacity;
    if (!hasRoom || socket.destroyed || this.#latest.get(socket) !== request) return Promise.resolve(false);

    return new Promise((resolve) => {
      const release = (wasHeld: boolean) => {
        clearTimeout(timer);
        stopListening();
        socket.off('close', turnAway);
        // A late `look` must not take out the connection's next request.
        if (this.#held.get(socket) === turnAway) this.#held.delete(socket);
        resolve(wasHeld);
      };
      const turnAway = () => release(false);
      const look = () => void hasNews().then((has) => has && release(true), turnAway);
      const timer = setTimeout(release, seconds * 1000, true);
      const stopListening = this.site.onEdition(look);
      socket.on('close', turnAway);
      this.#held.set(socket, turnAway);
      // An edition may have come since the caller looked.
      look();
    });
  }

  close(): void {
    this.#isClosed = true;
    for (const turnAway of [...this.#held.values()]) turnAway();
  }
}
