/** A view on the same bytes. A Buffer comes out of SQLite, or from another thread, as a plain Uint8Array. */
export const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** `Buffer.concat`, but a lone chunk is not copied. */
export const joinChunks = (chunks: readonly Buffer[]): Buffer =>
  (chunks.length === 1 && chunks[0]) || Buffer.concat(chunks);
