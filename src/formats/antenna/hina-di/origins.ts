import type { Charset } from '../../charset/sink.js';
import { decodeRange, type Origin } from './block.js';
import type { LineScanner } from './scanner.js';

/** These limit how many origins are cached, and how long a cached one may be. */
const [MAX_CACHED, MAX_LENGTH] = [4096, 1024];
const origins = new Map<string, Origin>();

/** Returns the same object for the same origin, so that a verdict on it can be cached by identity. */
export function originOf(agent: string, url: string): Origin {
  const key = `${agent}\n${url}`;
  let origin = origins.get(key);
  if (!origin) {
    if (origins.size >= MAX_CACHED) origins.clear();
    origin = { agent, url };
    if (key.length <= MAX_LENGTH) origins.set(key, origin);
  }
  return origin;
}

/** Decodes one field of successive blocks. They mostly share its value, and then the previous string is reused. */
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
