import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import type { Site } from '../site/site.js';

export const MAX_WAIT_SECONDS = 300;
const MAX_HELD = 512;

/** Holds requests open until their document changes, at most one for each connection. */
export class WaitingRoom {
  /** For each connection that has a held request, the function that releases it early. */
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
   * Must be called for every request. Responses go out in order, so a held request blocks those pipelined behind it.
   * Once their responses pile up, Node stops reading the socket, and would not even see the client leave.
   */
  noteArrival(request: IncomingMessage): void {
    this.#latest.set(request.socket, request);
    this.#held.get(request.socket)?.();
  }

  /** Resolves to true at a change or when the time is up, and to false if the request cannot be held that long. */
  hold(request: IncomingMessage, seconds: number, hasChanged: () => Promise<boolean>): Promise<boolean> {
    const { socket } = request;
    const hasRoom = !this.#isClosed && this.#held.size < this.capacity;
    if (!hasRoom || socket.destroyed || this.#latest.get(socket) !== request) return Promise.resolve(false);

    return new Promise((resolve) => {
      const release = (wasHeld: boolean) => {
        clearTimeout(timer);
        stopListening();
        socket.off('close', releaseEarly);
        // A `recheck` that ends late must not remove the connection's next request.
        if (this.#held.get(socket) === releaseEarly) this.#held.delete(socket);
        resolve(wasHeld);
      };
      const releaseEarly = () => release(false);
      const recheck = () => void hasChanged().then((has) => has && release(true), releaseEarly);
      const timer = setTimeout(release, seconds * 1000, true);
      const stopListening = this.site.onEdition(recheck);
      socket.on('close', releaseEarly);
      this.#held.set(socket, releaseEarly);
      // An edition may have been published since the caller checked.
      recheck();
    });
  }

  close(): void {
    this.#isClosed = true;
    for (const releaseEarly of [...this.#held.values()]) releaseEarly();
  }
}
