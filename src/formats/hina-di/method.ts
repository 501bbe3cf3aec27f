import type { Block } from './block.js';

const SLASH = 0x2f;
const LOWER_CASE = 0x20;

/** Counts the steps of a `Method` value into its block. */
export function readMethod(block: Block, bytes: Buffer, start: number, end: number): void {
  for (let at = start; at < end; at++) {
    while (at < end && (bytes[at] ?? 0) <= 0x20) at++;
    const stepStart = at;
    while (at < end && bytes[at] !== SLASH) at++;
    let stepEnd = at;
    while (stepEnd > stepStart && (bytes[stepEnd - 1] ?? 0) <= 0x20) stepEnd--;

    if (isWord('remote', bytes, stepStart, stepEnd)) block.hops++;
    else if (
      isWord('get', bytes, stepStart, stepEnd) ||
      isWord('head', bytes, stepStart, stepEnd) ||
      isWord('file', bytes, stepStart, stepEnd)
    ) {
      block.hasWholeChain = true;
    }
  }
}

function isWord(word: string, bytes: Buffer, start: number, end: number): boolean {
  if (end - start !== word.length) return false;
  for (let index = 0; index < word.length; index++) {
    if (((bytes[start + index] ?? 0) | LOWER_CASE) !== word.charCodeAt(index)) return false;
  }
  return true;
}

/** The chain of a record from a format that has none, after `hops` relays. */
export function remoteChain(hops: number): string | undefined {
  return hops > 0 ? `${'REMOTE/'.repeat(hops)}200` : undefined;
}
