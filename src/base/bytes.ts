import { lazy } from './lazy.js';

/** A view on the same bytes. A Buffer comes out of SQLite, or from another thread, as a plain Uint8Array. */
export const asBuffer = (view: ArrayBufferView): Buffer => Buffer.from(view.buffer, view.byteOffset, view.byteLength);

/** `Buffer.concat`, but a lone chunk is not copied. */
export const joinChunks = (chunks: readonly Buffer[]): Buffer =>
  (chunks.length === 1 && chunks[0]) || Buffer.concat(chunks);

const closedPort = lazy(() => {
  const { port1 } = new MessageChannel();
  port1.close();
  return port1;
});

/**
 * Frees a buffer at once, where V8 would let tens of megabytes of them pile up. Node 20 has no `ArrayBuffer.transfer`,
 * so it is sent to no one. Node's pool of small buffers is left alone, since other buffers share it.
 */
export function discard({ buffer }: Buffer): void {
  if (buffer.byteLength > Buffer.poolSize) closedPort().postMessage(undefined, [buffer as ArrayBuffer]);
}
