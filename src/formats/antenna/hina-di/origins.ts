import type { Charset } from '../../charset/sink.js';
import { decodeRange, type Origin } from './block.js';
import type { LineScanner } from './scanner.js';

/** How many origins are remembered, and how long each may be. */
const [MAX_REMEMBERED, MAX_LENGTH] = [4096, 1024];
const origins = new Map<string, Origin>();

/** One object for each origin, so that its verdict can be remembered by identity. */
export function originOf(agent: string, url: string): Origin {
  const key = `${agent}\n${url}`;
  let origin = origins.get(key);
  if (!origin) {
    if (origins.size >= MAX_REMEMBERED) origins.clear();
    origin = { agent, url };
    if (key.length <= MAX_LENGTH) origins.set(key, origin);
  }
  return origin;
}

/** Decodes one field of each block in a file. Neighbours mostly share its value, and then nothing is decoded. */
export class RepeatedValue {
  #start = 0;
  #length = -1;
  #text = '';

  read(scanner: LineScanner, charset: Charset): string {
    const length = scanner.valueEnd - scanner.valueStart;
    if (length !== this.#length || !scanner.sameBytes(scanner.valueStart, this.#start, length)) {
      this.#start = scanner.valueStart;
      this.#length = length;
      this.#text = decodeRange(scanner.bytes, charset, scanner.valueStart, scanner.valueEnd);
    }
    return this.#text;
  }
}
