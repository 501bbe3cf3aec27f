import { forEachPaced } from '../base/pace.js';
import { tooLarge } from '../formats/gzip.js';

/** Reads a whole stream, and throws as soon as it passes the limit. */
export async function readStream(stream: AsyncIterable<Buffer>, maxSize: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > maxSize) throw tooLarge(maxSize);
    chunks.push(chunk);
  }
  if (chunks.length === 1 && chunks[0]) return chunks[0];
  // `Buffer.concat` would block the event loop while it copies a large body.
  const whole = Buffer.allocUnsafe(size);
  let filled = 0;
  const append = (chunk: Buffer) => {
    filled += chunk.copy(whole, filled);
  };
  await forEachPaced(chunks, append, 4);
  return whole;
}
