import { createHash } from 'node:crypto';

/** A short, stable name for some content: 128 bits in hexadecimal. */
export function digestOf(content: string | Buffer): string {
  return createHash('sha256').update(content).digest('hex').slice(0, 32);
}
