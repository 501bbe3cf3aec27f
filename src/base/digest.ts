import { createHash, type Hash } from 'node:crypto';
import { giveWay } from './pace.js';
import { MIB } from './units.js';

const shortened = (hash: Hash) => hash.digest('hex').slice(0, 32);

/** A short, stable name for some content: 128 bits in hexadecimal. */
export function digestOf(content: string | Buffer): string {
  return shortened(createHash('sha256').update(content));
}

/** The same, without holding up requests. Web Crypto would first copy the bytes in one go. */
export async function digestOfLarge(bytes: Buffer): Promise<string> {
  const hash = createHash('sha256');
  for (let start = 0; start < bytes.length; start += MIB) {
    if (start > 0) await giveWay();
    hash.update(bytes.subarray(start, start + MIB));
  }
  return shortened(hash);
}
