import { gunzipSync, gzipSync } from 'node:zlib';
import type { PageText } from './news.js';
import type { Part } from './part.js';

/** One version of a page in the store. The keys are part of the store's format. */
export interface PageVersion extends PageText {
  /** A page of several files keeps each, to stand in while that one fails. */
  parts?: Record<string, Part>;
}

export const packText = (version: PageVersion): Buffer => gzipSync(JSON.stringify(version), { level: 1 });

/** Undefined if the bytes are damaged. */
export function unpackText(gzipped: Uint8Array): PageVersion | undefined {
  try {
    return JSON.parse(gunzipSync(gzipped).toString());
  } catch {
    return undefined;
  }
}
