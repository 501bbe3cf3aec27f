import type { Block } from './block.js';

const SLASH = 0x2f;
const LOWER_CASE_BIT = 0x20;

/** Reads the steps and the result of a `Method` value into its block. */
export function readMethod(block: Block, bytes: Buffer, start: number, end: number): void {
  let isUsual = true;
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
    } else isUsual &&= isWord('200', bytes, stepStart, stepEnd);
  }
  // Nearly every chain has only the usual steps and a 200, so the string is decoded only for the others.
  if (!isUsual) block.isFailedCheck ||= isFailedChain(bytes.toString('latin1', start, end));
}

/** Whether a chain, from `Method` or `X-TAMA-Method`, is that of a failed check. */
export function isFailedChain(chain: string): boolean {
  return failureCodeOf(chain) !== undefined || chain.split('/').some((step) => /^error\b/i.test(step.trim()));
}

/** Returns the chain's result code, unless it means success. WDB's codes may be negative. */
function failureCodeOf(chain: string): string | undefined {
  const code = chain
    .split('/')
    .flatMap((step) => /^-?\d+/.exec(step.trim()) ?? [])
    .at(-1);
  return code === undefined || /^(2\d\d|304)$/.test(code) ? undefined : code;
}

/** Returns the `Method` for relaying a block that came without one. A failed check keeps its code, if it has one. */
export function defaultMethod(block: Block): string {
  const code = block.isFailedCheck ? failureCodeOf(block.get('X-TAMA-Method') ?? '') : '200';
  return code === undefined ? 'REMOTE' : `REMOTE/${code}`;
}

function isWord(word: string, bytes: Buffer, start: number, end: number): boolean {
  if (end - start !== word.length) return false;
  for (let index = 0; index < word.length; index++) {
    if (((bytes[start + index] ?? 0) | LOWER_CASE_BIT) !== word.charCodeAt(index)) return false;
  }
  return true;
}
