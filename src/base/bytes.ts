import { lazy } from './lazy.js';

/** Returns a Buffer on the same bytes, with no copy. SQLite and worker threads hand a Buffer back as a Uint8Array. */
export const asBuffer = (view: ArrayBufferView): Buffer => Buffer.from(view.buffer, view.byteOffset, view.byteLength);

/** Works like `Buffer.concat`, but does not copy a single chunk. */
export const joinChunks = (chunks: readonly Buffer[]): Buffer =>
  (chunks.length === 1 && chunks[0]) || Buffer.concat(chunks);

const closedPort = lazy(() => {
  const { port1 } = new MessageChannel();
  port1.close();
  return port1;
});

/**
 * Frees a buffer at once, since V8 would let tens of megabytes of them pile up. Node 20 has no `ArrayBuffer.transfer`,
 * so the buffer is transferred to a closed port. Small buffers are skipped, because they share Node's pool.
 */
export function discard({ buffer, length }: Buffer): void {
  // The size of `buffer` would not tell, since on Node 26 the pool is larger than `poolSize`.
  if (length >= Buffer.poolSize / 2) closedPort().postMessage(undefined, [buffer as ArrayBuffer]);
}
