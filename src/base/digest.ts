import { createHash, type Hash } from 'node:crypto';
import { giveWay } from './pace.js';
import { MIB } from './units.js';

const shortened = (hash: Hash) => hash.digest('hex').slice(0, 32);

/** Returns the first 128 bits of the SHA-256 hash, in hexadecimal. */
export function digestOf(content: string | Buffer): string {
  return shortened(createHash('sha256').update(content));
}

/** Works like `digestOf`, but yields to the event loop as it goes. Web Crypto would block while it copied the bytes. */
export async function digestOfLarge(bytes: Buffer): Promise<string> {
  const hash = createHash('sha256');
  for (let start = 0; start < bytes.length; start += MIB) {
    if (start > 0) await giveWay();
    hash.update(bytes.subarray(start, start + MIB));
  }
  return shortened(hash);
}
