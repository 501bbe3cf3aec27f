// What the store keeps of a page beside its metadata. The keys are part of the store's format.
import { gunzipSync, gzipSync } from 'node:zlib';
import { isIgnored, isPicture, type KnownLine, type Memory } from './news/lines.js';
import type { PartInput } from './parts.js';

/** The page as the last check left it. */
export interface Snapshot extends Memory {
  /** A digest of the settings that it was read under. */
  rules: string;
  /** The program that printed it. */
  command?: string[];
  title?: string;
  /** The address that answered, after redirects. */
  address?: string;
  /** After a stand-in was accepted as the page, this is the original title, by which its return is recognised. */
  formerTitle?: string;
  /** The page is a binary file, and its line only describes the bytes. */
  isOpaque?: boolean;
}

/** One version in the history of a page's changes. */
export interface PageText {
  lines: string[];
  links: string[];
  /** Before format 9, the newest version also had the lines of each frame. */
  parts?: Record<string, { lines: { text: string; leftOut?: string }[] }>;
}

export const shownText = (line: KnownLine): string => (isPicture(line) ? `[picture] ${line.text}` : line.text);

export const pageTextOf = (lines: readonly KnownLine[], links: string[]): PageText => ({
  lines: lines.filter((line) => !isIgnored(line)).map(shownText),
  links,
});

export const packJson = (value: Snapshot | PageText): Buffer => gzipSync(JSON.stringify(value), { level: 1 });

/** Returns undefined if the bytes are absent or damaged. */
export function unpackJson<T extends Snapshot | PageText>(gzipped: Uint8Array | undefined): T | undefined {
  try {
    return gzipped && JSON.parse(gunzipSync(gzipped).toString());
  } catch {
    return undefined;
  }
}

/** The format is a line of JSON that lists the files, followed by their bodies, all gzipped. */
export function packFiles(files: ReadonlyMap<string, PartInput>): Buffer {
  const list = Array.from(files, ([url, file]) => [url, 'body' in file ? { ...file, body: file.body.length } : file]);
  const bodies = [...files.values()].flatMap((file) => ('body' in file ? [file.body] : []));
  return gzipSync(Buffer.concat([Buffer.from(`${JSON.stringify(list)}\n`), ...bodies]), { level: 1 });
}

/** Returns no files if the bytes are absent or damaged. */
export function unpackFiles(gzipped: Uint8Array | undefined): Map<string, PartInput> {
  try {
    const bytes = gunzipSync(gzipped ?? Buffer.alloc(0));
    let end = bytes.indexOf('\n') + 1;
    const list: [string, { body?: number }][] = JSON.parse(bytes.toString('utf8', 0, end));
    const files = new Map<string, PartInput>();
    for (const [url, file] of list) {
      const start = end;
      end += file.body ?? 0;
      files.set(url, (file.body === undefined ? file : { ...file, body: bytes.subarray(start, end) }) as PartInput);
    }
    return files;
  } catch {
    return new Map();
  }
}
